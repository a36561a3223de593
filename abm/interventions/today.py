"""The protocol that extends a simulation, and what an intervention can do."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.biology import NEVER, Phase
from abm.ecology import Ecology
from abm.errors import InputError, report
from abm.interventions.arguments import efficacies, number
from abm.interventions.layers import Factors
from abm.interventions.places import TownView
from abm.scenario import HALF_LIFE, MOST_COST, MOST_MORTALITY, MOST_RATIO, Scenario, checked, highest_chance, shown
from abm.space import NO_SITES, Sites

_IS_FREE = np.array([phase not in (Phase.LATENT, Phase.INFECTIOUS) for phase in Phase])


class Intervention(Protocol):
    """Anything with these two methods can stand in a scenario's `interventions`. Each replicate gets a deep copy.

    Its `name`, or else that of its class, decides its random numbers.
    """

    def days(self, scenario: Scenario) -> Iterable[int | date]:
        """Return the days at whose end `act` is to be called. With a `start_date`, they may be dates."""

    def act(self, today: "Today") -> None:
        """Read the agents and act on them."""


class Today(TownView):
    """One replicate at the end of a day. Each array has an entry for each site, and shows the state as it is now.

    `where`, `sites` and `at` are some site numbers, or an array like those of booleans, or of 0 and 1. A call that is
    given numbers costs in proportion to them.

    Attributes:
        day: The day that has just ended.
        scenario: The parameters.
    """

    def infect(self, where: ArrayLike, serotype: int) -> None:
        """Seed a serotype: each living agent there turns infectious at once, whatever its immunity."""
        if serotype not in range(1, self.scenario.transmission.serotypes + 1):
            raise InputError(
                f"serotype is {shown(serotype)}, but must be from 1 to {self.scenario.transmission.serotypes}."
            )
        self._engine.infect(self._run.sieve.distinct(where), int(serotype))
        self._agents_as_read = None

    def replace_vectors(self, where: ArrayLike, *, now_at: ArrayLike | None = None) -> None:
        """Put a newborn that carries nothing in the place of each vector there; in a town, if it is `now_at` places."""
        sites = self._run.sieve.distinct(where)
        if self._run.ecology:
            sites = self._with_surplus(sites)
        if now_at is not None:
            sites = self._now_at(sites, self._distinct(now_at))
        if len(sites):
            self._engine.replace_vectors(np.ascontiguousarray(sites))
            self._agents_as_read = None

    def change_transmission(
        self, where: ArrayLike, *, into: ArrayLike = 1, out_of: ArrayLike = 1, days: float = np.inf
    ) -> None:
        """Multiply the daily chances of transmission to and from some sites, for some days.

        A factor is one number from 0 up, or one for each site that is given, or for each site of the space.
        It replaces this intervention's earlier change there, and multiplies with those of others.
        """
        run = self._run
        changes = run.effects.changes
        sites = run.sieve.distinct(where)
        into = run.sieve.numbers("into", into, where, changes.limit)
        out_of = run.sieve.numbers("out_of", out_of, where, changes.limit)
        days = number("days", days, lowest=0)
        now = self.day * run.steps_a_day
        steps = days * run.steps_a_day
        last_step = now + math.ceil(round(steps, 6)) if steps < NEVER - now else NEVER  # Or 0.3 / 0.1 would be 4 steps.
        if last_step - now != steps:
            self._report_rounding(days, last_step)
        if len(sites) and last_step > now:
            if (highest := max(_highest(into), _highest(out_of))) > 1:
                changes.allow_raised(run.name, sites, into, out_of, last_step)
                self._report_cap(highest)
            self._engine.note_changes(sites, changes.put(run.name, sites, into, out_of, last_step))

    def protect(
        self,
        where: ArrayLike,
        *,
        against_infection: ArrayLike = 0,
        against_disease: ArrayLike = 0,
        against_severe: ArrayLike = 0,
        days: ArrayLike = np.inf,
        half_life: float = np.inf,
        silent_infection: bool = False,
    ) -> None:
        """Give each living host there a dose, whose protection replaces any earlier one.

        An efficacy is one number, or one for each serotype. `days` is one number, or one for each site that is given,
        or for each site of the space. Until they are over, all three efficacies halve every `half_life` days.
        """
        halvings = _halvings(half_life, self._run.steps_a_day)
        efficacy = efficacies(self.scenario.transmission.serotypes, against_infection, against_disease, against_severe)
        lasting = self._run.sieve.numbers("days", days, where, math.inf, by_site=True)
        is_alike = isinstance(days, int | float) or np.ndim(days) == 0
        is_host, hosts = self._enrol(where)
        if not len(hosts):
            return
        until = self._last_step_of_all(lasting.item()) if is_alike else self._last_step_of_each(lasting, is_host)
        doses = self._run.effects.doses
        was_better, was_longer = doses.give(hosts, efficacy, until, halvings, self.day * self._run.steps_a_day)
        if was_better or (was_longer and is_alike):
            report(
                self._run.name, ["A dose replaces the last one, which in some hosts protected better or for longer."]
            )
        primed = NO_SITES
        if silent_infection:
            phases = self._engine.look("phase", hosts)
            primed = hosts.compress(_IS_FREE.take(phases))  # A dose adds nothing to an infection under way.
            doses.prime(primed)
        self._engine.note_doses(primed)

    def spray(self, places: ArrayLike, *, mortality: float, days: float) -> None:
        """Add a daily rate of death to the vectors at some places, for some whole days.

        It replaces this intervention's earlier spraying there, and adds to that of others.
        """
        mortality = _at_most("mortality", mortality, MOST_MORTALITY)
        self._ecology.spray(self._run.name, self._distinct(places), mortality, _whole_days(days))

    def control_larvae(self, places: ArrayLike, *, efficacy: float, days: float) -> None:
        """Take a share of the breeding sites from some places, for some whole days.

        It replaces this intervention's earlier control there. What others leave is multiplied.
        """
        efficacy = _at_most("efficacy", efficacy, 1)
        self._ecology.control_larvae(self._run.name, self._distinct(places), efficacy, _whole_days(days))

    def release(self, places: ArrayLike, *, ratio: float) -> None:
        """Set free adults that carry Wolbachia at some places: so many for each of a place's usual `vectors`."""
        self._ecology.release(self._distinct(places), _at_most("ratio", ratio, MOST_RATIO))
        self._engine.recount()

    def record(self, name: str, value: float) -> None:
        """Keep a number of your own for today, which becomes a row of `Results.recorded`."""
        self._run.effects.recorded.add(self.day, name, value)

    def spend(self, cost: float) -> None:
        """Add to what the interventions cost today, in the currency of the scenario's `burden`."""
        self._run.effects.spending.add(self.day, _at_most("cost", cost, MOST_COST))

    @property
    def _ecology(self) -> Ecology:
        if self._run.ecology is None:
            raise InputError(
                f'{self._run.name} changes the number of vectors. That needs a town with forcing.kind = "ecology", '
                "which without a forcing.file has constant weather."
            )
        return self._run.ecology

    def _enrol(self, where: ArrayLike) -> tuple[NDArray[np.bool_], Sites]:
        """Put each living host there in its group, unless it is in one. Say which sites hold one, and return those."""
        sites = self._run.sieve.distinct(where)
        is_host = self._engine.look("is_host", sites)
        hosts = sites.compress(is_host)
        if len(hosts):
            self._run.effects.doses.enrol(hosts, self._engine.look("had", hosts))
        return is_host, hosts

    def _last_step_of_all(self, days: float) -> NDArray[np.int64]:
        last_step = round(min((self.day + days) * self._run.steps_a_day, NEVER))
        self._report_rounding(days, last_step)
        return np.array([last_step])

    def _last_step_of_each(self, lasting: NDArray[np.float64], is_host: NDArray[np.bool_]) -> NDArray[np.int64]:
        if len(lasting) > 1:
            lasting = lasting.compress(is_host)
        steps_a_day = self._run.steps_a_day
        until = np.rint(np.minimum((self.day + lasting) * steps_a_day, NEVER)).astype(np.int64)
        if until.item(0) == self.day * steps_a_day == until.max() and lasting.any():
            report(self._run.name, ["Its protection lasts less than half a step, which rounds to none."])
        return until

    def _report_rounding(self, days: float, last_step: int) -> None:
        lasts = last_step / self._run.steps_a_day - self.day
        if last_step < NEVER and abs(lasts - days) > 1e-6:
            report(self._run.name, [f"With dt = {self.scenario.dt:g}, its {days:g} days are rounded to {lasts:g}."])

    def _report_cap(self, factor: float) -> None:
        if self._run.space.geography.has_map and factor * highest_chance(self.scenario) > 1:
            chance = "a bite's chance" if self._run.space.geography.has_places else "a contact's daily chance"
            report(self._run.name, [f"Where its factors lift {chance} above 1, that chance counts as 1."])


