"""What people run: the command line, and the functions behind it. They load on first use."""

from typing import TYPE_CHECKING

from abm.lazy import loader

if TYPE_CHECKING:
    from abm.comparison import Comparison
    from runs.comparing import compare
    from runs.fitting.fit import Fit, fit
    from runs.sweeps import Sweep, sweep
    from runs.validation import validate

__all__ = ["Comparison", "Fit", "Sweep", "compare", "fit", "sweep", "validate"]

_HOMES = {
    "Comparison": "abm.comparison",
    "compare": "runs.comparing",
    "Fit": "runs.fitting.fit",
    "fit": "runs.fitting.fit",
    "Sweep": "runs.sweeps",
    "sweep": "runs.sweeps",
    "validate": "runs.validation",
}

__getattr__ = loader(__name__, _HOMES)
