"""What people run: the command line, and the functions behind it. They load on first use."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.results import Comparison, Fit, Serosurvey
    from abm.storage import Sweep
    from runs.comparing import compare
    from runs.fitting import fit
    from runs.reports import report
    from runs.serosurveys import force_of_infection
    from runs.sweeps import sweep
    from runs.validation import validate

__all__ = [
    "Comparison",
    "Fit",
    "Serosurvey",
    "Sweep",
    "compare",
    "fit",
    "force_of_infection",
    "report",
    "sweep",
    "validate",
]

__getattr__ = door(__name__)
