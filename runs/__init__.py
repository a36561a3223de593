"""What people run: the command line, and the functions behind it. They load on first use."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.results.comparison import Comparison
    from abm.storage.sweep_folder import Sweep
    from runs.actions.comparing import compare
    from runs.fitting.procedure import Fit, fit
    from runs.sweeps.running import sweep
    from runs.validation import validate

__all__ = ["Comparison", "Fit", "Sweep", "compare", "fit", "sweep", "validate"]

__getattr__ = door(__name__)
