"""The solution at a model's own values, from which a curve is followed."""

from contextlib import suppress

import numpy as np
from scipy import linalg

from abm.errors import report
from ode_reference.continuation.curve import Curve, Point
from ode_reference.continuation.family import Family
from ode_reference.continuation.paths import Path, turned
from ode_reference.continuation.solutions import Cycles, Equilibria
from ode_reference.dynamics import Cycle, check_tangents, cycle_ahead, endemic_equilibrium, is_dying, levels_ahead
from ode_reference.equations import ABSENT, Initial, State, System, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

_NEAR = 0.03  # As a place's distance: some 15% in each class.
_ANYWHERE = 2.0
_DYING = 1e-6  # Of the model's first prevalence.
_TRIES = 25
_ALIKE = 1e-5  # In the logarithms of two parts of a cycle.
_RETURN_SAMPLES = 50_000


def equilibrium_start(family: Family, initial: Initial) -> Point:
    """Return the endemic equilibrium, or the one that `initial` is very near."""
    if initial is not None:
        with suppress(AnalysisError):
            return _equilibrium_near(family, family.system.state(initial), initial)
    return _equilibrium_near(family, endemic_equilibrium(family.system, initial), initial)


def _equilibrium_near(family: Family, state: State, initial: Initial) -> Point:
    solutions = Equilibria(family, _checked(family.system, state), initial)
    return _corrected(Curve(family, solutions), solutions.unknowns(state), _NEAR)


def cycle_start(family: Family, seasons: int, initial: Initial) -> Point | None:
    """Return the cycle that `initial` is near, stable or not, or else the one that it leads to.

    Without a season, return None if it leads to an equilibrium.
    """
    system = family.system
    given = system.state(initial)
    _check_equations(family, given)
    if initial is not None:
        with suppress(AnalysisError):
            return _cycle_near(family, _given_cycle(family, given, seasons), seasons, initial, _NEAR)
    flow = Flow(system, given).settle(None)
    check_forcing(flow.system)
    if family.is_forced:
        return _forced_start(family, flow, seasons, initial)
    if cycle := cycle_ahead(flow, system.window):
        return _cycle_near(family, cycle, seasons, initial, _ANYWHERE)
    levels = levels_ahead(flow, system.window)
    if levels[-1] < max(_DYING * system.state()[system.in_prevalence].sum(), ABSENT) and is_dying(flow, system.window):
        raise AnalysisError(
            f"At its own values, the infection of {system.name} dies out from this start. "
            "Give it values or an initial state at which the infection lasts."
        )
    if max(levels) < 1.01 * min(levels):
        return None
    raise AnalysisError(
        f"{system.name} does not settle on a cycle at its own values. It may be chaotic, or need a longer "
        "model.transient or model.window. Give it values at which it has a cycle, or an initial state on one."
    )


def _check_equations(family: Family, state: State) -> None:
    """Raise now what would otherwise pass for a failure to find a cycle."""
    Flow(family.at(family.own_shares), state).drop_tangents()  # It refuses equations without exact derivatives.
    _ = family.conserved_sums


def _given_cycle(family: Family, state: State, seasons: int) -> Cycle:
    """Return a state with its period. Without a season, that is the time until it first comes nearly back."""
    system = family.at(family.own_shares)
    if family.is_forced:
        return Cycle(state, seasons * system.forcing_period)
    present = _checked(system, state) > 0
    times = np.linspace(0, system.window, _RETURN_SAMPLES)
    states = Flow(system, state).sample(system.origin + times)
    distances = linalg.norm(np.log(states[:, present] / state[present] + ABSENT), axis=1)
    returns = 1 + np.flatnonzero((distances[1:-1] < distances[:-2]) & (distances[1:-1] <= distances[2:]))
    close = returns[distances[returns] < 0.03 * np.maximum.accumulate(distances)[returns]]
    if not len(close):
        raise AnalysisError("It does not come back.")
    return Cycle(state, times[close[0]])


