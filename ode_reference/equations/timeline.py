"""How a model's equations depend on time: the stretches between their switches."""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from abm.errors import InputError
from ode_reference.equations.clock import Clock
from ode_reference.equations.system import System
from ode_reference.errors import AnalysisError

_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples fall in step with no season.
_ROUNDING = 1e-12
_SAMPLES_IF_EXACT, _SAMPLES_IF_INEXACT = 8, 2000  # Of a stretch that is as long as the transient and the window.


class Stretch(NamedTuple):
    """A span of time in which the equations have no switch and no hidden peak.

    Attributes:
        start: When it starts.
        end: When it ends, which may be never.
        is_exact: False if it may hold a switch after all.
        later: Other landmarks that can already be seen.
    """

    start: float
    end: float
    is_exact: bool = True
    later: frozenset[float] = frozenset()

    @property
    def inside(self) -> tuple[float, float]:
        """The first and last times that rounding cannot put on the other side of a switch."""
        first = just_after(self.start)
        return first, max(first, _just_before(self.end))


def just_after(time: float) -> float:
    """Return the first time that rounding cannot put before some time."""
    return time * (1 + _ROUNDING) + _ROUNDING


def _just_before(time: float) -> float:
    return time * (1 - _ROUNDING) - _ROUNDING


class Timeline:
    """The stretches of one model's equations."""

    def __init__(self, system: System) -> None:
        self.system = system
        # A term may apply only while infection is common, or only while it is rare.
        start = system.state()
        infected = system.is_infected
        size = (start.max() or 1) * np.random.default_rng(0).uniform(0.8, 0.9, len(start))
        self.states = [np.where(infected, 1e-9, 1) * size, np.where(infected, 1, 1e-3) * size]

    def stretch_from(self, start: float) -> Stretch:
        """Return the stretch that starts at some time."""
        clock = self._read(just_after(start))
        end = min(clock.landmarks, default=math.inf)
        if clock.sides:
            end = self._first_crossing(clock, min(end, start + self.system.window))
        return Stretch(start, end, clock.is_exact, frozenset(clock.landmarks))

    def _read(self, time: float) -> Clock:
        """Return what the equations do with the time."""
        clock = Clock(time)
        with np.errstate(all="ignore"):
            for state in self.states:
                try:
                    self.system.forms.timed(clock.time(), state.copy(), self.system.constants.named)
                except Exception as error:  # Equations may do anything with what they take for a number.
                    self.rates(time)  # Raises if they fail for a plain number too.
                    clock.is_exact = False
                    self._warn_of_lost_time(error)
        return clock

    def _first_crossing(self, clock: Clock, end: float) -> float:
        """Return when a curve is first on the other side of a level, or `end` if none is by then."""
        last = _just_before(end)
        if last <= clock.now:
            return end
        sides = self._read(last).sides
        if sides == clock.sides:
            return end
        changed = [index for index, (then, now) in enumerate(zip(sides, clock.sides, strict=False)) if then != now]

        def distance(time: float) -> float:
            """Return a number that is negative after any crossing. Its size only speeds the search."""
            read = self._read(time)
            size = 1.0
            if changed and changed[0] < len(read.gaps) and math.isfinite(read.gaps[changed[0]]):
                size = max(read.gaps[changed[0]], 1e-30)
            return size if read.sides == clock.sides else -size

        return optimize.brentq(distance, clock.now, last, xtol=1e-13, rtol=1e-13, maxiter=1000)

    def rates(self, time: float) -> NDArray[np.float64]:
        """Return the rates of the trial states, as rows."""
        try:
            with np.errstate(all="ignore"):
                return np.nan_to_num([self.system.rates(state, time) for state in self.states])
        except (IndexError, ValueError, ArithmeticError) as error:
            if isinstance(error, InputError):
                raise
            raise AnalysisError(
                f"{self.system.name}.equations fails at t = {time:.6g}: {error}. "
                "It must give rates at every time that the analysis reaches, so extend or repeat any table."
            ) from error

    def telling_times(self) -> Iterator[float]:
        """Yield times from each stretch up to the end of the model's window, and from any later one in sight."""
        start = self.system.origin
        later: set[float] = set()
        horizon = self.system.transient + self.system.window
        end = max(horizon, start + self.system.window)
        while start < end:
            stretch = self.stretch_from(start)
            yield from _times_in(stretch, horizon)
            later.update(time for time in stretch.later if time >= end)
            start = stretch.end
        for start in sorted(later):
            yield from _times_in(self.stretch_from(start), horizon)

    def times_between(self, start: float, end: float) -> Iterator[float]:
        """Yield times from each stretch of a span."""
        span = end - start
        while start < end:
            stretch = self.stretch_from(start)
            yield from _times_in(stretch._replace(end=min(stretch.end, end)), span)
            start = stretch.end

    def _warn_of_lost_time(self, error: Exception) -> None:
        warnings.warn(
            f"The use of t in {self.system.name}.equations cannot be followed ({error}), so a very short "
            "pulse could be missed. Write it with comparisons, arithmetic, and functions of NumPy or math.",
            RuntimeWarning,
            stacklevel=1,
        )


def _times_in(stretch: Stretch, horizon: float) -> Iterator[float]:
    length = stretch.end - stretch.start if stretch.end < math.inf else horizon
    if length < 1e-10 * (stretch.start + 1):  # It is an instant, or the rounding between two equal landmarks.
        return
    yield stretch.start + min(length / 4, 1e-9 * (stretch.start + 1))
    samples = _SAMPLES_IF_EXACT if stretch.is_exact else _SAMPLES_IF_INEXACT
    count = 1 + int(samples * min(1, length / horizon))
    for index in range(1, count + 1):
        yield stretch.start + length * (index * _GOLDEN % 1)
