"""A stand-in for `t` that notes when equations will next do something new.

No sampling finds a pulse that is short enough. But equations must say when it comes: they compare the time with
something, round it, or shift it into a function with a peak. A `Timed` number knows how fast it changes, so each
of those operations can work out its own next landmark.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_CURVED = math.nan  # The slope of a number that does not change at a steady rate.
_SEQUENCES = (np.ndarray, list, tuple)


@dataclass
class Clock:
    """What one evaluation of the equations has shown.

    Attributes:
        now: The time of the evaluation.
        landmarks: Times, from now on, at which a term switches, peaks or crosses zero.
        sides: Each level that a curve was held against, and whether the curve was above it.
        gaps: How far from that level the curve was.
        is_exact: False if there may be more landmarks, where a curve crosses a level.
    """

    now: float
    landmarks: set[float] = field(default_factory=set)
    sides: list[tuple[float, bool]] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)
    is_exact: bool = True

    def time(self) -> "Timed":
        """Return what to pass as `t`."""
        return Timed(self, np.float64(self.now), 1.0)


class Timed(NDArrayOperatorsMixin):
    """A number that changes with time. If it is curved, `turn` is when it next peaks or crosses its mean."""

    __slots__ = ("clock", "slope", "turn", "value")

    def __init__(self, clock: Clock, value: Any, slope: float, turn: float = math.inf) -> None:
        self.clock = clock
        self.value = value
        self.slope = slope
        self.turn = turn

    @property
    def is_curved(self) -> bool:
        """Whether this does not change at a steady rate."""
        return math.isnan(self.slope)

    def reaches(self, level: float) -> float:
        """Return when this reaches a level, which may be in the past."""
        return self.clock.now + float((level - self.value) / self.slope)

    def mark(self, *levels: float) -> None:
        """Note when this reaches some levels. For a curve, its turn is the best that is known."""
        if self.is_curved:
            self.clock.is_exact = False
            self.clock.sides += [(level, bool(self.value > level)) for level in levels]
            self.clock.gaps += [abs(self.value - level) for level in levels]
            times = [self.turn]
        else:
            times = [self.reaches(level) for level in levels]
        self.clock.landmarks.update(time for time in times if self.clock.now <= time < math.inf)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None) -> Any:
        if method != "__call__":
            return NotImplemented
        if not any(isinstance(item, _SEQUENCES) for item in inputs):
            return _apply(ufunc, *inputs)
        result = np.frompyfunc(partial(_apply, ufunc), len(inputs), 1)(*map(_boxed, inputs))
        if out is not None and isinstance(out[0], np.ndarray):
            out[0][...] = result
            return out[0]
        if isinstance(result, np.ndarray) and not any(isinstance(item, Timed) for item in result.flat):
            return np.array(result.tolist())
        return result

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.interp:
            return _interpolate(*arguments, **options)
        result = function(*map(_boxed, arguments), **options)
        return result[()] if isinstance(result, np.ndarray) else result

    def __getattr__(self, name: str) -> Any:
        """Give NumPy the method that it looks for on each element of an array of objects, such as `exp`."""
        ufunc = vars(np).get(name)
        if isinstance(ufunc, np.ufunc):
            return partial(_apply, ufunc, self)
        raise AttributeError(name)

    def __float__(self) -> float:
        """Leave the clock's sight. That is harmless for a finished rate, but not for the time itself."""
        is_time_itself = self.slope == 1
        if is_time_itself:
            raise TypeError("t is turned into a plain number")
        self.clock.is_exact = False
        return float(self.value)

    def __bool__(self) -> bool:
        return bool(_compare(np.not_equal, self, 0))

    def __int__(self) -> int:
        return int(_round(np.trunc, self))

    def __floor__(self) -> int:
        return int(_round(np.floor, self))

    def __ceil__(self) -> int:
        return int(_round(np.ceil, self))

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None:
            return int(_round(np.rint, self))
        return _round(np.rint, _multiply(self, 10.0**digits)) / 10.0**digits

    __trunc__ = __int__


def _boxed(item: Any) -> Any:
    """Hide a `Timed` in an array, where NumPy treats it as any other object."""
    if not isinstance(item, Timed):
        return item
    box = np.empty((), object)
    box[()] = item
    return box


def _value(x: Any) -> Any:
    return x.value if isinstance(x, Timed) else x


def _timed(like: Timed, value: Any, slope: float, turn: float = math.inf) -> Any:
    return value if slope == 0 else Timed(like.clock, value, slope, turn)


def _add(a: Any, b: Any) -> Any:
    if not isinstance(a, Timed):
        a, b = b, a
    if not isinstance(a, Timed):
        return a + b
    if not isinstance(b, Timed):
        return _timed(a, a.value + b, a.slope, a.turn)
    return _timed(a, a.value + b.value, a.slope + b.slope, min(a.turn, b.turn))


def _subtract(a: Any, b: Any) -> Any:
    return _add(a, _multiply(b, -1.0))


def _multiply(a: Any, b: Any) -> Any:
    if not isinstance(a, Timed):
        a, b = b, a
    if not isinstance(a, Timed):
        return a * b
    if not isinstance(b, Timed):
        return _timed(a, a.value * b, 0 if b == 0 else a.slope * b, a.turn)
    for factor in (a, b):
        if not factor.is_curved:
            factor.mark(0)
    return _timed(a, a.value * b.value, _CURVED, min(a.turn, b.turn))


