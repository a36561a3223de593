"""From a run of the agents to what clinics and a serosurvey would have reported of it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm import Scenario
from abm.biology import Illness
from abm.fast import FastEngine, Setting
from abm.results import OLDEST, Count, histories_by_age
from abm.scenario import DAYS_A_YEAR, Drawn, Duration
from runs.fitting.evidence import Evidence, Values

_QUARTER = DAYS_A_YEAR / 4
_HARDLY_ANY = 1e-4  # The share of delays that are longer than the longest that is drawn.
_PAST_ALL_AGES = 150


class Truth(NamedTuple):
    """What happened in a run.

    Attributes:
        cases: The symptomatic cases, by the period in which they would be reported and by serotype - 1.
        ages: Those in each of the evidence's age groups, if it has any.
        seropositive: The share in each band of the serosurvey, if there is one.
        force: The force of infection a year, of all serotypes together, from day 0 on.
    """

    cases: NDArray[np.int64]
    ages: Values
    seropositive: Values
    force: float


class Reports(NamedTuple):
    """The data, or data like them. What the evidence lacks is empty."""

    counts: Values
    typed: Values
    ages: Values
    positive: Values


class Scatter(NamedTuple):
    """The coefficients of variation of reporting: from period to period, and of its level from quarter to quarter."""

    noise: float
    drift: float = 0

    @classmethod
    def of(cls, values: Mapping[str, float]) -> Self:
        """Return those among some values of the unknowns."""
        return cls(values["noise"], values.get("drift", 0))


class Surveillance:
    """How the evidence came about: which days were counted, how late, and how many cases were typed.

    Attributes:
        starts: The day on which each row of counts begins, from the first date.
        ends: The day after its last.
        edges: The day on which each period begins, and the day after the last.
        middles: The day in the middle of each period.
        quarters: The quarter of a year in which that lies, counted from the first date.
        observed: The real reports.
    """

    def __init__(self, evidence: Evidence, delay: Duration) -> None:
        rows = evidence.rows
        self._evidence = evidence
        self._first = evidence.first
        self.starts = (rows["date"] - rows["date"].iloc[0]).dt.days.to_numpy()
        self.ends = self.starts + rows["days"].to_numpy()
        self._first_rows = np.unique(evidence.period, return_index=True)[1]
        periods = evidence.periods()
        self.edges = np.append(self.starts[self._first_rows], self.ends[-1])
        self.middles = self.edges[:-1] + periods["days"].to_numpy() / 2
        self.quarters = (self.middles // _QUARTER).astype(int)
        self._delay = _chances_of(delay) if isinstance(delay, Drawn) else round(delay)
        counts = periods["cases"].to_numpy(float)
        self.observed = Reports(
            counts,
            np.empty((len(counts), 0)) if evidence.typed is None else evidence.typed,
            np.empty(0) if evidence.ages is None else _by_group(evidence.ages, evidence.ages["cases"]),
            np.empty(0) if evidence.survey is None else evidence.survey.bands["positive"].to_numpy(float),
        )
        with_cases = np.flatnonzero(counts)
        shares = np.minimum(self.observed.typed.sum(axis=1)[with_cases] / counts[with_cases], 1)
        self._share_typed = np.interp(np.arange(len(counts)), with_cases, shares)
        self._tested = np.empty(0, int) if evidence.survey is None else evidence.survey.bands["tested"].to_numpy(int)
        self._years_in_bands = _years_in_bands(evidence)

    @property
    def band_edges(self) -> list[float]:
        """What a run needs for `record.ages`."""
        ages = self._evidence.ages
        if ages is None:
            return []
        return sorted({0, *ages["age_from"], *np.minimum(ages["age_to"], _PAST_ALL_AGES)})

    def watch(self, scenario: Scenario, replicate: int, rng: np.random.Generator) -> Truth:
        """Run a scenario that has a `start_date`, and records ages at `band_edges`."""
        evidence = self._evidence
        day_0: date = scenario.start_date  # type: ignore[assignment]
        lead = (self._first - day_0).days
        survey_day = (evidence.survey.date - day_0).days if evidence.survey else None
        stops = [] if evidence.ages is None else [max(lead - 1, 0), lead + int(self.ends[-1]) - 1]
        engine = FastEngine(Setting(scenario), replicate)
        cases_by_age = []
        seropositive = np.empty(0)
        for day in sorted({*stops, scenario.days, survey_day or 0}):
            engine.run_to(day)
            if day in stops:
                cases_by_age.append(engine.age_counts()[..., Illness.MILD :].sum(axis=(0, 2)))
            if day == survey_day:
                seropositive = self._seropositive(histories_by_age(scenario, engine.population, day))
        daily = self._delayed(engine.counts[Count.SYMPTOMATIC_CASES], rng)
        so_far = np.vstack([np.zeros_like(daily[:1]), daily.cumsum(axis=0)])
        by_row = so_far[np.maximum(self.ends + lead, 0)] - so_far[np.maximum(self.starts + lead, 0)]
        cases = np.add.reduceat(by_row, self._first_rows) * np.isin(range(daily.shape[1]), evidence.serotypes)
        ages = np.empty(0)
        if evidence.ages is not None:
            by_band = cases_by_age[-1] - cases_by_age[0]
            bands = np.searchsorted(self.band_edges, evidence.ages["age_from"])
            ages = _by_group(evidence.ages, by_band[bands])
            cases = rng.binomial(cases, ages.sum() / max(by_band.sum(), 1))  # Other ages are not counted.
        return Truth(cases, ages, seropositive, _force_in(engine.counts))

    def _seropositive(self, census: NDArray[np.int64]) -> Values:
        hosts = census.sum(axis=1)
        ages = np.flatnonzero(hosts)
        if not len(ages):
            return np.zeros(len(self._tested))
        shares = np.interp(np.arange(OLDEST + 1), ages, 1 - census[ages, 0] / hosts[ages])
        weights = self._years_in_bands * (hosts + 1e-9)  # A band in which nobody is takes the nearest ages' share.
        return weights @ shares / weights.sum(axis=1)

    def _delayed(self, daily: NDArray[np.int32], rng: np.random.Generator) -> NDArray[np.int64]:
        """Move each case from the day of its infection to that of its report."""
        if isinstance(self._delay, int):
            return np.pad(daily.astype(np.int64), [(self._delay, 0), (0, 0)])
        days, serotypes = np.nonzero(daily)
        by_delay = rng.multinomial(daily[days, serotypes], self._delay)
        delayed = np.zeros((len(daily) + len(self._delay), daily.shape[1]), np.int64)
        for delay, cases in enumerate(by_delay.T):
            delayed[days + delay, serotypes] += cases
        return delayed

    def report(self, truth: Truth, reporting: float, scatter: Scatter, rng: np.random.Generator) -> Reports:
        """Draw what is reported of a run."""
        counts = self.count(truth.cases.sum(axis=1), reporting, scatter, rng)
        _, typed, ages, positive = self.observed
        if typed.size:
            typed = rng.multinomial(rng.binomial(counts, self._share_typed), _shares_of(truth.cases)).astype(float)
        if ages.size:
            ages = rng.multinomial(round(ages.sum()), _shares_of(truth.ages)).astype(float)
        if survey := self._evidence.survey:
            chances = survey.chances_to_test_positive(truth.seropositive)
            positive = rng.binomial(self._tested, np.clip(chances, 0, 1)).astype(float)
        return Reports(counts.astype(float), typed, ages, positive)

    def count(
        self, cases: NDArray[np.int64], reporting: float, scatter: Scatter, rng: np.random.Generator
    ) -> NDArray[np.int64]:
        """Draw how many of each period's cases are counted."""
        chances = reporting * _factors(scatter.noise, len(cases), rng)
        if scatter.drift:  # A level is drawn a quarter apart from the last, and straight lines join them.
            days = np.arange(-rng.random() * _QUARTER, self.middles[-1] + _QUARTER, _QUARTER)
            chances *= np.interp(self.middles, days, _factors(scatter.drift, len(days), rng))
        return rng.binomial(cases, np.minimum(chances, 1))


