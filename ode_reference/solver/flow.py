"""One solution of a model, followed forward in time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.scenario import Number, checked
from ode_reference.equations import Mask, Matrix, State, Stretch, System, Timeline, strains_of, takes_complex
from ode_reference.errors import AnalysisError
from ode_reference.solver import dop853
from ode_reference.solver.compiling import address_of
from ode_reference.solver.dop853 import CULPRIT, EXTREMA_FOUND, STAGES, STEP, STOPS_DONE, TIME, Problem, new_run

_MOST_STEPS = 100_000_000
_MOST_SWITCHES = 1_000_000
_EXTREMA_AT_ONCE = 1024


class Extrema(NamedTuple):
    """The maxima and minima of prevalence, in order of time. Each has a row in `states`."""

    times: NDArray[np.float64]
    is_maximum: Mask
    states: Matrix


class Flow:
    """A solution that starts from `state` at the model's origin, which is time 0 until a transient has passed.

    Attributes:
        state: The classes at the time reached.
    """

    def __init__(self, system: System, state: State, *, rtol: float = 1e-9) -> None:
        self.system = system
        self.state = state.copy()
        self._jumps = list(system.jumps)
        self._timeline = Timeline(system) if system.forms.may_hide_time else None
        self._stretch = Stretch(system.origin, system.origin)
        self._found: list[NDArray[np.float64]] = []
        self._constants = system.constants  # Kept alive, since compiled code has only their address.
        strains = strains_of(system)
        self._problem = Problem(
            real=address_of(system, np.float64),
            complex=0,  # It is compiled only when tangents are carried.
            constants=self._constants.record.ctypes.data,
            strain_of=_strain_of_each_class(system, strains),
            observed=system.in_prevalence.astype(float),
        )
        rtol = checked("rtol", rtol, Number(1e-14, 1e-3))
        self._run = new_run(state, strains=len(strains), time=system.origin, step=self._first_step(), rtol=rtol)

    @property
    def time(self) -> float:
        """The time reached."""
        return float(self._run.clock[TIME])

    @property
    def tangents(self) -> NDArray[np.float64]:
        """The tangent vectors, as rows."""
        return self._run.z.reshape(-1, len(self.state))[1:]

    @property
    def growth(self) -> NDArray[np.float64]:
        """The logarithm of how much each orthonormal tangent has grown."""
        return self._run.growth.copy()

    def carry(self, tangents: NDArray[np.float64], *, fixed: NDArray[np.float64] | None = None) -> None:
        """From now on, move some tangent vectors, given as rows, along with the solution.

        With `fixed`, they are kept orthonormal, and kept from changing the sums of classes in its rows.
        """
        if not takes_complex(self.system):
            raise AnalysisError(
                f"This analysis needs exact derivatives, which {self.system.name}.equations loses for "
                "complex classes. Use arithmetic, NumPy functions, abs, min and max on the classes."
            )
        if fixed is not None and len(fixed):
            # Corrections spare the infected classes, which may be far smaller than a rounding error.
            spared = ~self.system.is_infected
            mend = np.linalg.pinv(fixed * spared).T * spared
            self._run = self._run._replace(fixed=np.ascontiguousarray(fixed), mend=np.ascontiguousarray(mend))
            tangents = tangents - tangents @ fixed.T @ mend
        z = np.concatenate([self._run.z[: len(self.state)], tangents.ravel()])
        self._problem = self._problem._replace(complex=address_of(self.system, np.complex128))
        growth = np.zeros(0 if fixed is None else len(tangents))
        self._run = self._run._replace(z=z, trial=z.copy(), stages=np.zeros((STAGES + 1, len(z))), growth=growth)

    def drop_tangents(self) -> None:
        """From now on, move the solution alone."""
        self.carry(np.empty(0))

    def sample(self, times: ArrayLike) -> NDArray[np.float64]:
        """Go on through increasing times, and return the classes at each. At a jump, that is after it."""
        times = np.asarray(times, float)
        parts = []
        while self._jumps and self._jumps[0].time <= times[-1]:
            jump = self._jumps.pop(0)
            before, times = np.split(times, [np.searchsorted(times, jump.time)])
            parts.append(self._follow(np.append(before, jump.time))[:-1])
            self._run.z[: len(self.state)] = jump.apply(self.state)
            self._run.depth[:] = 0
            self._run.clock[STEP] = self._first_step()
        return np.concatenate([*parts, self._follow(np.array(times))])

    def advance(self, duration: float) -> State:
        """Go on for some time, and return the classes."""
        return self.sample([self.time + duration])[0]

    def settle(self, transient: float | None) -> "Flow":
        """Go past the last jump and a transient, by default the model's own, to a whole forcing period."""
        transient = self.system.transient if transient is None else checked("transient", transient, Number())
        end = max([self.time + transient, *(jump.time for jump in self._jumps)])
        self.sample([self.system.in_phase(end)])
        self.system = self.system.since(self.time)
        return self

    def extrema(self, duration: float) -> Extrema:
        """Go on for some time, and return the extrema of prevalence on the way."""
        unused = self._run.extrema
        self._found = []
        self._run = self._run._replace(extrema=np.zeros((_EXTREMA_AT_ONCE, unused.shape[1])))
        self.advance(duration)
        self._run = self._run._replace(extrema=unused)
        rows = np.concatenate(self._found)
        return Extrema(rows[:, dop853.WHEN], rows[:, dop853.SIGN] > 0, rows[:, dop853.FIRST_CLASS :])

    def _first_step(self) -> float:
        return 1e-9 * self.system.window

    def _follow(self, stops: NDArray[np.float64]) -> NDArray[np.float64]:
        """Integrate one stretch of the equations at a time, so that no step passes over a switch."""
        if self._timeline is None:
            return self._integrate(stops)
        parts: list[NDArray[np.float64]] = []
        span = stops[-1] - self.time
        # Where a switch may have been overlooked, short steps are the remaining defence.
        short_step = max(min(span, self.system.window) / 1000, span / 1e6, self._first_step())
        for _ in range(_MOST_SWITCHES):
            if self.time >= self._stretch.end:
                self._enter(self._timeline.stretch_from(self.time))
            self._run.clock[dop853.LONGEST_STEP] = np.inf if self._stretch.is_exact else short_step
            if stops[-1] <= self._stretch.end:
                return np.concatenate([*parts, self._integrate(np.array(stops))])
            count = np.searchsorted(stops, self._stretch.end)
            parts.append(self._integrate(np.append(stops[:count], self._stretch.end))[:-1])
            stops = stops[count:]
        raise AnalysisError(
            f"{self.system.name}.equations switches over {_MOST_SWITCHES:,} times before "
            f"t = {stops[-1]:.6g}. Ask for a shorter time, or make the term smooth."
        )

    def _enter(self, stretch: Stretch) -> None:
        self._stretch = stretch
        first, last = stretch.inside
        self._run.clock[dop853.EARLIEST] = first
        self._run.clock[dop853.LATEST] = last
        self._run.clock[STEP] = max(self._first_step(), 1e-13 * self.time)
        self._surface_imported_strains(first)
        if len(self._run.extrema):
            self._note_corner(first)

    def _surface_imported_strains(self, time: float) -> None:
        """Return a lifted strain to the true scale if it gets cases from outside, since those are on that scale."""
        classes = self._run.z[: len(self.state)]
        for strain in np.flatnonzero(self._run.depth):
            members = self._problem.strain_of == strain
            if self.system.rates(np.where(members, 0, self.state), time)[members].any():
                classes[members] = 0
                self._run.depth[strain] = 0

    def _note_corner(self, time: float) -> None:
        """Record an extremum if prevalence turns at a switch, where its slope is never zero."""
        size = len(self.state)
        before = self._problem.observed @ self._run.stages[0, :size]
        after = self._problem.observed @ self.system.rates(self._run.z[:size].copy(), time)
        if np.sign(before) * np.sign(after) < 0:
            self._found.append(np.array([[self.time, np.sign(before), *self.state]]))

    def _integrate(self, stops: NDArray[np.float64]) -> NDArray[np.float64]:
        run = self._run
        name = self.system.name
        out = np.empty((len(stops), len(self.state)))
        run.progress[STOPS_DONE] = 0
        while True:
            started = self.time
            stops_done = run.progress[STOPS_DONE]
            run.progress[EXTREMA_FOUND] = 0
            status = dop853.integrate(self._problem, run, stops, out)
            if len(run.extrema):
                self._found.append(run.extrema[: run.progress[EXTREMA_FOUND]].copy())
            if status == dop853.DONE:
                self.state = out[-1].copy()
                return out
            if status == dop853.STUCK:
                raise AnalysisError(
                    f"{name} cannot be solved beyond t = {self.time:.6g}: its equations make "
                    f"{self.system.classes[run.progress[CULPRIT]]} negative, infinite or undefined."
                )
            pace = (self.time - started) / dop853.STEPS_BETWEEN_PAUSES
            if run.progress[STOPS_DONE] == stops_done and stops[-1] - self.time > pace * _MOST_STEPS:
                raise AnalysisError(
                    f"{name} would need over {_MOST_STEPS:,} steps to reach t = {stops[-1]:.6g}. "
                    "One of its rates is too fast for so long a time."
                )


def _strain_of_each_class(system: System, strains: Sequence[tuple[str, ...]]) -> NDArray[np.int64]:
    strain_of = np.full(len(system.classes), dop853.NO_STRAIN)
    for index, strain in enumerate(strains):
        strain_of[system.mask(strain)] = index
    return strain_of
