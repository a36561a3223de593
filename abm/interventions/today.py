"""The protocol that extends a simulation, and what an intervention sees and can do."""

import math
from collections.abc import Iterable
from functools import cached_property
from hashlib import sha256
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.biology import NEVER, Phase, Population
from abm.errors import InputError, report
from abm.interventions.effects import Effects, Engine
from abm.interventions.phases import Phases
from abm.numerics import Purpose, draws
from abm.scenario import Scenario
from abm.space import Sites, Space


class Intervention(Protocol):
    """Anything with these two methods can stand in a scenario's `interventions`. Each replicate gets a deep copy.

    Its `name`, or else that of its class, decides its random numbers.
    """

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days at whose end `act` is to be called."""

    def act(self, today: "Today") -> None:
        """Read the agents and act on them."""


class Today:
    """One replicate at the end of a day. Each array has an entry for each site, and shows the state as it is now.

    `where` is an array like those of booleans, or of 0 and 1, or some site numbers.

    Attributes:
        day: The day that has just ended.
        scenario: The parameters.
    """

    def __init__(
        self, day: int, scenario: Scenario, name: str, key: int, space: Space, engine: Engine, effects: Effects
    ) -> None:
        self.day, self.scenario = day, scenario
        self._name, self._key, self._space, self._engine, self._effects = name, key, space, engine, effects
        self._copies: list[tuple[str, NDArray[np.uint8], NDArray[np.uint8]]] = []

    @cached_property
    def _agents(self) -> Population:
        return self._engine.population()

    @property
    def is_host(self) -> NDArray[np.bool_]:
        """Whether a living host is there."""
        return self._agents.is_living_host

    @property
    def is_vector(self) -> NDArray[np.bool_]:
        """Whether a vector is there."""
        return ~self._agents.is_host

    @property
    def phase(self) -> NDArray[np.uint8]:
        """An `abm.Phase`. It can be compared with the word that tables have for one, such as "infectious"."""
        return self._copy_of("phase").view(Phases)

    @property
    def serotype(self) -> NDArray[np.uint8]:
        """The serotype carried, or last carried by a host, and 0 for none."""
        return self._copy_of("serotype")

    @property
    def had(self) -> NDArray[np.uint8]:
        """The serotypes that a host has had, with bit s - 1 for serotype s."""
        return self._copy_of("had")

    @property
    def age(self) -> NDArray[np.float64]:
        """A host's age in days, and NaN where there is none."""
        return self._agents.ages(self.scenario, self.day)

    @property
    def case_day(self) -> NDArray[np.int32]:
        """The day of a host's latest infection with symptoms, and -1 if it has had none."""
        if since := self._effects.cases_since[0]:
            report(
                self._name, [f"case_day knows no case before day {since}, as the run had no intervention until then."]
            )
        return self._case_days()

    def _case_days(self) -> NDArray[np.int32]:
        return self._effects.measures["case"] - 1

    def random(self, purpose: str = "") -> NDArray[np.float64]:
        """Return a uniform number for each site, fixed by the replicate, the intervention, the day and the purpose."""
        stream = int.from_bytes(sha256(f"{self._name}/{purpose}".encode()).digest()[:7])
        return draws(self._key, Purpose.INTERVENTION + stream, self._space.sites, step=self.day)

    def within(self, rows: tuple[int, int], columns: tuple[int, int]) -> NDArray[np.bool_]:
        """Say which sites lie from a first to a last row and column."""
        row, column = self._space.cells()
        return (rows[0] <= row) & (row <= rows[1]) & (columns[0] <= column) & (column <= columns[1])

    def around(self, where: ArrayLike, steps: int) -> NDArray[np.bool_]:
        """Say which sites are at most some steps from the given ones. A shortcut is no step."""
        reached, newest = np.zeros(self._space.sites, np.bool_), self._sites(where)
        reached[newest] = True
        for _ in range(steps):
            beside = self._engine.neighbours(newest)
            newest = np.unique(beside[~reached[beside]])
            reached[newest] = True
        return reached

    def infect(self, where: ArrayLike, serotype: int) -> None:
        """Seed a serotype: each living agent there turns infectious at once, whatever its immunity."""
        if serotype not in range(1, self.scenario.transmission.serotypes + 1):
            raise InputError(f"serotype is {serotype}, but must be from 1 to {self.scenario.transmission.serotypes}.")
        self._engine.infect(self._sites(where), int(serotype))
        vars(self).pop("_agents", None)

    def replace_vectors(self, where: ArrayLike) -> None:
        """Put a newborn that carries nothing in the place of each vector there."""
        sites = self._sites(where)
        self._engine.replace_vectors(sites[self.is_vector[sites]])
        vars(self).pop("_agents", None)

    def change_transmission(
        self, where: ArrayLike, *, into: float = 1, out_of: float = 1, days: float = np.inf
    ) -> None:
        """Multiply the daily chances of transmission to and from some sites, by factors from 0 to 1, for some days.

        That replaces this intervention's earlier change there, and multiplies with those of others.
        """
        into, out_of = float(_checked("into", into, 1)), float(_checked("out_of", out_of, 1))
        now, days = self.day * self.scenario.steps_a_day, float(_checked("days", days, np.inf))
        steps = math.ceil(round(min(days * self.scenario.steps_a_day, NEVER - now), 6))
        self._report_rounding(days, now + steps)
        if len(sites := self._sites(where)) and steps:
            self._effects.change(self._name, sites, into, out_of, now + steps)

    def protect(
        self,
        where: ArrayLike,
        *,
        against_infection: ArrayLike = 0,
        against_disease: ArrayLike = 0,
        against_severe: ArrayLike = 0,
        days: ArrayLike = np.inf,
        silent_infection: bool = False,
    ) -> None:
        """Give each living host there a dose, whose protection replaces any earlier one.

        An efficacy is one number, or one for each serotype. `days` is one number, or one for each site.
        """
        serotypes, measures = self.scenario.transmission.serotypes, self._effects.measures
        given = {
            "against_infection": against_infection,
            "against_disease": against_disease,
            "against_severe": against_severe,
        }
        efficacy = [_checked(name, value, 1, serotypes) for name, value in given.items()]
        lasting = _checked("days", days, np.inf, len(measures))
        sites = self._enrol(where)
        self._effects.groups[:, 0] += np.bincount(measures["group"][sites], minlength=3)[1:]
        now = self.day * self.scenario.steps_a_day
        until = np.minimum(np.round((self.day + lasting[sites]) * self.scenario.steps_a_day), NEVER)
        earlier = sites[measures["until"][sites] > now]
        is_weaker = (measures["efficacy"][earlier, :, :serotypes] > np.array(efficacy, np.float32)).any()
        if np.ndim(days) == 0 and len(sites):
            self._report_rounding(float(lasting[0]), int(until[0]))
            is_weaker |= (measures["until"][earlier] > until[0]).any()
        elif lasting[sites].any() and (until == now).all():
            report(self._name, ["Its protection lasts less than half a step, which rounds to none."])
        if is_weaker:
            report(self._name, ["A dose replaces the last one, which in some hosts protected better or for longer."])
        measures["efficacy"][sites, :, :serotypes] = efficacy
        measures["until"][sites] = until
        if silent_infection:  # A dose during an infection adds nothing to it.
            measures["primed"][sites[~np.isin(self._agents.phase[sites], [Phase.LATENT, Phase.INFECTIOUS])]] = True

    def _report_rounding(self, days: float, last_step: int) -> None:
        lasts = last_step / self.scenario.steps_a_day - self.day
        if last_step < NEVER and abs(lasts - days) > 1e-6:
            report(self._name, [f"With dt = {self.scenario.dt:g}, its {days:g} days are rounded to {lasts:g}."])

    def _copy_of(self, name: str) -> NDArray[np.uint8]:
        original = getattr(self._agents, name)
        copy = original.copy()
        self._copies = [*self._copies[-5:], (name, copy, original)]  # A loop over sites must not pile them up.
        return copy

    def _report_edited_copies(self) -> None:
        for name, copy, original in self._copies:
            if not np.array_equal(copy, original):
                advice = "Use infect, protect, change_transmission or replace_vectors."
                report(self._name, [f"It writes to today.{name}, which is a copy, so no agent changes. {advice}"])

    def _enrol(self, where: ArrayLike) -> Sites:
        """Put each living host there in its group, unless it is in one, and return their sites."""
        sites, group = self._sites(where), self._effects.measures["group"]
        sites = sites[self.is_host[sites]]
        new = sites[group[sites] == 0]
        group[new] = 1 + (self._agents.had[new] > 0)
        return sites

    def _sites(self, where: ArrayLike) -> Sites:
        chosen, count = np.atleast_1d(where), self._space.sites
        if chosen.shape == (count,) and (chosen.dtype == np.bool_ or (count > 2 and np.isin(chosen, (0, 1)).all())):
            return np.flatnonzero(chosen)
        if chosen.size and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= count):
            raise InputError(f"{self._name} must give {count:,} booleans, or site numbers from 0 to {count - 1:,}.")
        return np.unique(chosen).astype(np.int64)


class PlaceboDay(Today):
    """A day without any effect or dose, on which hosts still join the groups of those who would get one."""

    def protect(self, where: ArrayLike, **_: Any) -> None:
        """Only form the groups."""
        self._enrol(where)

    def _nothing(self, *_: Any, **__: Any) -> None:
        pass

    infect = replace_vectors = change_transmission = _nothing


def _checked(name: str, values: ArrayLike, highest: float, length: int | None = None) -> NDArray[np.float64]:
    try:
        numbers = np.asarray(values, float)
        if np.all((numbers >= 0) & (numbers <= highest)):
            return np.broadcast_to(numbers, () if length is None else length)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a number from 0 to {highest}" + f", or {length} of them" * bool(length) + ".")