class PlaceboDay(Today):
    """A day without any effect, dose or record, on which hosts still join the groups of those who would get a dose."""

    def protect(self, where: ArrayLike, **_: Any) -> None:
        """Only form the groups."""
        self._enrol(where)
        self._engine.note_doses(NO_SITES)

    def _nothing(self, *_: Any, **__: Any) -> None:
        pass

    infect = replace_vectors = change_transmission = spray = control_larvae = release = record = spend = _nothing


def _at_most(name: str, value: Any, highest: float) -> float:
    found = number(name, value, lowest=0)
    if found > highest:
        raise InputError(f"{name} is {shown(value)}, but must be from 0 to {highest:g}.")
    return found


def _halvings(half_life: Any, steps_a_day: int) -> float:
    """Return how often an efficacy halves in a step."""
    if type(half_life) is float and half_life == math.inf:  # The check would take as long as a small round.
        return 0.0
    return 1 / (checked("half_life", half_life, HALF_LIFE) * steps_a_day)


def _whole_days(value: Any) -> float:
    days = number("days", value, lowest=0)
    if days < math.inf and days % 1:
        raise InputError(f"days is {days:g}, but the number of vectors changes by whole days.")
    return days


def _highest(factors: Factors) -> float:
    return factors.item() if len(factors) == 1 else factors.max()  # NumPy takes microseconds for the highest of one.