def _forced_start(family: Family, flow: Flow, seasons: int, initial: Initial) -> Point:
    """Search from where a solution has settled. If it has another period, the cycle may lie amid its states."""
    system = flow.system
    period = seasons * system.forcing_period
    settled = cycle_ahead(flow, system.window) if system.is_forced else None
    states = flow.sample(flow.time + period * np.arange(12))
    with np.errstate(divide="ignore"):
        amid = np.exp(np.log(states).mean(axis=0))
    reached = round(settled.period / system.forcing_period) if settled else None
    if settled and reached == seasons:
        state = np.where(settled.state > ABSENT, settled.state, 0)
        return _cycle_near(family, Cycle(state, period), seasons, initial, _ANYWHERE)
    for state in (states[0], amid, *states[1:]):
        with suppress(AnalysisError):
            point = _cycle_near(family, Cycle(np.where(state > ABSENT, state, 0), period), seasons, initial, _ANYWHERE)
            if initial is not None and reached:
                note = f"initial leads to a cycle of period {reached}, but one of period {seasons} is followed."
                report(system.name, [f"{note} Give period={reached} for the former."])
            return point
    outcome = "has not settled on a cycle after model.transient"
    if reached:
        outcome = f"settles on one of period {reached}"
    elif not (states[:, system.is_infected] > ABSENT).any():
        outcome = "dies out"
    raise AnalysisError(
        f"No cycle of period {seasons} was found. From this start, {system.name} {outcome}. "
        "ode.attractors lists the stable cycles, each with a state to give as initial."
    )


def _cycle_near(family: Family, cycle: Cycle, seasons: int, initial: Initial, reach: float) -> Point:
    state = _checked(family.system, cycle.state)
    solutions = Cycles(family, state, initial, seasons if family.is_forced else None)
    unknowns = solutions.unknowns(state, None if family.is_forced else cycle.period)
    check_tangents(family.at(family.own_shares), state, cycle.period)
    point = _corrected(Curve(family, solutions), unknowns, reach)
    if _repeats_sooner(point, seasons if family.is_forced else 2):
        raise AnalysisError(f"The cycle of {family.system.name} has a shorter period.")
    if family.is_forced:
        return point
    # The phase is free, and the equations are tamest between outbreaks.
    prevalence = np.exp(point.outline) @ family.system.in_prevalence[solutions.present]
    state = state.copy()
    state[solutions.present] = np.exp(point.outline[prevalence.argmin()])
    return _corrected(point.curve, solutions.unknowns(state, point.guess.period), _NEAR)


def _checked(system: System, state: State) -> State:
    if not state[system.is_infected].any():
        raise AnalysisError(f"{system.name} has no infection to follow.")
    return state


def _repeats_sooner(point: Point, parts: int) -> bool:
    outline = point.outline
    shifts = [len(outline) // count for count in range(2, parts + 1) if parts % count == 0]
    return any(abs(np.roll(outline, shift, axis=0) - outline).max() < _ALIKE for shift in shifts)


def _corrected(curve: Curve, unknowns: np.ndarray, reach: float) -> Point:
    place = np.append(unknowns, curve.family.own_shares)
    try:
        return curve.correct(place, np.eye(len(place))[-1], None, reach=reach, tries=_TRIES)
    except AnalysisError:
        # At a fold, rounding may have put the parameter just where there is no solution.
        with suppress(AnalysisError):
            return curve.correct(place, None, None, reach=1e-5)
        raise AnalysisError(f"The search for a solution of {curve.family.system.name} did not converge.") from None


def curve_start(bifurcation: Point, family: Family, kind: str) -> Point:
    """Return a bifurcation that was found along one parameter as a point of its curve over two."""
    (searched,) = bifurcation.curve.family.names
    is_searched = np.array(family.names) == searched
    place = np.append(bifurcation.guess.unknowns, np.where(is_searched, bifurcation.shares, family.own_shares))
    try:
        point = Curve(family, bifurcation.curve.solutions, kind).correct(place, None, None, reach=_NEAR)
    except AnalysisError as error:
        raise AnalysisError(f"The {kind} bifurcation at {bifurcation.where} cannot be followed: {error}") from None
    # The sense is then the same on every machine.
    return point if point.heading[abs(point.heading).argmax()] > 0 else turned(point)


def first_bifurcation(start: Point, kind: str) -> Point | list[str]:
    """Return the bifurcation of a kind that the parameter reaches soonest, up or down, or else why each way ended."""
    paths = [Path(start), Path(turned(start))]

    def way_to_first(path: Path) -> tuple[float, Point | None]:
        names = [event.name for event in path.events]
        events = path.events[: names.index(kind) + 1] if kind in names else path.events
        way = abs(np.diff([event.point.shares[0] for event in events])).sum()
        return way, events[-1].point if kind in names else None

    while True:
        open_ways = [(*way_to_first(path), path) for path in paths]
        open_ways = [(way, found, path) for way, found, path in open_ways if found or not path.ending]
        if not open_ways:
            return list(dict.fromkeys(path.ending.sentence for path in paths if path.ending))
        _, found, path = min(open_ways, key=lambda each: each[0])
        if found:
            return found
        path.advance()
