"""The places and people of a town: read from a user's tables, or generated."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.towns.building import town_of
    from abm.towns.links import reach_of
    from abm.towns.patches import ranks_in
    from abm.towns.plan import Plan
    from abm.towns.town import Town

__all__ = ["Plan", "Town", "ranks_in", "reach_of", "town_of"]

__getattr__ = door(__name__)
