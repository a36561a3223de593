"""The protocol that extends a simulation, and what an intervention sees and can do."""

import math
from collections.abc import Iterable
from hashlib import sha256
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.biology import NEVER, Phase, Population
from abm.errors import InputError, report
from abm.interventions.copies import Copies
from abm.interventions.effects import Effects, Engine
from abm.interventions.measures import NO_GROUP, SERONEGATIVE, SEROPOSITIVE, case_days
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
        self,
        day: int,
        scenario: Scenario,
        name: str,
        key: int,
        space: Space,
        engine: Engine,
        effects: Effects,
        copies: Copies,
    ) -> None:
        self.day = day
        self.scenario = scenario
        self._name = name
        self._key = key
        self._space = space
        self._engine = engine
        self._effects = effects
        self._copies = copies
        self._now = day * scenario.steps_a_day
        self._agents_as_read: Population | None = None  # Until an action changes them.

    @property
    def _agents(self) -> Population:
        if self._agents_as_read is None:
            self._agents_as_read = self._engine.population()
        return self._agents_as_read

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
        return self._copies.make("phase", self._agents.phase).view(Phases)

    @property
    def serotype(self) -> NDArray[np.uint8]:
        """The serotype carried, or last carried by a host, and 0 for none."""
        return self._copies.make("serotype", self._agents.serotype)

    @property
    def had(self) -> NDArray[np.uint8]:
        """The serotypes that a host has had, with bit s - 1 for serotype s."""
        return self._copies.make("had", self._agents.had)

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
        return case_days(self._effects.measures)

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
        newest = self._sites(where)
        reached = np.zeros(self._space.sites, np.bool_)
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
        self._agents_as_read = None

    def replace_vectors(self, where: ArrayLike) -> None:
        """Put a newborn that carries nothing in the place of each vector there."""
        sites = self._sites(where)
        self._engine.replace_vectors(sites[self.is_vector[sites]])
        self._agents_as_read = None

    def change_transmission(
        self, where: ArrayLike, *, into: float = 1, out_of: float = 1, days: float = np.inf
    ) -> None:
        """Multiply the daily chances of transmission to and from some sites, by factors from 0 to 1, for some days.

        That replaces this intervention's earlier change there, and multiplies with those of others.
        """
        into = float(_checked("into", into, 1))
        out_of = float(_checked("out_of", out_of, 1))
        days = float(_checked("days", days, np.inf))
        steps = min(days * self.scenario.steps_a_day, NEVER - self._now)
        last_step = self._now + math.ceil(round(steps, 6))  # The rounding keeps 0.3 / 0.1 from becoming 4 steps.
        self._report_rounding(days, last_step)
        sites = self._sites(where)
        if len(sites) and last_step > self._now:
            self._effects.change(self._name, sites, into, out_of, last_step)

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
        serotypes = self.scenario.transmission.serotypes
        measures = self._effects.measures
        efficacy = np.array(
            [
                _checked("against_infection", against_infection, 1, serotypes),
                _checked("against_disease", against_disease, 1, serotypes),
                _checked("against_severe", against_severe, 1, serotypes),
            ],
            np.float32,
        )
        lasting = _checked("days", days, np.inf, self._space.sites)
        sites = self._enrol(where)
        self._effects.count_doses(sites)
        until = np.minimum(np.round((self.day + lasting[sites]) * self.scenario.steps_a_day), NEVER)

        still_protected = sites[measures["until"][sites] > self._now]
        is_weaker = (measures["efficacy"][still_protected, :, :serotypes] > efficacy).any()
        if np.ndim(days) == 0 and len(sites):
            self._report_rounding(float(lasting[0]), int(until[0]))
            is_weaker |= (measures["until"][still_protected] > until[0]).any()
        elif lasting[sites].any() and (until == self._now).all():
            report(self._name, ["Its protection lasts less than half a step, which rounds to none."])
        if is_weaker:
            report(self._name, ["A dose replaces the last one, which in some hosts protected better or for longer."])

        measures["efficacy"][sites, :, :serotypes] = efficacy
        measures["until"][sites] = until
        if silent_infection:
            is_infected = np.isin(self._agents.phase[sites], [Phase.LATENT, Phase.INFECTIOUS])
            measures["primed"][sites[~is_infected]] = True  # A dose during an infection adds nothing to it.

    def _report_rounding(self, days: float, last_step: int) -> None:
        lasts = last_step / self.scenario.steps_a_day - self.day
        if last_step < NEVER and abs(lasts - days) > 1e-6:
            report(self._name, [f"With dt = {self.scenario.dt:g}, its {days:g} days are rounded to {lasts:g}."])

    def _enrol(self, where: ArrayLike) -> Sites:
        """Put each living host there in its group, unless it is in one, and return their sites."""
        sites = self._sites(where)
        sites = sites[self.is_host[sites]]
        group = self._effects.measures["group"]
        new = sites[group[sites] == NO_GROUP]
        group[new] = np.where(self._agents.had[new] > 0, SEROPOSITIVE, SERONEGATIVE)
        return sites

    def _sites(self, where: ArrayLike) -> Sites:
        chosen = np.atleast_1d(where)
        count = self._space.sites
        if _is_mask(chosen, count):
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


def _is_mask(values: NDArray[Any], sites: int) -> bool:
    """Say whether an array has a yes or no for each site. With two sites, [0, 1] is taken for their numbers."""
    if values.shape != (sites,):
        return False
    return values.dtype == np.bool_ or (sites > 2 and bool(np.isin(values, (0, 1)).all()))


def _checked(name: str, values: ArrayLike, highest: float, length: int | None = None) -> NDArray[np.float64]:
    try:
        numbers = np.asarray(values, float)
        if np.all((numbers >= 0) & (numbers <= highest)):
            return np.broadcast_to(numbers, () if length is None else length)
    except (TypeError, ValueError):
        pass
    if length is None:
        raise InputError(f"{name} must be a number from 0 to {highest}.")
    raise InputError(f"{name} must be a number from 0 to {highest}, or {length} of them.")
