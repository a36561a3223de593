"""What a comparison keeps of one scenario's runs. Each batch is cut down to that as it comes in."""

from threading import Lock
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Illness
from abm.interventions import GROUP_COUNTS, SEROSTATUS
from abm.results import burden
from abm.results.ages import band_starts
from abm.results.batch import Batch, mean_table
from abm.results.burden import Values
from abm.results.record import EVENTS, Count, Replicate
from abm.results.terms import Terms
from abm.scenario import DAYS_A_YEAR, Scenario

OUTCOMES = [name for name in GROUP_COUNTS if name != "doses"]
WITH_DEATHS = [*OUTCOMES, "deaths"]
COSTED = ["dalys", "cost"]
OF_DISTRICTS = OUTCOMES[:2]
EVERYONE = "everyone"
AT_STOPS = "at stops"
WEEK = 7

_GROUP_CELLS = len(SEROSTATUS) * len(GROUP_COUNTS)
_DAILY_EVENTS = [*EVENTS, Count.FIRST_INFECTIONS, Count.SECOND_INFECTIONS, Count.LATER_INFECTIONS]


def running_totals(replicate: Replicate) -> NDArray[np.int64]:
    """Return a row of `AT_STOPS`: the counts of the vaccinated so far, and then the infections by age and illness."""
    return np.append(replicate.programme.effects.doses.groups, replicate.age_counts().sum(axis=0))


class Share(NamedTuple):
    """What is kept of some replicates. Each has a row in all but `recorded`.

    Attributes:
        totals: Of everyone, in a column for each outcome.
        groups: `GROUP_COUNTS` by serostatus.
        by_year: By year, `WITH_DEATHS` and then `COSTED`.
        by_age: By the bands that are shown, and `WITH_DEATHS`.
        by_district: By district, and `OF_DISTRICTS`.
        recorded: The user's own numbers, if it has an intervention that could record any.
    """

    totals: pd.DataFrame
    groups: NDArray[np.int64]
    by_year: Values
    by_age: Values
    by_district: Values
    recorded: pd.DataFrame | None


class Arm:
    """Takes batches in any order and from any thread. `scenario` has the days and dates of the comparison."""

    def __init__(self, scenario: Scenario, terms: Terms) -> None:
        self.scenario = scenario
        self._terms = terms
        self._lock = Lock()
        self._shares: dict[int, Share] = {}
        self._sums = np.zeros((len(Count), terms.last + 1, scenario.transmission.serotypes), np.int64)

    def add(self, batch: Batch, scenario: Scenario, *, day_0: int = 0, number: int | None = None) -> None:
        """Keep runs of a scenario that begin on `day_0` of the comparison. One may get a `number` for its replicate."""
        numbers = batch.summary.replicate if number is None else np.array([number])
        counts = _on_the_calendar(batch.counts, day_0)
        share = _Reckoning(self._terms, scenario, batch, day_0).share(counts, numbers)
        with self._lock:
            self._shares[int(numbers[0])] = share
            self._sums += counts.sum(axis=0)

    def joined(self) -> Share:
        """Return all replicates in order."""
        totals, *arrays, recorded = zip(*(self._shares[first] for first in sorted(self._shares)), strict=True)
        all_recorded = None if recorded[0] is None else pd.concat(recorded, ignore_index=True)
        groups, by_year, by_age, by_district = map(np.concatenate, arrays)
        return Share(pd.concat(totals), groups, by_year, by_age, by_district, all_recorded)

    def mean(self) -> pd.DataFrame:
        """Return the mean counts by day and serotype."""
        runs = sum(len(share.totals) for share in self._shares.values())
        return mean_table(self._sums, runs, self.scenario.start_date)


def _on_the_calendar(counts: NDArray[np.int32], day_0: int) -> NDArray[np.int32]:
    """Move the counts of some runs from their own days to those of the comparison."""
    if day_0 < 0:
        moved = counts[:, :, -day_0:].copy()
        moved[:, _DAILY_EVENTS, 0] += counts[:, _DAILY_EVENTS, :-day_0].sum(axis=2)
        return moved
    if day_0 == 0:
        return counts
    unseeded = counts[:, :, :1].copy()
    unseeded[:, Count.HOSTS_SUSCEPTIBLE] += unseeded[:, Count.NEW_INFECTIONS]
    unseeded[:, Count.HOSTS_INFECTIOUS] -= unseeded[:, Count.NEW_INFECTIONS]
    unseeded[:, _DAILY_EVENTS] = 0
    return np.concatenate([unseeded.repeat(day_0, axis=2), counts], axis=2)