def _factors(spread: float, count: int, rng: np.random.Generator) -> Values:
    """Draw some with a mean of 1 and a given coefficient of variation."""
    variance = max(spread, 1e-6) ** 2
    return rng.gamma(1 / variance, variance, count)


def _by_group(ages: pd.DataFrame, cases: ArrayLike) -> Values:
    return np.bincount(ages["group"], cases).astype(float)


def _shares_of(counts: NDArray[Any]) -> Values:
    """Return them along the last axis, and even ones where there is no count."""
    never_zero = counts + 1e-12
    return never_zero / never_zero.sum(axis=-1, keepdims=True)


def _force_in(counts: NDArray[np.int32]) -> float:
    """Return the infections for each year that a host spent without having had their serotype."""
    years_at_risk = counts[Count.HOSTS_SUSCEPTIBLE].sum(axis=0) / DAYS_A_YEAR
    return float((counts[Count.NEW_INFECTIONS].sum(axis=0) / np.maximum(years_at_risk, 1)).sum())


def _chances_of(delay: Drawn) -> Values:
    """Return the chance of each whole number of days."""
    from scipy import stats  # noqa: PLC0415  # A heavy library, which workers do without.

    shape = delay.shape or 1
    law = stats.gamma(shape, scale=delay.mean / shape)
    chances = np.diff(law.cdf(np.arange(-0.5, law.isf(_HARDLY_ANY) + 1)))
    return chances / chances.sum()


def _years_in_bands(evidence: Evidence) -> Values:
    """Return how much of each year of age lies in each band of the survey. A bare age is the year about it."""
    if evidence.survey is None:
        return np.empty((0, OLDEST + 1))
    low, high = evidence.survey.bands[["age_from", "age_to"]].to_numpy(float).T[..., np.newaxis]
    low, high = np.where(low == high, [low - 0.5, high + 0.5], [low, high])
    years = np.arange(OLDEST + 1)
    return np.maximum(np.minimum(high, years + 1) - np.maximum(np.minimum(low, OLDEST), years), 0)
