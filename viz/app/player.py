"""Playing a timeline on a thread of its own, so that the page never waits for it."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Condition
from typing import Any

import numpy as np

from abm import InputError, Scenario
from abm.biology import Population
from abm.space import space_of
from viz.app import pictures
from viz.app.pictures import Data
from viz.app.timeline import Timeline
from viz.figures import COLOURINGS, Canvas

_WIDTH = 1000
_MOST_FRAMES_A_SECOND = 60
_SECONDS_BETWEEN_READINGS = 0.1
_SECONDS_A_FRAME = 0.25  # A long way to a day is shown in stages, which is its progress.


@dataclass(frozen=True)
class Wish:
    """What the user wants to see. A new `take` starts again from day 0."""

    scenario: Scenario
    engine: str = "numba"
    take: int = 0
    beside: bool = True  # Whether a scenario with interventions is shown beside its baseline.
    day: int = 0
    playing: bool = False
    speed: int = 30  # Days a second.
    colouring: str = "Phase"
    shortcuts: bool = False
    count: str = "hosts_infectious"
    site: int | None = None
    seeds: tuple[tuple[int, int], ...] = ()  # Sites and serotypes, still to be seeded.

    @property
    def run(self) -> tuple[Any, ...]:
        """What decides the timeline."""
        return self.scenario, self.engine, self.take, self.beside


def baseline_of(scenario: Scenario) -> Scenario:
    """Return a scenario without its interventions."""
    return scenario.replace({"interventions": []})


class Player:
    """Turns the latest wish into frames. It is never more than two ahead of what the page has shown."""

    def __init__(self, wish: Wish) -> None:
        self.wish = wish
        self.timeline: Timeline | None = None
        self._baseline: Timeline | None = None
        self._run: tuple[Any, ...] | None = None
        self._drawn: Wish | None = None
        self._frames = self._shown = 0
        self._due = self._readings_due = 0.0
        self._closed = False
        self._news = Condition()

    def ask(self, **changes: Any) -> None:
        """Change the wish. Pausing also stops the way to a far day."""
        with self._news:
            wish = replace(self.wish, **changes)
            if wish.run != self.wish.run:
                wish = replace(wish, day=0, site=None, seeds=())
            elif changes == {"playing": False} and (timeline := self.timeline):
                wish = replace(wish, day=min(wish.day, timeline.shown.day + 1))
            self.wish = replace(wish, day=min(wish.day, wish.scenario.days))
            self._news.notify()

    def click(self, across: float, down: float, serotype: int) -> None:
        """Select the site at a place on the map, and seed it unless the serotype is 0."""
        site = self._canvas.site_at(across, down) if self.timeline else None
        if site is None:
            return
        if serotype:
            self.ask(site=site, seeds=(*self.wish.seeds, (site, serotype)))
        else:
            self.ask(site=site)

    def shown(self, frame: int) -> None:
        """Take note that the page has drawn a frame."""
        with self._news:
            self._shown = max(self._shown, frame)
            self._news.notify()

    def close(self) -> None:
        """End `work`."""
        with self._news:
            self._closed = True
            self._news.notify()

    def work(self, publish: Callable[[Data], None]) -> None:
        """Publish frames until closed."""
        while wish := self._next_wish():
            try:
                if wish.run != self._run:
                    publish({"busy": True})
                    self._set_up(wish)
                frame = self._frame(wish)
            except Exception as error:  # The page must go on, whatever went wrong.
                if not isinstance(error, InputError):
                    logging.getLogger(__name__).exception("The simulation failed.")
                self.ask(playing=False)
                self._drawn = replace(wish, playing=False)
                self._run = self.timeline = None
                frame = {"error": str(error) or repr(error)}
            publish(frame)

    def _next_wish(self) -> Wish | None:
        with self._news:
            while not self._closed:
                wish = self.wish
                early = self._due - time.monotonic()
                page_lags = self._shown < self._frames - 1
                if page_lags or (wish == self._drawn and not wish.playing):
                    self._news.wait()
                elif wish != self._drawn:
                    self.wish = replace(wish, seeds=())
                    return wish
                elif early > 0:
                    self._news.wait(early)
                else:
                    days = math.ceil(wish.speed / _MOST_FRAMES_A_SECOND)
                    self._due = time.monotonic() + days / wish.speed
                    self.ask(day=wish.day + days, playing=wish.day + days < wish.scenario.days)
        return None

    def _set_up(self, wish: Wish) -> None:
        self.timeline = self._baseline = None  # Free the old ones first.
        if wish.beside and wish.scenario.interventions:
            self._baseline = Timeline(baseline_of(wish.scenario), "numba")
        timeline = Timeline(wish.scenario, wish.engine)
        space = space_of(wish.scenario)
        self._canvas = Canvas.of(space, _WIDTH)
        self._space = space
        self._links = pictures.links(self._canvas, space.far_contacts(timeline.latest.internals.space_key))
        self.timeline = timeline
        self._run = wish.run

    def _frame(self, wish: Wish) -> Data:
        timeline = self.timeline
        canvas = self._canvas
        assert timeline
        for site, serotype in wish.seeds:
            timeline.seed(site, serotype)
            if self._baseline:
                self._baseline.seed(site, serotype)
        deadline = time.monotonic() + _SECONDS_A_FRAME
        timeline.go_to(min(wish.day, timeline.shown.day + 1))
        timeline.go_to(wish.day, lambda: time.monotonic() < deadline and self.wish.day == wish.day)
        day = timeline.shown.day
        agents = timeline.shown.internals.population()
        colouring = COLOURINGS[wish.colouring]
        self._drawn = replace(wish, day=day, seeds=())
        self._frames += 1
        marks = []
        agent = []
        if wish.site is not None:
            marks = canvas.locate(np.array([wish.site], np.int64)).tolist()
            agent = pictures.describe_agent(agents, wish.site, wish.scenario, self._space, day)
        baseline_image = ""
        if baseline := self._baseline:
            baseline.go_to(day)
            baseline_image = pictures.map_image(canvas, baseline.shown.internals.population(), colouring)
        return {
            "number": self._frames,
            "day": day,
            "by_hand": sum(map(len, timeline.seeds.values())),
            "image": pictures.map_image(canvas, agents, colouring),
            "size": canvas.sites.shape[::-1],
            "links": self._links if wish.shortcuts or self._space.tiling is None else "",
            "marks": marks,
            "agent": agent,
            "baseline": baseline_image,
            "readings": self._readings(wish, timeline, agents),
        }

    def _readings(self, wish: Wish, timeline: Timeline, agents: Population) -> Data | None:
        """Return the curves and the states. In a play, they are renewed less often than the map."""
        if wish.playing and time.monotonic() < self._readings_due:
            return None
        self._readings_due = time.monotonic() + _SECONDS_BETWEEN_READINGS
        day = timeline.shown.day
        curves = pictures.curves_so_far(timeline.latest, wish.count, day)
        if self._baseline:
            dotted = {"name": "", "dash": "1 3", "width": 1.4}
            curves += [curve | dotted for curve in pictures.curves_so_far(self._baseline.latest, wish.count, day)]
        return {
            "day": day,
            "playing": wish.playing,
            "curves": curves,
            "states": pictures.histories(agents, wish.scenario),
        }
