"""Comparing options with a baseline, which is a scenario or all draws of a fit."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.comparing.names import by_name
    from runs.comparing.procedure import Plan, compare

__all__ = ["Plan", "by_name", "compare"]

__getattr__ = door(__name__)
