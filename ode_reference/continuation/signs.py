"""What happens between two points of a curve: each event is where some test changes its sign."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import interpolate, linalg, optimize

from ode_reference.continuation.curve import Point
from ode_reference.continuation.solutions import Cycles
from ode_reference.dynamics import JUMP
from ode_reference.equations import Spectrum
from ode_reference.errors import AnalysisError

_EQUAL = 1e-7  # Eigenvalues that are so close are one, which a symmetry repeats.
_PRECISION = 1e-9  # Along the curve.
_CLEAR = 3e-3  # So far along the curve from a crossing, Newton's method is sure of its branch.

Test = Callable[[Point], float]


class Event(NamedTuple):
    """A point at which something happens, and its name."""

    point: Point
    name: str


def tests_at(point: Point) -> dict[str, float]:
    """Return the tests for bifurcations, on a curve over one parameter."""
    values = point.spectrum
    invaders = point.curve.solutions.invasion_spectrum(point.guess)
    # The determinant of the very slopes that gave the direction, so that at a fold both change sign in one step.
    side = np.linalg.slogdet(point.guess.slopes).sign
    tests = {"turn": float(point.heading[0])}
    if isinstance(point.curve.solutions, Cycles):
        tests["tangent"] = side * abs(_signed(1 - values))
        tests["flip"] = _signed(1 + values)
        tests["torus"] = _signed([1 - one * other for one, other in _pairs(values)])
        tests["invasion"] = float(np.tanh(np.log(max(abs(invaders), default=0) + np.finfo(float).tiny)))
    else:
        tests["tangent"] = side * abs(_signed(values))
        tests["hopf"] = _signed([-(one + other) / (abs(one) + abs(other) or 1) for one, other in _pairs(values)])
    return tests


def _pairs(values: Spectrum) -> list[tuple[complex, complex]]:
    """Return each complex pair once, and every two real values, which such a pair may become."""
    above: list[complex] = []
    for value in values[values.imag > 0]:
        if not any(abs(value - known) < _EQUAL * abs(value) for known in above):
            above.append(value)
    return [*((value, value.conjugate()) for value in above), *combinations(values[values.imag == 0], 2)]


def _signed(factors: Spectrum | list[complex]) -> float:
    """Return the size of the smallest factor, with the sign of their product, which itself could overflow."""
    factors = np.asarray(factors, complex)
    negatives = np.count_nonzero((factors.imag == 0) & (factors.real < 0))
    return float((-1) ** negatives * min(abs(factors), default=1))


def events_between(before: Point, after: Point) -> list[Event]:
    """Return, in order, the bifurcations on a curve over one parameter, or the reversals on one over two."""
    events = _reversals(before, after) if before.curve.kind else _bifurcations(before, after)
    return sorted(events, key=lambda event: event.point.place @ (after.place - before.place))


def _bifurcations(before: Point, after: Point) -> list[Event]:
    earlier, later = tests_at(before), tests_at(after)
    changed = {test for test in earlier if (earlier[test] > 0) != (later[test] > 0)}
    names = {test: test for test in changed}
    if "invasion" in changed:  # The branch of cycles that have an absent strain too crosses this one.
        names["invasion"] = "pitchfork"
    if {"tangent", "turn"} <= changed:
        del names["turn"]
    else:  # Another branch crosses this one: a multiplier passes +1 and the branch goes on, or the reverse.
        names |= dict.fromkeys(changed & {"tangent", "turn"}, "pitchfork")
    events = []
    for test, name in names.items():
        find = _locate_crossing if name == "pitchfork" and test != "invasion" else locate
        point = find(before, after, partial(_test_at, test))
        if name in ("torus", "hopf") and not (point and _has_critical_pair(point)):
            continue  # It was two real values, which is no bifurcation.
        if point is None:
            raise AnalysisError("the solution does not change smoothly.")
        events.append(Event(point, name))
    return events


def _test_at(name: str, point: Point) -> float:
    return tests_at(point)[name]


def _has_critical_pair(point: Point) -> bool:
    above = point.spectrum[point.spectrum.imag > 0]
    if isinstance(point.curve.solutions, Cycles):
        return bool((abs(abs(above) - 1) < 1e-5).any())
    return bool((abs(above.real) < 1e-5 * abs(above)).any())


def _reversals(before: Point, after: Point) -> list[Event]:
    """Return where the parameters come to a halt and turn back: a "cusp", or a "pitchfork" onto a mirror image."""
    if before.heading @ after.heading >= 0:
        return []
    is_cusp = _handedness(before) == _handedness(after)
    find = locate if is_cusp else _locate_crossing
    point = find(before, after, lambda point: float(point.heading @ before.heading))
    speed = max(linalg.norm(before.heading), linalg.norm(after.heading))
    if point is None or linalg.norm(point.heading) > 0.05 * speed:
        return []  # It is a sharp bend.
    return [Event(point, "cusp" if is_cusp else "pitchfork")]


def _handedness(point: Point) -> float:
    """Return a sign that changes only where another curve crosses this one."""
    return np.linalg.slogdet(np.vstack([point.slopes, point.direction])).sign


def cubic_through(before: Point, after: Point) -> interpolate.CubicHermiteSpline:
    """Return the place as a function of the way from one point, which passes the next in its direction."""
    turn = linalg.norm(after.direction - before.direction)
    arc = linalg.norm(after.place - before.place) * (1 + turn**2 / 24)
    return interpolate.CubicHermiteSpline([0, arc], [before.place, after.place], [before.direction, after.direction])


def between(before: Point, after: Point, share: float) -> Point:
    """Return the point that is some share of the way from one to the next."""
    chord = after.place - before.place
    length = linalg.norm(chord)
    cubic = cubic_through(before, after)
    with suppress(AnalysisError):
        point = before.curve.correct(cubic(share * cubic.x[-1]), chord / length, before, reach=length / 10)
        if point.direction @ chord > 0.9 * length:
            return point
    return _on_the_cubic(before, after, share)


def _on_the_cubic(before: Point, after: Point, share: float) -> Point:
    cubic = cubic_through(before, after)
    way = share * cubic.x[-1]
    return before.curve.uncorrected(cubic(way), cubic(way, 1), before)


def locate(
    before: Point, after: Point, test: Test, point_at: Callable[[Point, Point, float], Point] = between
) -> Point | None:
    """Return where a test that changes its sign between two points is zero, or None if it jumps."""
    points = {0.0: before, 1.0: after}

    def at(share: float) -> Point:
        if share not in points:
            points[share] = point_at(before, after, share)
        return points[share]

    precision = _PRECISION / linalg.norm(after.place - before.place)
    point = at(optimize.brentq(lambda share: test(at(share)), 0, 1, xtol=precision))
    return point if abs(test(point)) <= JUMP * max(abs(test(before)), abs(test(after))) else None


def _locate_crossing(before: Point, after: Point, test: Test) -> Point | None:
    """Locate a point at which another curve crosses. Newton's method fails there, so it is taken from either side."""
    rough = locate(before, after, test, _on_the_cubic)
    length = linalg.norm(after.place - before.place)
    if rough is None or length < 3 * _CLEAR:
        return rough
    way = linalg.norm(rough.place - before.place)
    around = [between(before, after, (way + steps * _CLEAR) / length) for steps in (-2, -1, 1, 2)]
    near, far = around[1:3]
    return locate(near, far, test, partial(_amid, around)) if test(near) * test(far) < 0 else rough


def _amid(around: list[Point], near: Point, far: Point, share: float) -> Point:
    """Interpolate between the places alone. Beside a crossing, they are known far better than the directions."""
    chord = far.place - near.place
    places = np.array([point.place for point in around])
    shares = (places - near.place) @ chord / (chord @ chord)
    _, distinct = np.unique(shares.round(2), return_index=True)  # Two may have been put on the same bound.
    polynomial = interpolate.KroghInterpolator(shares[distinct], places[distinct])
    return near.curve.uncorrected(polynomial(share), polynomial.derivative(share), near)
