"""What the commands do, apart from their arguments: run, write a town and analyse."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.actions.mean_field import mean_field_of
    from runs.actions.ode_analyses import analysis_named, check_flags, check_timing
    from runs.actions.ode_request import Request
    from runs.actions.single import run_to_folder
    from runs.actions.town_tables import describe_town, write_town

__all__ = [
    "Request",
    "analysis_named",
    "check_flags",
    "check_timing",
    "describe_town",
    "mean_field_of",
    "run_to_folder",
    "write_town",
]

__getattr__ = door(__name__)
