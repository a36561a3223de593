"""Where a curve ends before a bound: on another curve, or on its own start.

The equations are singular where a cycle's two halves become alike, or a complex pair meets on the real axis. So a
curve is followed towards such an end, and the end is extrapolated. The parameters are smooth in a `margin`, the
square of the difference that vanishes there.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import interpolate, linalg

from ode_reference.continuation.curve import Point
from ode_reference.continuation.family import Vector
from ode_reference.continuation.signs import Event, locate
from ode_reference.continuation.solutions import Cycles
from ode_reference.equations import ABSENT, Matrix

_NEAR, _MOST_BEND = 0.01, 4e-4  # Of a range. An end that is further, or round a bend, is not extrapolated yet.
_POINTS = 4
_FURTHEST_BACK = 100
_SAME_POINT = 3e-4
_VANISHED = np.log(1e-2)
_HALTED_CURVE, _HALTED_BRANCH = 3e-4, 1e-7  # Of a range. A curve's equations become singular sooner.


def margins(point: Point) -> dict[str, float]:
    """Return, by what would vanish, how far the curve is from each end that it could have."""
    found = {}
    if (contrast := _contrast(point)) is not None:
        found["contrast"] = float(np.mean(contrast**2))
    if point.critical and point.critical.pair:
        found["pair"] = point.critical.pair.imag**2
    return found


def _contrast(point: Point) -> Matrix | None:
    """Return the second half of a cycle less the first, if they could be alike."""
    solutions = point.curve.solutions
    if not isinstance(solutions, Cycles):
        return None
    if solutions.seasons is not None and solutions.seasons % 2 == 1:
        return None
    first, second = np.split(point.outline, 2)
    return second - first


def has_passed_an_end(before: Point, after: Point) -> bool:
    """Say whether a step has led onto the cycle of half the period, or through it to the same cycle's other phase."""
    earlier, later = _contrast(before), _contrast(after)
    if earlier is None or later is None:
        return False
    return bool(np.vdot(earlier, later) < 0.1 * np.vdot(earlier, earlier))


def end_ahead(points: Sequence[Point], tolerance: float) -> Event | None:
    """Return the end that the last points lead to, named by the curve that it lies on, if it is known well enough."""
    last = points[-1]
    for what, margin in margins(last).items():
        end = _extrapolated(_closing_in(points, what), what, tolerance)
        if end is None:
            continue
        point = last.curve.uncorrected(end, last.direction, last)
        if what == "contrast" and margins(point)[what] < 1e-3 * margin:
            return _end_of_cycle(point, last)
        if what == "pair" and last.critical and (pair := last.critical.pair):
            one, other = point.spectrum[np.argsort(abs(point.spectrum - pair.real))[:2]]
            if abs(one - other) < pair.imag:
                return Event(point, "flip" if last.curve.kind == "torus" and pair.real < 0 else "tangent")
    return None


def _closing_in(points: Sequence[Point], what: str) -> list[Point]:
    """Return the last point, and up to three before it whose margins are well apart, as far back as those grow."""
    chosen = [points[-1]]
    for later, earlier in pairwise(points[: -_FURTHEST_BACK - 1 : -1]):
        if len(chosen) == _POINTS or margins(earlier)[what] < 0.99 * margins(later)[what]:
            break
        if margins(earlier)[what] > 1.5 * margins(chosen[-1])[what]:
            chosen.append(earlier)
    return chosen


def _extrapolated(points: list[Point], what: str, tolerance: float) -> Vector | None:
    """Return the place at which a margin is zero, if one point fewer gives the same and the way there is straight."""
    if len(points) < _POINTS:
        return None
    last = points[0]
    parameters = last.curve.parameters
    sizes = np.array([margins(point)[what] for point in points]) / margins(last)[what]
    places = np.array([_folded(point) if what == "contrast" else point.place for point in points])
    end, halfway = interpolate.KroghInterpolator(sizes, places)([0, 0.5])
    rougher = interpolate.KroghInterpolator(sizes[:-1], places[:-1])(0)
    ranges = last.curve.family.tops
    shares = end[parameters]
    is_known = (abs(shares - rougher[parameters]) < tolerance).all()
    is_near = (abs(shares - last.shares) < _NEAR).all()
    is_straight = (abs(halfway[parameters] - (shares + last.shares) / 2) < _MOST_BEND * ranges).all()
    is_within_bounds = ((shares >= 0) & (shares <= ranges)).all()
    return end if is_known and is_near and is_straight and is_within_bounds else None


def _folded(point: Point) -> Vector:
    """Return a place with the mean of the phases that become alike, since that too is smooth in the margin."""
    if _shrinks_to_a_point(point):
        return _without_phase(point)
    return _with_logs(point, point.outline[[0, len(point.outline) // 2]].mean(axis=0))


def _without_phase(point: Point) -> Vector:
    return _with_logs(point, point.outline.mean(axis=0))


def _with_logs(point: Point, logs: Vector) -> Vector:
    return np.concatenate([logs / point.curve.solutions.unit, point.place[len(logs) :]])


def _shrinks_to_a_point(point: Point) -> bool:
    """Say whether the contrast between a cycle's halves is most of its motion, as near a Hopf bifurcation."""
    return point.guess.has_own_period and margins(point)["contrast"] > point.outline.var(axis=0).mean()


def _end_of_cycle(end: Point, last: Point) -> Event:
    if not _shrinks_to_a_point(last):
        return Event(end, "flip")
    # Nothing moves at an equilibrium, so the last cycle says which direction is the phase.
    return Event(replace(end, guess=replace(end.guess, along=last.guess.along)), "hopf")


def return_to(start: Point, before: Point, after: Point) -> Point | None:
    """Return where the curve passes its start between two points, in any phase of the cycle, if it does."""
    home = _without_phase(start)
    chord = _without_phase(after) - _without_phase(before)

    def ahead(point: Point) -> float:
        return float((_without_phase(point) - home) @ chord)

    is_near = linalg.norm(_without_phase(after) - home) < 1.5 * linalg.norm(chord)
    if before is start or not is_near or not ahead(before) < 0 <= ahead(after):
        return None
    nearest = locate(before, after, ahead)
    return nearest if nearest and linalg.norm(_without_phase(nearest) - home) < _SAME_POINT else None


def vanishing_class(points: Sequence[Point]) -> str | None:
    """Return a class that goes to zero throughout the solution while the parameters come to a halt, as at R0 = 1.

    The parameters then slow down as a power of that class, which they do not on the way to a fold or a cusp.
    """
    last = points[-1]
    solutions = last.curve.solutions
    speed = linalg.norm(last.heading / last.curve.family.tops)
    way_left = speed / solutions.unit
    if len(points) < 3 or way_left > (_HALTED_CURVE if last.curve.kind else _HALTED_BRANCH):
        return None
    levels = np.array([point.outline.max(axis=0) for point in points])
    falls = levels[-1] - levels.max(axis=0)
    fastest = (levels[-1] - levels[-2]).argmin()
    slowing = np.diff([np.log(linalg.norm(point.heading) + ABSENT) for point in points[-3:]])
    powers = slowing / np.minimum(np.diff(levels[-3:, fastest]), -ABSENT)
    if falls[fastest] > _VANISHED or not (0.3 < powers[1] < 2.5 and np.ptp(powers) < 0.1):
        return None
    system = last.guess.system
    infected = system.is_infected[solutions.present] & (falls < _VANISHED / 2)
    return system.names_in(solutions.present)[infected.argmax() if infected.any() else fastest]
