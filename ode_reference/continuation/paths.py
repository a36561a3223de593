"""Pseudo-arclength continuation: steps along a curve, in one direction, until it ends."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from abm.errors import InputError
from ode_reference.continuation.curve import Point
from ode_reference.continuation.endings import end_ahead, has_passed_an_end, margins, return_to, vanishing_class
from ode_reference.continuation.family import Vector
from ode_reference.continuation.signs import Event, between, cubic_through, events_between, tests_at
from ode_reference.errors import AnalysisError

_MOST_STEPS = 2000
_FIRST_STEP, _SHORTEST_STEP = 2e-3, 1e-8
_LONGEST_STEP = 0.05
_LONGEST_STEP_OF_CLASSES = 0.25  # On a curve of bifurcations, where there are no others to step over.
_MOST_SAG = 4e-4  # Of a range: how far the curve may stray from the straight line between two points.
_MOST_TURN = 0.25  # In radians, over a step.
_LONGEST_PERIOD = 30  # Times that at the start.
_END_KNOWN, _END_ROUGHLY_KNOWN = 3e-7, 3e-5  # Of a range.


class Ending(NamedTuple):
    """Why a path went no further.

    Attributes:
        sentence: Where and why.
        is_early: Whether it is at no bound, on no other curve and not back at its start.
        is_closed: Whether it is back at its start.
    """

    sentence: str
    is_early: bool = False
    is_closed: bool = False


class Path:
    """The way from a start in its direction.

    Attributes:
        events: Every point so far, in order. An ordinary one has no name.
        ending: Set when there will be no more.
        is_wanted: Another thread clears this to stop it.
    """

    def __init__(self, start: Point) -> None:
        self.events = [Event(start, "")]
        self.ending: Ending | None = None
        self.is_wanted = True
        self._steps = [start]  # Without the points located in between.
        self._length = _FIRST_STEP
        self._growth = 2.0  # The most by which the next step may be longer. It is low after a step has failed.

    def to_the_end(self) -> Ending:
        """Take all the steps."""
        while self.ending is None:
            self.advance()
        return self.ending

    def advance(self) -> None:
        """Take one step, or find that the path ends."""
        self.ending = self._ending_here()
        if self.ending:
            return
        here = self._steps[-1]
        length = min(self._length, self._caution())
        trouble = "it has a corner."
        while length > _SHORTEST_STEP:
            try:
                ahead = self._step(length)
                strain = _strain(here, ahead)
                if strain <= 1:
                    self._length = length * min(self._growth, 0.8 / max(strain, 0.1))
                    self._growth = min(2, 1.1 * self._growth)
                    self._arrive(ahead, events_between(here, ahead))
                    return
            except InputError as error:  # A model may also refuse parameters that do not fit together.
                trouble = str(error)
            if length < _FIRST_STEP and (ending := self._end_ahead(_END_ROUGHLY_KNOWN)):
                self.ending = ending
                return
            length /= 2
            self._growth = 1.1
        self.ending = _early(here, trouble)

    def _ending_here(self) -> Ending | None:
        start, here = self._steps[0], self._steps[-1]
        if (_room(here, here.heading) == 0).any():
            return Ending(f"It reaches a bound at {here.where}.")
        if not self.is_wanted:
            return _early(here, "it is not wanted.")
        if name := vanishing_class(self._steps):
            return _early(here, f"{name} dies out.")
        if here.guess.has_own_period and here.guess.period > _LONGEST_PERIOD * start.guess.period:
            return _early(
                here, f"the period has grown {_LONGEST_PERIOD}-fold, as it does where a cycle meets a saddle."
            )
        if len(self._steps) > _MOST_STEPS:
            return _early(here, f"it has taken {_MOST_STEPS:,} steps.")
        return self._end_ahead(_END_KNOWN)

    def _end_ahead(self, tolerance: float) -> Ending | None:
        end = end_ahead(self._steps, tolerance)
        if end is None:
            return None
        self.events.append(end)
        return _on_another_curve(end)

    def _caution(self) -> float:
        """Return a step that stops short of any end, and passes no bifurcation by much: a second may lie behind it."""
        if len(self._steps) < 2:
            return np.inf
        before, here = self._steps[-2:]
        last = linalg.norm(here.place - before.place)
        short_of_an_end = 0.75 * last * _steps_to_zero(margins(before), margins(here))
        across_a_range = 1 / max(abs(here.heading / here.curve.family.tops).max(), 1e-9)
        longest = min(short_of_an_end, _LONGEST_STEP * across_a_range)
        if here.curve.kind:
            return min(longest, _LONGEST_STEP_OF_CLASSES)
        earlier, later = tests_at(before), tests_at(here)
        del later["tangent"]  # A fold is a turn too, and where branches cross no step should land.
        just_past_a_bifurcation = max(1.2 * last * _steps_to_zero(earlier, later), _FIRST_STEP)
        return min(longest, _LONGEST_STEP, just_past_a_bifurcation)

    def _step(self, length: float) -> Point:
        here = self._steps[-1]
        curve = here.curve
        move = length * here.direction
        if len(self._steps) > 1:
            cubic = cubic_through(self._steps[-2], here)
            bent = cubic(cubic.x[-1] + length) - here.place
            if linalg.norm(bent - move) < _MOST_TURN * length:
                move = bent
        move *= _share_within_bounds(here, move[curve.parameters])
        ahead = curve.correct(here.place + move, here.direction, here, reach=length / 3)
        if has_passed_an_end(here, ahead):
            raise AnalysisError("it meets a cycle of half the period.")
        return ahead

    def _arrive(self, ahead: Point, events: list[Event]) -> None:
        start, here = self._steps[0], self._steps[-1]
        if home := return_to(start, here, ahead):
            events = [event for event in events if (home.place - event.point.place) @ here.direction > 0]
            ahead = start
            self.ending = Ending(f"It closes at {start.where}.", is_closed=True)
        for event in events:
            if self.events[-1].name:  # The stretch between two bifurcations gets a point, however short it is.
                self.events.append(Event(between(self.events[-1].point, event.point, 0.5), ""))
            self.events.append(event)
            if here.curve.kind and event.name == "pitchfork":
                self.ending = _on_another_curve(event)
                return
        self.events.append(Event(ahead, ""))
        self._steps.append(ahead)


def both_ways(start: Point) -> tuple[list[Event], list[Ending]]:
    """Return all the points of a curve, and why it ends at the first and at the last. A closed one has one ending."""
    onward, backward = Path(start), Path(turned(start))
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(backward.to_the_end)
        try:
            last = onward.to_the_end()
            if last.is_closed:
                return onward.events, [last]
            endings = [first.result(), last]
        finally:
            backward.is_wanted = False
    return [*backward.events[:0:-1], *onward.events], endings


def turned(point: Point) -> Point:
    """Return a point from which the curve is followed the other way."""
    return replace(point, direction=-point.direction)


def _early(point: Point, reason: str) -> Ending:
    return Ending(f"It stops early at {point.where}: {reason}", is_early=True)


def _on_another_curve(end: Event) -> Ending:
    return Ending(f"It ends on a {end.name.replace('hopf', 'Hopf')} bifurcation at {end.point.where}.")


def _steps_to_zero(earlier: dict[str, float], later: dict[str, float]) -> float:
    """Return after how many more steps like the last the first of some numbers would be zero."""
    closing = [name for name in later if 0 < later[name] * np.sign(earlier[name]) < abs(earlier[name])]
    return min((later[name] / (earlier[name] - later[name]) for name in closing), default=np.inf)


def _room(point: Point, move: Vector) -> Vector:
    """Return how far each parameter can go the way that it moves."""
    room = np.where(move > 0, point.curve.family.tops - point.shares, point.shares)
    return np.where(move == 0, np.inf, room)


def _share_within_bounds(point: Point, move: Vector) -> float:
    """Return how much of a move to make. If a bound is in the way it is passed by a hair, to be landed on."""
    return min(1, ((_room(point, move) + 1e-12) / np.maximum(abs(move), 1e-100)).min())


def _strain(before: Point, after: Point) -> float:
    """Return the length of a step as a share of what its bends allow."""
    chord = after.place - before.place
    length = linalg.norm(chord)
    if length == 0:
        return np.inf
    straight = chord / length
    turn = linalg.norm(before.direction - straight) + linalg.norm(after.direction - straight)
    if before.curve.kind is None:
        return turn / _MOST_TURN
    # The cubic through two points with their directions lies within the hull of these and two control points.
    ranges = before.curve.family.tops
    start, end = before.shares / ranges, after.shares / ranges
    controls = start + before.heading / ranges * length / 3, end - after.heading / ranges * length / 3
    sag = 0.75 * max(_distance_to_segment(control, start, end) for control in controls)
    return max(turn / _MOST_TURN, np.sqrt(sag / _MOST_SAG))


def _distance_to_segment(point: Vector, start: Vector, end: Vector) -> float:
    segment = end - start
    share = np.clip((point - start) @ segment / (segment @ segment or 1), 0, 1)
    return linalg.norm(point - start - share * segment)
