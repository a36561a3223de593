"""The numbers by which reports are compared, in groups that suit the data."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from abm.scenario import DAYS_A_YEAR
from runs.fitting.evidence import Evidence, Values, even_groups
from runs.fitting.surveillance import Reports, Surveillance

_SHARES = np.array([0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97])
_SHARES_OF_A_SEROTYPE = np.array([0.05, 0.25, 0.6])
_FEWEST_DAYS_OF_A_LONG_SERIES = 2 * DAYS_A_YEAR - 14
_PARTS_OF_A_WAVE = 8
_SURVEY_GROUPS = 3
_MOST_YEARS_APART = 20


class Summaries:
    """Turns reports into one row of numbers. The first is the logarithm of the total.

    Attributes:
        is_long: Whether the counts span years, and not one or a few waves.
        groups: What each number tells of, in words.
        observed: The row of the data.
    """

    def __init__(self, evidence: Evidence, surveillance: Surveillance) -> None:
        data = surveillance.observed
        self._edges = surveillance.edges
        self._days = evidence.periods()["days"].to_numpy()
        self.is_long = self._days.sum() >= _FEWEST_DAYS_OF_A_LONG_SERIES
        middles = surveillance.middles
        self._years = _years_of(middles)
        self._days_in_years = np.bincount(self._years, self._days)
        quarters, self._quarters = np.unique(surveillance.quarters, return_inverse=True)
        self._time_of_year = np.unique(quarters % 4, return_inverse=True)[1]
        angles = 2 * np.pi * middles / DAYS_A_YEAR
        self._harmonics = np.array([np.cos(angles), np.sin(angles), np.cos(2 * angles), np.sin(2 * angles)])
        self._parts = even_groups(np.sqrt(data.counts) + 0.1, _PARTS_OF_A_WAVE)
        self._tested = np.empty(0) if evidence.survey is None else evidence.survey.bands["tested"].to_numpy(float)
        named = dict(self._by_group(data))
        self.groups = [name for name, numbers in named.items() for _ in numbers]
        self.observed = self.of(data)

    def of(self, reports: Reports) -> Values:
        """Return the row of some reports."""
        return np.concatenate([numbers for _, numbers in self._by_group(reports)])

    def days_by(self, counts: Values, shares: Values | float = _SHARES) -> Values:
        """Return the days by which some shares of all cases had come."""
        so_far = np.append(0, np.cumsum(counts + 1e-9))
        return np.interp(shares * so_far[-1], so_far, self._edges)

    def _by_group(self, reports: Reports) -> Iterator[tuple[str, Values]]:
        counts = reports.counts
        yield "the total", np.log([counts.sum() + 1])
        yield "the timing", self.days_by(counts)
        yield "the roughness", _roughness(counts)
        if self.is_long:
            yield from self._of_years(counts)
        else:
            yield "the shape of the wave", self._shape(counts)
        if reports.typed.size:
            yield from self._of_serotypes(reports.typed)
        if reports.ages.size > 1:
            yield "the ages of the cases", _spread_out(np.cumsum(reports.ages)[:-1] / reports.ages.sum())
        if reports.positive.size:
            groups = even_groups(self._tested, _SURVEY_GROUPS)
            shares = (np.bincount(groups, reports.positive) + 0.5) / (np.bincount(groups, self._tested) + 1)
            yield "the serosurvey", np.log(-np.log(1 - shares))  # That is linear in the logarithm of the force.

    def _shape(self, counts: Values) -> Values:
        days = self.days_by(counts)
        widths = np.abs(np.delete(days - np.median(days), len(days) // 2))
        shares = np.bincount(self._parts, counts) / (counts.sum() + 1)
        return np.concatenate([np.log(widths + 1), np.sqrt(shares), np.log([(counts.max() + 1) / (counts.sum() + 1)])])

    def _of_years(self, counts: Values) -> Iterator[tuple[str, Values]]:
        usual = (counts.sum() + 1) / self._days.sum()  # Cases a day.
        yearly = np.bincount(self._years, counts) / self._days_in_years / usual
        levels = np.log(yearly + 0.05)
        yield "the yearly totals", levels
        spread = [levels.std(), levels.min(), levels.max(), _mean_step(levels)]
        yield "the spread of the yearly totals", np.array(spread)
        roots = np.sqrt(counts / self._days / usual)
        season = self._harmonics @ (roots - np.sqrt(yearly)[self._years]) / len(roots)
        of_cases = self._harmonics[:2] @ counts / (counts.sum() + 1)
        yield "the season", np.concatenate([season, of_cases, [np.hypot(*season[:2])]])
        smooth = np.convolve(roots, np.ones(5) / 5, "valid")
        yield "the peaks and troughs", np.append(np.quantile(smooth, [0.1, 0.5, 0.9]), np.mean(counts == 0))
        yield "the changes from quarter to quarter", self._of_quarters(counts, usual)

    def _of_quarters(self, counts: Values, usual: float) -> Values:
        """Return how much the level of cases steps and bends between quarters, once the season is taken out."""
        daily = np.bincount(self._quarters, counts) / np.bincount(self._quarters, self._days)
        levels = np.log(daily / usual + 0.05)
        season = np.bincount(self._time_of_year, levels) / np.bincount(self._time_of_year)
        unusual = levels - season[self._time_of_year]
        steps = [_mean_step(unusual), _mean_step(np.diff(unusual))]
        return np.log(np.array(steps) + 0.05)

    def _of_serotypes(self, typed: Values) -> Iterator[tuple[str, Values]]:
        yield "the shares of the serotypes", _spread_out(typed.sum(axis=0) / (typed.sum() + 1))
        after_the_end = np.eye(1, len(typed), len(typed) - 1)[0] * 1e-3  # One that never comes is taken to come then.
        days = [self.days_by(cases + after_the_end, _SHARES_OF_A_SEROTYPE) for cases in typed.T]
        yield "the timing of the serotypes", np.concatenate(days)
        if self.is_long:
            yearly = np.array([np.bincount(self._years, cases) for cases in typed.T]) + 0.5
            shares = yearly / yearly.sum(axis=0)
            yield "the turnover of serotypes", np.array([shares.max(axis=0).mean(), _mean_step(shares)])


def _years_of(days: Values) -> NDArray[np.int64]:
    """Number the years that have a count. A short last one joins the one before, and very many are taken in runs."""
    last = max(round(days[-1] / DAYS_A_YEAR) - 1, 1)
    years = np.minimum(days // DAYS_A_YEAR, last) // (1 + last // _MOST_YEARS_APART)
    return np.unique(years, return_inverse=True)[1]


def _mean_step(values: Values) -> float:
    steps = np.abs(np.diff(values))
    return float(steps.mean()) if steps.size else 0.0


def _spread_out(shares: Values) -> Values:
    """Apply the transform after which all shares vary alike."""
    return np.arcsin(np.sqrt(np.minimum(shares, 1)))


def _roughness(counts: Values) -> Values:
    """Return how much the counts jump where they are high, everywhere, and where they are low."""
    roots = np.sqrt(counts + 0.375)  # Anscombe's transform, after which all counts vary alike.
    jumps = np.diff(roots, 3) ** 2  # Third differences ignore an epidemic's own bend.
    levels = (roots[1:-2] + roots[2:-1]) ** 2
    by_level = [np.average(jumps, weights=levels**power) for power in (1, 0, -1)]
    relative = np.average(np.sqrt(jumps / levels), weights=np.sqrt(levels))
    return np.append(np.log(np.sqrt(by_level) + 0.1), relative)
