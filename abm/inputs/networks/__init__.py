"""Networks, from files and from Python."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.networks.arrays import attach_edges, attach_graph, attach_matrix
    from abm.inputs.networks.edge_lists import without_remarks
    from abm.inputs.networks.edge_rows import is_total
    from abm.inputs.networks.labels import note_likenesses, tidied
    from abm.inputs.networks.network import Network, is_network, mutual_edges, read_network
    from abm.inputs.networks.records import HOST, LONGEST_LABEL, UNSTATED, VECTOR

__all__ = [
    "HOST",
    "LONGEST_LABEL",
    "UNSTATED",
    "VECTOR",
    "Network",
    "attach_edges",
    "attach_graph",
    "attach_matrix",
    "is_network",
    "is_total",
    "mutual_edges",
    "note_likenesses",
    "read_network",
    "tidied",
    "without_remarks",
]

__getattr__ = door(__name__)
