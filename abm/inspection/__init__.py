"""What the readers make of a user's file, in words."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inspection.ages import describe_age_file
    from abm.inspection.files import describe, describe_inputs
    from abm.inspection.spaces import describe_network, describe_raster
    from abm.inspection.tables import describe_cases, describe_columns
    from abm.inspection.towns import describe_town_file

__all__ = [
    "describe",
    "describe_age_file",
    "describe_cases",
    "describe_columns",
    "describe_inputs",
    "describe_network",
    "describe_raster",
    "describe_town_file",
]

__getattr__ = door(__name__)
