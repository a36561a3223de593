"""A model's equations as a C function, so that one cached integrator serves every model."""

from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any

import numba
import numpy as np
from numba import carray, literal_unroll, types

from abm.scenario import InputError
from ode_reference.model import Model

_SIGNATURE = types.void(types.float64, types.voidptr, types.voidptr, types.voidptr, types.intp)
_LOCK = Lock()


def address_of(model: Model, number: type) -> int:
    """Return the address of `void rates(t, classes, constants, out, count)` for real or complex classes."""
    with np.errstate(all="ignore"):
        sample = np.ones(len(model.classes))
        model._rates(sample)  # Plain mistakes are easier to read from Python than from numba.
        gives_tuple = isinstance(type(model).equations(0.0, sample, model._record[0]), tuple)
    try:
        with _LOCK:
            return _compile(type(model).equations, np.dtype(model._record.dtype.descr), number, gives_tuple).address
    except numba.core.errors.NumbaError as error:
        raise InputError(
            f"numba cannot compile {type(model).__name__}.equations for {np.dtype(number)} classes. "
            "Use arithmetic and NumPy functions on the classes, and mark any function that it calls with numba.njit."
        ) from error


@cache
def _compile(equations: Callable[..., Any], layout: np.dtype[Any], number: type, gives_tuple: bool) -> Any:
    compiled = numba.njit(equations, error_model="numpy", forceinline=True)
    element, record = np.dtype(number), layout

    def from_tuple(t: float, classes: Any, constants: Any, rates: Any, count: int) -> None:
        out = carray(rates, count, element)
        values = compiled(t, carray(classes, count, element), carray(constants, 1, record)[0])
        index = 0
        for value in literal_unroll(values):
            out[index] = value
            index += 1  # noqa: SIM113 (enumerate cannot be unrolled)

    def from_array(t: float, classes: Any, constants: Any, rates: Any, count: int) -> None:
        out = carray(rates, count, element)
        values = compiled(t, carray(classes, count, element), carray(constants, 1, record)[0])
        for index in range(count):
            out[index] = values[index]

    return numba.cfunc(_SIGNATURE, error_model="numpy")(from_tuple if gives_tuple else from_array)
