"""A model's equations as a C function, so that one cached integrator serves every model."""

from collections.abc import Hashable
from functools import partial
from threading import Lock
from typing import Any

import numba
import numpy as np
from numba import carray, literal_unroll, types

from abm.errors import InputError
from ode_reference.equations import COMPLEX_FORMS, Function, System, fingerprint, rebound

_SIGNATURE = types.void(types.float64, types.voidptr, types.voidptr, types.voidptr, types.intp)
_LOCK = Lock()
_COMPILED: dict[Hashable, Any] = {}
_ADVICE: dict[type, str] = {
    np.float64: "Use arithmetic and NumPy functions, and read only numbers, tuples, arrays and functions from outside.",
    np.complex128: "This analysis takes derivatives that way. Use arithmetic, NumPy functions, abs, min and max on "
    "the classes, and no comparison.",
}


def address_of(system: System, number: type) -> int:
    """Return the address of `void rates(t, classes, constants, out, count)` for real or complex classes."""
    if numba.config.DISABLE_JIT:
        raise InputError("ODE models are solved by compiled code, which NUMBA_DISABLE_JIT forbids. Unset it.")
    forms = system.forms
    layout = np.dtype(system.constants.record.dtype.descr)
    with np.errstate(all="ignore"):
        sample = np.ones(len(system.classes))
        system.rates(sample)  # Plain mistakes are easier to read from Python than from numba.
        gives_tuple = isinstance(forms.real(0.0, sample, system.constants.named), tuple)
    version = forms.source if forms.is_built_in else fingerprint(forms.source)
    key = (version, layout, number)
    try:
        with _LOCK:
            if key not in _COMPILED:
                _COMPILED[key] = _compile(forms.source, layout, number, gives_tuple, adapt=not forms.is_built_in)
            return _COMPILED[key].address
    except numba.core.errors.NumbaError as error:
        raise InputError(
            f"numba cannot compile {system.name}.equations for {np.dtype(number)} classes. {_ADVICE[number]}"
        ) from error


def _compile(equations: Function, layout: np.dtype[Any], number: type, gives_tuple: bool, *, adapt: bool) -> Any:
    substitutes = COMPLEX_FORMS if adapt and number is np.complex128 else None
    jit = partial(numba.njit, error_model="numpy", forceinline=True, no_cpython_wrapper=not adapt)
    compiled = rebound(equations, substitutes, jit)
    element = np.dtype(number)

    def from_tuple(t: float, classes: Any, constants: Any, rates: Any, count: int) -> None:
        out = carray(rates, count, element)
        values = compiled(t, carray(classes, count, element), carray(constants, 1, layout)[0])
        index = 0
        for value in literal_unroll(values):
            out[index] = value
            index += 1  # noqa: SIM113 (enumerate cannot be unrolled)

    def from_array(t: float, classes: Any, constants: Any, rates: Any, count: int) -> None:
        out = carray(rates, count, element)
        values = compiled(t, carray(classes, count, element), carray(constants, 1, layout)[0])
        for index in range(count):
            out[index] = values[index]

    return numba.cfunc(_SIGNATURE, error_model="numpy")(from_tuple if gives_tuple else from_array)
