"""Stand-ins for the functions that would lose a derivative carried in the imaginary part of a class.

At a corner, each gives the derivative on the side to which the imaginary part points.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable

_SMOOTH = ("exp", "expm1", "log", "log10", "log1p", "sqrt", "sin", "cos", "tanh")


@register_jitable
def _absolute(x: Any) -> Any:
    # It has no branch, since x may be an array.
    return x * (np.sign(x.real) + (x.real == 0) * np.sign(x.imag))


@register_jitable
def _order(x: Any) -> Any:
    return x.real, x.imag


def _least(*values: Any) -> Any:
    return min(*values, key=_order)


def _greatest(*values: Any) -> Any:
    return max(*values, key=_order)


def _any_complex(values: Any) -> bool:
    return any(isinstance(value, types.Complex) for value in values)


@overload(_least, strict=False)
def _compiled_least(*values: Any) -> Any:
    if not _any_complex(values):
        return lambda *values: min(*values)
    if len(values) > 2:
        return lambda *values: _least(values[0], _least(*values[1:]))
    return lambda *values: values[1] if _order(values[1]) < _order(values[0]) else values[0]


@overload(_greatest, strict=False)
def _compiled_greatest(*values: Any) -> Any:
    if not _any_complex(values):
        return lambda *values: max(*values)
    if len(values) > 2:
        return lambda *values: _greatest(values[0], _greatest(*values[1:]))
    return lambda *values: values[1] if _order(values[1]) > _order(values[0]) else values[0]


@register_jitable
def _zeros(shape: Any, dtype: Any = np.complex128) -> Any:
    return np.zeros(shape, dtype)


COMPLEX_FORMS: dict[Any, Any] = {
    abs: _absolute,
    np.abs: _absolute,
    np.fabs: _absolute,
    math.fabs: _absolute,
    min: _least,
    max: _greatest,
    np.zeros: _zeros,
    np.empty: _zeros,
    **{getattr(math, name): getattr(np, name) for name in _SMOOTH},
}
