"""A model's `System`, and what is found out about its equations by reading and running them."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.equations.arrays import ABSENT, Mask, Matrix, Spectrum, State
    from ode_reference.equations.complex_forms import COMPLEX_FORMS
    from ode_reference.equations.derivatives import jacobian, takes_complex
    from ode_reference.equations.forcing import check_forcing, first_change, is_the_same_since
    from ode_reference.equations.forms import Forms
    from ode_reference.equations.rebinding import Function, fingerprint, rebound
    from ode_reference.equations.strains import strains_of
    from ode_reference.equations.sums import conserved_sums, null_rows, totals, trial_states, within
    from ode_reference.equations.system import Initial, Jump, System
    from ode_reference.equations.timeline import Stretch, Timeline

__all__ = [
    "ABSENT",
    "COMPLEX_FORMS",
    "Forms",
    "Function",
    "Initial",
    "Jump",
    "Mask",
    "Matrix",
    "Spectrum",
    "State",
    "Stretch",
    "System",
    "Timeline",
    "check_forcing",
    "conserved_sums",
    "fingerprint",
    "first_change",
    "is_the_same_since",
    "jacobian",
    "null_rows",
    "rebound",
    "strains_of",
    "takes_complex",
    "totals",
    "trial_states",
    "within",
]

__getattr__ = door(__name__)
