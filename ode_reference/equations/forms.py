"""A model's equations as they stand at the start of an analysis, in each form that it needs."""

import dis
import math
from functools import cached_property

import numpy as np

from ode_reference.equations.clock import TIMED_FORMS
from ode_reference.equations.complex_forms import COMPLEX_FORMS
from ode_reference.equations.rebinding import Function, mentions, rebound

# These raise an error where compiled code gives inf or nan, as in the tail of a logistic switch or at a trial state.
_STRICT = ("exp", "expm1", "cosh", "sinh", "log", "log10", "log1p", "sqrt")
_REAL_FORMS = {getattr(math, name): getattr(np, name) for name in _STRICT}


class Forms:
    """The forms of one function `equations(t, y, p)`.

    Attributes:
        source: The function as it was written.
        is_built_in: Whether it is one of ours. Those are smooth, read no variable, and declare their forcing.
        takes_complex: Whether the complex form gives true derivatives, once that has been tried.
    """

    def __init__(self, source: Function, *, is_built_in: bool) -> None:
        self.source = source
        self.is_built_in = is_built_in
        self.takes_complex = True if self.is_built_in else None

    @cached_property
    def real(self) -> Function:
        """For real classes."""
        return self.source if self.is_built_in else rebound(self.source, _REAL_FORMS)

    @cached_property
    def complex(self) -> Function:
        """For classes that carry a derivative in their imaginary part."""
        if self.is_built_in:
            return self.source
        return rebound(self.source, COMPLEX_FORMS)

    @cached_property
    def timed(self) -> Function:
        """For the time that a `Clock` gives."""
        return rebound(self.source, TIMED_FORMS)

    @cached_property
    def may_branch_on_classes(self) -> bool:
        """Whether the equations take a real part, which is the one way in which compiled complex classes compare."""
        return not self.is_built_in and mentions(self.source, "real")

    @cached_property
    def may_hide_time(self) -> bool:
        """Whether the equations could depend on time in a way that the model does not declare."""
        return not self.is_built_in and _may_read_first_argument(self.real)


def _may_read_first_argument(function: Function) -> bool:
    code = getattr(function, "__code__", None)
    if code is None or code.co_argcount == 0:
        return True
    first = code.co_varnames[0]
    is_read_by_inner_function = first in code.co_cellvars
    if is_read_by_inner_function:
        return True
    for instruction in dis.get_instructions(code):
        # Newer versions of Python load two variables in one instruction.
        names = instruction.argval if isinstance(instruction.argval, tuple) else (instruction.argval,)
        if "FAST" in instruction.opname and first in names:
            return True
    return False
