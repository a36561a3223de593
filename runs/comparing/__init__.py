"""Comparing options with a baseline, which is a scenario or all draws of a fit."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.comparing.procedure import by_name, compare, compare_to_folder

__all__ = ["by_name", "compare", "compare_to_folder"]

__getattr__ = door(__name__)