class _Reckoning:
    """The arithmetic of one batch."""

    def __init__(self, terms: Terms, scenario: Scenario, batch: Batch, day_0: int) -> None:
        self._terms = terms
        self._scenario = scenario
        self._details = batch.details
        self._first_replicate = int(batch.summary.replicate[0])
        self._runs = len(batch.counts)
        self._day_0 = day_0
        self._year_starts = terms.year_starts - terms.first

    def share(self, counts: NDArray[np.int32], numbers: NDArray[np.int64]) -> Share:
        terms = self._terms
        daily = np.moveaxis(counts[:, EVENTS, terms.first :].sum(axis=3), 1, 2)  # By run, day and outcome.
        groups, by_band = self._between_stops()
        by_year, programme_cost = self._by_year(daily, by_band)
        totals = pd.DataFrame(by_year.sum(axis=1), pd.Index(numbers, name="replicate"), [*WITH_DEATHS, *COSTED])
        totals = totals.astype(dict.fromkeys(OUTCOMES, np.int64))
        totals = totals.assign(
            doses=groups[..., GROUP_COUNTS.index("doses")].sum(axis=1),
            programme_cost=programme_cost,
            **self._outbreaks(daily[..., OUTCOMES.index("symptomatic_cases")]),
        )
        return Share(totals, groups, by_year, self._by_age(by_band), self._by_district(), self._recorded(numbers))

    def _between_stops(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return the counts of the vaccinated, and the outcomes by run, year and recorded band of age."""
        shape = self._runs, len(self._year_starts) + 1
        so_far = np.zeros((*shape, _GROUP_CELLS), np.int64)
        if AT_STOPS in self._details:
            so_far = self._details[AT_STOPS].drop(columns="replicate").to_numpy().reshape(*shape, -1)
        yearly = np.diff(so_far, axis=1)
        groups = yearly[..., :_GROUP_CELLS].sum(axis=1).reshape(self._runs, len(SEROSTATUS), -1)
        bands = len(band_starts(self._scenario))
        by_illness = yearly[..., _GROUP_CELLS:].reshape(*yearly.shape[:2], bands, len(Illness))
        at_least_so_ill = np.flip(np.flip(by_illness, axis=3).cumsum(axis=3), axis=3)
        return groups, at_least_so_ill

    def _deaths(self, outcomes: burden.Outcomes) -> Values:
        if self._terms.has_fatality:
            return self._scenario.host.fatality * outcomes[..., OUTCOMES.index("infections")]
        return burden.deaths_of(outcomes, self._terms.burden)

    def _by_year(self, daily: burden.Outcomes, by_band: burden.Outcomes) -> tuple[Values, Values]:
        """Return that part of a `Share`, and how much of each run's cost is that of the interventions."""
        keys = self._terms.burden
        discounts = burden.discounts(daily.shape[1], keys)

        def yearly(values: NDArray[Any]) -> Values:
            return np.add.reduceat(values, self._year_starts, axis=1)

        lost = burden.years_lost_at(burden.AGE_WITHOUT_AGES, keys)
        if by_band.size:
            lost = burden.years_lost_by_a_death(self._deaths(by_band), band_starts(self._scenario), keys)
        deaths = self._deaths(daily)
        dalys = yearly(discounts * burden.years_of_illness(daily, keys)) + lost * yearly(discounts * deaths)
        spent = yearly(discounts * self._spending())
        cost = yearly(discounts * burden.cost_of_cases(daily, keys)) + spent
        counted = yearly(daily)
        return np.dstack([counted, self._deaths(counted), dalys, cost]), spent.sum(axis=1)

    def _spending(self) -> Values:
        """Return it by run and counted day."""
        spent = np.zeros((self._runs, self._terms.last + 1))
        if "spending" in self._details:
            table = self._details["spending"]
            np.add.at(spent, (table["replicate"] - self._first_replicate, self._days_of(table)), table["cost"])
        return spent[:, self._terms.first :]

    def _days_of(self, table: pd.DataFrame) -> NDArray[np.int64]:
        return np.maximum(table["day"].to_numpy(np.int64) + self._day_0, 0)

    def _outbreaks(self, cases: NDArray[np.int64]) -> dict[str, Any]:
        in_a_week = _running_sums(cases, WEEK)
        peak = in_a_week.max(axis=1)
        middle = self._terms.first + in_a_week.argmax(axis=1) + min(WEEK, cases.shape[1]) // 2
        has_outbreak = _running_sums(cases, DAYS_A_YEAR).max(axis=1) >= self._terms.outbreak
        return {
            "peak_cases": peak,
            "peak_day": np.where(peak > 0, middle, np.nan),
            "outbreak": has_outbreak.astype(int),
        }

    def _by_age(self, by_band: burden.Outcomes) -> Values:
        if not self._terms.ages:
            return np.zeros((self._runs, 0, len(WITH_DEATHS)))
        firsts = np.searchsorted(band_starts(self._scenario), self._terms.shown_starts)
        outcomes = np.add.reduceat(by_band.sum(axis=1), firsts, axis=1)
        return np.dstack([outcomes, self._deaths(outcomes)])

    def _by_district(self) -> Values:
        if "districts" not in self._details:
            return np.zeros((self._runs, 0, len(OF_DISTRICTS)))
        table = self._details["districts"]
        counted = table.loc[self._days_of(table) >= self._terms.first, ["new_infections", "symptomatic_cases"]]
        districts = len(table) // (self._runs * (self._scenario.days + 1))
        return counted.to_numpy(float).reshape(self._runs, -1, districts, len(OF_DISTRICTS)).sum(axis=1)

    def _recorded(self, numbers: NDArray[np.int64]) -> pd.DataFrame | None:
        if "recorded" not in self._details:
            return None
        table = self._details["recorded"]
        rows = table["replicate"].to_numpy(np.int64) - self._first_replicate
        return table.assign(replicate=numbers[rows], day=table["day"] + self._day_0)


def _running_sums(daily: NDArray[np.int64], days: int) -> NDArray[np.int64]:
    """Return those of each so many successive days of each run, or of all its days if it has fewer."""
    so_far = np.pad(daily.cumsum(axis=1), [(0, 0), (1, 0)])
    days = min(days, daily.shape[1])
    return so_far[:, days:] - so_far[:, :-days]
