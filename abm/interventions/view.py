"""What an intervention sees of a day, and how it picks sites."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.biology import Population
from abm.ecology import Ecology
from abm.errors import InputError, did_you_mean, report
from abm.interventions.arguments import Sieve, first_and_last, number, whole
from abm.interventions.chronicle import CASE, INFECTION
from abm.interventions.copies import Copies
from abm.interventions.effects import Effects
from abm.interventions.engine import READINGS, Engine
from abm.interventions.phases import Phases
from abm.numerics import Purpose, draws, fill_draws
from abm.scenario import DAYS_A_YEAR, NO_AGES, Scenario, has_ages, mean_life, shown
from abm.space import Sites, SiteSet, Space

_ARRAYS = (*READINGS, "age", "case_day")
TOWN_ARRAYS = ("home", "day_place", "place")
_BLOCK = 2**16  # Sites at a time, so that no array of numbers is as large as the space.


@dataclass(frozen=True, slots=True)
class Run:
    """What all days of one intervention in one replicate share."""

    name: str
    scenario: Scenario
    steps_a_day: int
    key: int
    space: Space
    effects: Effects
    found: SiteSet
    sieve: Sieve
    copies: Copies
    ecology: Ecology | None


_OLDEST_IN_YEARS = 100  # An age up to this was probably meant in years.


class View:
    """The half of `Today` that changes nothing."""

    _agents_as_read: Population | None = None  # Until an action changes them.

    def __init__(self, day: int, run: Run, engine: Engine) -> None:
        self.day = day
        self.scenario = run.scenario
        self._run = run
        self._engine = engine

    # Arrays with an entry for each site.

    @property
    def _agents(self) -> Population:
        if self._agents_as_read is None:
            self._agents_as_read = self._engine.population().take(slice(self._run.space.sites))
        return self._agents_as_read

    @property
    def is_host(self) -> NDArray[np.bool_]:
        """Whether a living host is there."""
        return self._agents.is_living_host

    @property
    def is_vector(self) -> NDArray[np.bool_]:
        """Whether a vector is there."""
        if self._run.ecology and self._run.ecology.sites > self._run.space.sites:
            note = "Its arrays show only the first of the vectors that a site stands for. today.abundance counts all."
            report(self._run.name, [note])
        return ~self._agents.is_host

    @property
    def phase(self) -> NDArray[np.uint8]:
        """An `abm.Phase`. It can be compared with the word that tables have for one, such as "infectious"."""
        return self._run.copies.make("phase", self._agents.phase).view(Phases)

    @property
    def serotype(self) -> NDArray[np.uint8]:
        """The serotype carried, or last carried by a host, and 0 for none."""
        return self._run.copies.make("serotype", self._agents.serotype)

    @property
    def had(self) -> NDArray[np.uint8]:
        """The serotypes that a host has had, with bit s - 1 for serotype s."""
        return self._run.copies.make("had", self._agents.had)

    @property
    def age(self) -> NDArray[np.float64]:
        """A host's age in days, and NaN where there is none."""
        return self._agents.ages(self.scenario, self.day)

    @property
    def case_day(self) -> NDArray[np.int32]:
        """The day of a host's latest infection with symptoms, and -1 if it has had none."""
        return self._case_days(None)

    def around(self, where: ArrayLike, steps: int) -> NDArray[np.bool_]:
        """Say which sites are at most some steps from the given ones. A shortcut is no step."""
        reached = np.zeros(self._run.space.sites, np.bool_)
        reached[self.near(where, max(steps, 0))] = True
        return reached

    # The same for all sites, or only at some, in the order in which those are given.

    def look(self, name: str, *, at: ArrayLike | None = None) -> NDArray[Any]:
        """Return one of the arrays by its name, such as "phase", or only its entries at some sites."""
        if name not in _ARRAYS and name not in TOWN_ARRAYS:
            known = (*_ARRAYS, *TOWN_ARRAYS) if self._run.space.geography.has_places else _ARRAYS
            raise InputError(
                f"today has no array {shown(name)}.{did_you_mean(str(name), known)} It has {', '.join(known)}."
            )
        if at is None:
            return getattr(self, name)
        sites = self._run.sieve.given(at)
        values: NDArray[Any]
        if name == "case_day":
            values = self._case_days(sites)
        elif name == "age":
            values = self._engine.population(sites).ages(self.scenario, self.day)
        elif name == "phase":
            values = self._engine.look(name, sites).view(Phases)
        else:
            values = self._engine.look(name, sites)
        return values if sites is at else shaped_like(at, values)

    def random(self, purpose: str = "", *, at: ArrayLike | None = None) -> NDArray[np.float64]:
        """Return a uniform number for each site, fixed by the replicate, the intervention, the day and the purpose."""
        run = self._run
        if type(purpose) is not str and isinstance(purpose, np.ndarray | list | range):
            raise InputError("random takes a purpose first, which is any word. For some sites, write random(at=sites).")
        stream = _stream_of(f"{run.name}/{purpose}")
        if at is None:
            return draws(run.key, stream, run.space.sites, step=self.day)
        sites = run.sieve.given(at)
        values = np.empty(len(sites))
        fill_draws(values, run.key, stream, self.day, sites)
        return values if sites is at else shaped_like(at, values)

    def within(
        self, rows: tuple[int, int], columns: tuple[int, int], *, at: ArrayLike | None = None
    ) -> NDArray[np.bool_]:
        """Say which sites lie from a first to a last row and column."""
        space = self._run.space
        rows = first_and_last("rows", rows)
        columns = first_and_last("columns", columns)
        if rows[0] > rows[1] or columns[0] > columns[1]:
            report(self._run.name, ["within finds no site, since a first row or column lies after its last."])
        if at is None:
            return np.concatenate([space.within(rows, columns, sites) for sites in in_blocks(space.sites)])
        return shaped_like(at, space.within(rows, columns, self._run.sieve.given(at)))

    # Site numbers, each once and in order.

    def cases(self, first_day: int, last_day: int) -> Sites:
        """Return the hosts whose infection with symptoms began from one day to another, both included.

        A host that a newborn has replaced since is left out.
        """
        return self._infected(first_day, last_day, CASE)

    def infections(self, first_day: int, last_day: int) -> Sites:
        """Return the same for infections with or without symptoms."""
        return self._infected(first_day, last_day, INFECTION)

    def aged(self, low: float, high: float) -> Sites:
        """Return the living hosts whose age in days is at least `low`, and below `high`."""
        low = number("low", low)
        high = number("high", high)
        if not has_ages(self.scenario):
            raise InputError(f"{self._run.name} goes by age, but {NO_AGES}.")
        if high <= low:
            report(self._run.name, ["aged(low, high) leaves out high itself, so it finds nobody unless low is lower."])
        elif high <= _OLDEST_IN_YEARS and mean_life(self.scenario) > 10 * DAYS_A_YEAR:
            report(self._run.name, [f"aged takes days, so it finds only infants below {high:g} days."])
        return self._engine.aged(low, high, self._run.found)

    def near(self, sites: ArrayLike, steps: int) -> Sites:
        """Return the sites that are at most some steps from the given ones, those included. A shortcut is no step."""
        run = self._run
        steps = whole("steps", steps, lowest=0)
        if run.space.geography.has_neighbours:
            return (self._engine.edges or run.space).near(run.sieve.given(sites), steps, run.found)
        if steps:
            report(run.name, ["A mixed space has no neighbours, so no site is near another."])
        return run.sieve.distinct(sites).copy()

    def sites_of(self, nodes: Iterable[Any]) -> Sites:
        """Return the site of each of some nodes of your own network, given their labels, in their order."""
        labels = [nodes] if isinstance(nodes, str) or not isinstance(nodes, Iterable) else list(nodes)
        return self._run.space.geography.sites_of(labels)

    def _infected(self, first_day: int, last_day: int, kind: int) -> Sites:
        first_day = whole("first_day", first_day)
        last_day = whole("last_day", last_day)
        chronicle = self._run.effects.chronicle
        since = chronicle.cases_since if kind == CASE else chronicle.infections_since
        if since and first_day < since:
            report(self._run.name, [f"The run has not kept its infections from before day {since}."])
        self._engine.update_chronicle()
        return chronicle.hosts(first_day, last_day, kind, self._run.found)

    def _case_days(self, sites: Sites | None) -> NDArray[np.int32]:
        chronicle = self._run.effects.chronicle
        self._engine.update_chronicle()
        days = chronicle.case_days(sites)
        if (since := chronicle.cases_since) and (days < 0).any():
            report(
                self._run.name,
                [f"case_day knows no case before day {since}, as the run had no intervention until then."],
            )
        return days


def in_blocks(sites: int) -> Iterable[Sites]:
    """Yield the numbers of so many sites, some at a time."""
    for start in range(0, sites, _BLOCK):
        yield np.arange(start, min(start + _BLOCK, sites))


@lru_cache(maxsize=1024)
def _stream_of(name: str) -> int:
    return int(Purpose.INTERVENTION) + int.from_bytes(sha256(name.encode()).digest()[:7])


def shaped_like(at: Any, values: NDArray[Any]) -> Any:
    """Return values as indexing by `at` would: a single one for a single site, and rows for rows."""
    shape = (len(at),) if isinstance(at, set | frozenset) else np.shape(at)
    return values if len(shape) == 1 else values.reshape(shape)[()]
