"""A page to hand over: one HTML file for the folder of a run, a sweep, a fit or a comparison."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.reports.procedure import report

__all__ = ["report"]

__getattr__ = door(__name__)
