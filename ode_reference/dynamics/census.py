"""The attractors that many solutions reach, each counted once.

A solution is followed until it seems to repeat. Newton's method then finds the equilibrium or cycle, which counts only
if it is stable. A solution that never repeats is known by the cloud of its returns.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import spatial

from ode_reference.dynamics.equilibria import equilibrium_near, spectrum_at
from ode_reference.dynamics.orbits import returns_ahead, shoot, shortest_repeat
from ode_reference.dynamics.regimes import CHAOTIC_GROWTH
from ode_reference.dynamics.trajectories import (
    LONG_RUN_RTOL,
    LOOKS,
    LYAPUNOV_WINDOWS,
    exponents_ahead,
    is_dying,
    levels_ahead,
)
from ode_reference.equations import Matrix, State, System
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

_GONE = 1e-14  # Of the largest class. One that stays below this is taken for absent, if it could not come back.
_REPEATS = 1e-3  # States repeat if the logarithm of no class differs by more.
_SAME = 1e-4  # Likewise, for two that Newton's method found.
_NEAR = 0.02  # Likewise, for a solution and what it is closing in on.
_REGULAR_GROWTH = 8  # A tangent on a torus grows by less than e to this power.
_STEADY_SPREAD = 0.005  # A cloud whose size changes by less is not closing in on anything.
_SAMPLES = 200
_MOST_TRIES = 5  # Of Newton's method, from about the same state.
_MOST_WAITS = 20
_FEWEST_RETURNS = 50  # In a part of a long run. Fewer cannot show a torus.


class Sighting(NamedTuple):
    """What a solution did for a while.

    Attributes:
        states: Its returns, or if it is at rest one state. Classes that are gone are 0.
        period: If it repeated, after what time. Then `states` holds one round, and at rest it is 0.
    """

    states: Matrix
    period: float | None = None


@dataclass(eq=False)
class Attractor:
    """Where solutions end.

    Attributes:
        kind: "dies out", "equilibrium", "periodic", "quasi-periodic", "chaotic" or "unsettled".
        states: Its returns, of which the first stands for it.
        peak: The greatest prevalence on it.
        period: That of a cycle.
        reach: How near to its returns are those of a solution on it, in logarithms.
        starts: How many have ended there.
    """

    kind: str
    states: Matrix
    peak: float
    period: float = np.nan
    reach: float = _NEAR
    starts: int = field(default=0, init=False)


def sight(flow: Flow, duration: float, tolerance: float = _REPEATS) -> Sighting:
    """Follow a solution for some time, or longer if it has too few returns in that, and return what it did."""
    system = flow.system
    if not system.is_forced:
        samples = _without_the_gone(flow.sample(flow.time + np.linspace(0, duration / 4, _SAMPLES)))
        if np.ptp(_logs(samples), axis=0).max() < tolerance:
            return Sighting(samples[-1:], 0)
    returns = returns_ahead(flow, duration) or returns_ahead(flow, 3 * duration)
    if returns is None or len(returns[0]) < 2:
        return Sighting(flow.state[None])
    times, states = returns[0], _without_the_gone(returns[1], flow)
    repeat = shortest_repeat(system, times, states, tolerance)
    if repeat is None:
        return Sighting(states)
    lag, period = repeat
    return Sighting(states[-lag:], period)


def _without_the_gone(states: Matrix, flow: Flow | None = None) -> Matrix:
    """Empty the classes that are tiny in all of some states, and if these are returns also in between."""
    is_gone = states.max(axis=0) < _GONE * states.max()
    if is_gone.any() and flow is not None and flow.system.is_forced:
        system = flow.system.since(flow.time)
        times = system.origin + np.linspace(0, system.forcing_period * len(states), 8 * len(states) + 3)
        is_gone &= Flow(system, flow.state, rtol=1e-6).sample(times).max(axis=0) < _GONE * states.max()
    return np.where(is_gone, 0, states)


def _logs(states: Matrix) -> Matrix:
    return np.log(states + np.finfo(float).tiny)


def _distance(state: State, states: Matrix) -> float:
    """Return how far a state is from the nearest of some others, in the logarithm of the class that differs most."""
    return abs(_logs(states) - _logs(state)).max(axis=1).min()


class Census:
    """The attractors found so far."""

    def __init__(self, system: System, window: float) -> None:
        """Begin for a system whose transient is over."""
        self.attractors: list[Attractor] = []
        self._system = system
        self._window = window
        self._refuted: dict[int, list[State]] = defaultdict(list)  # By the returns in a period.

    def regular(self, sighting: Sighting, tolerance: float = _REPEATS) -> Attractor | None:
        """Return the stable equilibrium or cycle that a solution has reached, if it has."""
        state = sighting.states[-1]
        for known in self.attractors:
            if known.kind in ("dies out", "equilibrium", "periodic") and _distance(state, known.states) < tolerance:
                return known
        if sighting.period is None:
            return None
        refuted = self._refuted[len(sighting.states) if sighting.period else 0]
        if sum(_distance(state, each[None]) < _REPEATS for each in refuted[-_SAMPLES:]) >= _MOST_TRIES:
            return None
        found = None
        if sighting.period:
            with suppress(AnalysisError):
                found = self._cycle(sighting)
        if found is None and not self._system.is_forced:  # A slow spiral to rest looks like a cycle.
            found = self._equilibrium(state)
        if found and _distance(state, found.states) < _NEAR:
            return self._filed(found)
        refuted.append(state)
        return None

    def irregular(self, flow: Flow, sighting: Sighting) -> Attractor:
        """Return where a solution ends that has not repeated by the end of the transient. It is followed further."""
        if known := self._cloud_of(sighting.states) or self.regular(sighting, _NEAR):
            return known
        parts = []
        for _ in range(LOOKS):
            long = sight(flow, LYAPUNOV_WINDOWS * self._window / LOOKS, _NEAR)
            short = sight(flow, self._window, _NEAR)
            parts.append(long.states)
            if known := self._cloud_of(short.states) or self.regular(short, _NEAR) or self.regular(long, _NEAR):
                return known
        return self._filed(self._irregular_kind(flow, parts))

    def _equilibrium(self, guess: State) -> Attractor | None:
        system = self._system
        with np.errstate(all="ignore"):
            state = equilibrium_near(system, guess)
        is_free_of_infection = not guess[system.is_infected].any()
        if state is None:
            return None
        values = spectrum_at(system, state)
        # Without births, any state without infection is at rest, so it need only not be unstable.
        slack = 1e-12 * abs(values).max(initial=0) if is_free_of_infection else 0
        if values.real.max(initial=-np.inf) > slack:
            return None
        return Attractor(
            "dies out" if is_free_of_infection else "equilibrium", state[None], state[system.in_prevalence].sum()
        )

    def _cycle(self, sighting: Sighting) -> Attractor | None:
        system = self._system
        rounds = len(sighting.states)
        highest = sighting.states[(sighting.states @ system.in_prevalence).argmax()]
        orbit = shoot(system, highest, sighting.period or 0)
        state = orbit.state.to_numpy()
        is_free_of_infection = not state[system.is_infected].any()
        if abs(orbit.multipliers).max(initial=0) > 1 + (1e-9 if is_free_of_infection else 0):
            return None
        # A solution that closes in from two sides in turn seems at first to have twice the period.
        laps = _laps(system, state, orbit.period, rounds)
        period = orbit.period / laps
        if system.is_forced:
            period = rounds // laps * system.forcing_period
            states = Flow(system, state).sample(system.origin + system.forcing_period * np.arange(rounds // laps))
        else:
            found = Flow(system, state).extrema(1.5 * period)
            states = found.states[found.is_maximum]
        states = states[np.argsort(-(states @ system.in_prevalence), kind="stable")]
        if is_free_of_infection:
            return Attractor("dies out", states, 0.0)
        return Attractor("periodic", states, max(levels_ahead(Flow(system, state), period)), period)

    def _irregular_kind(self, flow: Flow, parts: list[Matrix]) -> Attractor:
        cloud = np.concatenate(parts[1:])
        system = self._system
        long_time = LYAPUNOV_WINDOWS * self._window
        levels = levels_ahead(Flow(system, flow.state, rtol=LONG_RUN_RTOL), long_time / LOOKS)
        if levels[-1] <= levels[0] and max(levels) <= 2 * levels[0] and is_dying(flow, self._window):
            return self._dying_out(flow.state)
        kind = "unsettled"
        if min(map(len, parts)) > 1:
            growth = long_time * exponents_ahead(Flow(system, flow.state, rtol=LONG_RUN_RTOL), 1, long_time)[0]
            earlier, later = (np.ptp(_logs(part), axis=0).max() for part in (parts[1], parts[-1]))
            is_steady = abs(later - earlier) < _STEADY_SPREAD * earlier
            if growth > CHAOTIC_GROWTH:
                kind = "chaotic"
            elif abs(growth) < _REGULAR_GROWTH and is_steady and len(parts[-1]) >= _FEWEST_RETURNS:
                kind = "quasi-periodic"
        if kind == "unsettled":
            return Attractor(kind, flow.state[None], max(levels))
        # How far its own last returns are from the earlier ones shows how densely it has been sampled.
        gaps, _ = spatial.KDTree(_logs(np.concatenate(parts[1:-1]))).query(_logs(parts[-1]))
        return Attractor(kind, cloud[::-1], max(levels), reach=2 * np.quantile(gaps, 0.75) + _REPEATS)

    def _dying_out(self, state: State) -> Attractor:
        """Return the attractor without infection. Immunity may take generations to be lost from its state."""
        for known in self.attractors:
            if known.kind == "dies out":
                return known
        flow = Flow(self._system, np.where(self._system.is_infected, 0, state), rtol=LONG_RUN_RTOL)
        for _ in range(_MOST_WAITS):
            before = flow.state
            if abs(flow.settle(LYAPUNOV_WINDOWS * self._window).state - before).max() < 1e-7 * before.max():
                break
        return Attractor("dies out", flow.state[None], 0.0)

    def _cloud_of(self, returns: Matrix) -> Attractor | None:
        for known in self.attractors:
            if known.kind in ("chaotic", "quasi-periodic"):
                gaps, _ = spatial.KDTree(_logs(known.states)).query(_logs(returns))
                if np.median(gaps) < known.reach:
                    return known
        return None

    def _filed(self, found: Attractor) -> Attractor:
        """Return the known attractor that is the same, or add this one. Some kinds have only one entry."""
        for known in self.attractors:
            if known.kind != found.kind:
                continue
            if found.kind in ("dies out", "unsettled") or _distance(found.states[0], known.states) < _SAME:
                return known
        self.attractors.append(found)
        return found


def _laps(system: System, state: State, period: float, rounds: int) -> int:
    """Return how many times a cycle comes back to its start in a period."""
    for laps in range(rounds, 1, -1):
        if (
            rounds % laps == 0
            and _distance(state, Flow(system, state, rtol=1e-11).advance(period / laps)[None]) < _SAME
        ):
            return laps
    return 1
