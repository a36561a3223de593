"""A user's own classes and objects: telling them from ours, their digests, and their state as plain data."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.user_objects.digests import fingerprint
    from abm.user_objects.kinds import declared_attributes, is_graph, is_intervention, is_ours, overrides
    from abm.user_objects.plain_data import Decoder, Encoder
    from abm.user_objects.state import DELETED, State, attributes_of, chosen_state, encoded, plain_digest, restore

__all__ = [
    "DELETED",
    "Decoder",
    "Encoder",
    "State",
    "attributes_of",
    "chosen_state",
    "declared_attributes",
    "encoded",
    "fingerprint",
    "is_graph",
    "is_intervention",
    "is_ours",
    "overrides",
    "plain_digest",
    "restore",
]

__getattr__ = door(__name__)