def _divide(a: Any, b: Any) -> Any:
    if isinstance(b, Timed):
        return _multiply(a, _bend(np.reciprocal, b))
    return _timed(a, a.value / b, a.slope / np.float64(b), a.turn)


def _compare(test: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    gap = _subtract(a, b)
    if isinstance(gap, Timed):
        gap.mark(0)
    return test(_value(a), _value(b))


def _round(function: np.ufunc, x: Any) -> Any:
    if isinstance(x, Timed):
        shift = 0.5 if function is np.rint else 0
        below = np.floor(x.value + shift) - shift
        x.mark(below, below + 1)
    return function(_value(x))


def _remainder(rounding: np.ufunc, a: Any, b: Any) -> Any:
    return _subtract(a, _multiply(b, _round(rounding, _divide(a, b))))


def _wave(function: np.ufunc, x: Timed) -> Timed:
    """Return a sine or a cosine. The integrator follows it unaided, until it is sharpened or compared."""
    if x.is_curved:
        return _bend(function, x)
    quarters = x.value / (np.pi / 2)
    ahead = np.floor(quarters) + 1 if x.slope > 0 else np.ceil(quarters) - 1
    return Timed(x.clock, function(x.value), _CURVED, x.reaches(ahead * np.pi / 2))


def _bend(function: Callable[..., Any], *inputs: Any) -> Timed:
    """Apply a smooth function. Those that make pulses have their peak or their edge where the argument is 0."""
    changing = [x for x in inputs if isinstance(x, Timed)]
    for x in changing:
        x.mark(0)
    return Timed(changing[0].clock, function(*map(_value, inputs)), _CURVED)


def _interpolate(x: Timed, knots: Any, levels: Any, **options: Any) -> Any:
    if period := options.get("period"):
        value = np.interp(x.value, knots, levels, **options)
        x = _remainder(np.floor, x, period)
        x.mark(*np.mod(knots, period))
        return _timed(x, value, _CURVED)
    after = int(np.searchsorted(knots, x.value, "right"))
    x.mark(*knots[max(after - 1, 0) : after + 1])
    value = np.interp(x.value, knots, levels, **options)
    if after in (0, len(knots)):
        return value
    return _timed(x, value, x.slope * (levels[after] - levels[after - 1]) / (knots[after] - knots[after - 1]))


_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
_RULES: dict[Any, Callable[..., Any]] = {
    np.add: _add,
    np.subtract: _subtract,
    np.multiply: _multiply,
    np.divide: _divide,
    np.positive: lambda x: x,
    np.negative: lambda x: _multiply(x, -1.0),
    np.floor_divide: lambda a, b: _round(np.floor, _divide(a, b)),
    np.remainder: partial(_remainder, np.floor),
    np.divmod: lambda a, b: (a // b, a % b),
    np.fmod: partial(_remainder, np.trunc),
    np.sign: lambda x: _compare(lambda a, b: np.sign(a), x, 0),
    np.heaviside: lambda x, middle: _compare(lambda a, b: np.heaviside(a, middle), x, 0),
    **dict.fromkeys((np.absolute, np.fabs), lambda x: _multiply(x, -1.0) if x < 0 else x),
    **dict.fromkeys((np.minimum, np.fmin), min),
    **dict.fromkeys((np.maximum, np.fmax), max),
    **{function: partial(_round, function) for function in (np.floor, np.ceil, np.trunc, np.rint)},
    **{function: partial(_wave, function) for function in (np.sin, np.cos)},
    **{function: partial(_compare, function) for function in _COMPARISONS},
}


def _apply(ufunc: np.ufunc, *inputs: Any) -> Any:
    if not any(isinstance(x, Timed) for x in inputs):
        return ufunc(*inputs)
    if ufunc in _RULES:
        return _RULES[ufunc](*inputs)
    is_numpys_own = vars(np).get(ufunc.__name__) is ufunc
    if not is_numpys_own:
        raise TypeError(f"t is passed to {ufunc.__name__}")
    return _bend(ufunc, *inputs)


class _Float(float):
    """Stands for `float`, as a conversion and as a NumPy type."""

    dtype = np.dtype(float)

    def __new__(cls, x: Any) -> Any:
        return x if isinstance(x, Timed) else float(x)


def _call_math(function: Callable[..., Any], *inputs: Any) -> Any:
    if any(isinstance(x, Timed) for x in inputs):
        return _bend(function, *inputs)
    return function(*inputs)


_AS_IN_NUMPY = (
    *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("exp", "expm1", "log", "log2", "log10", "log1p", "sqrt"),
    *("fabs", "fmod", "copysign", "hypot"),
)
_AS_IN_MATH = ("pow", "asin", "acos", "atan", "atan2", "erf", "erfc")

# Stand-ins for the functions that would turn a `Timed` into a plain number.
TIMED_FORMS: dict[Any, Any] = {
    float: _Float,
    np.float64: _Float,
    **{getattr(math, name): getattr(np, name) for name in _AS_IN_NUMPY},
    **{getattr(math, name): partial(_call_math, getattr(math, name)) for name in _AS_IN_MATH},
}
