"""What a serosurvey comes to: the catalytic model, in which a constant force of infection acts from birth."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.display import TextTable, ages_in_words, as_html, counted, one_line, percent

_END_OF_LIFE = 90.0
_SHORTEST_OPEN_BAND = 15.0
_MOST_BANDS = 120


@dataclass(frozen=True, eq=False, repr=False)
class Serosurvey:
    """The result of `runs.force_of_infection`.

    Attributes:
        force: The force of infection a year, of all serotypes together. It is inf if the survey sets no limit.
        low: The low end of its 95% profile-likelihood interval.
        high: The high end.
        bands: For the ages from `age_from` to under `age_to`, those `tested` and `positive`, and the `fitted` share.
        sensitivity: The share of the once infected who test positive.
        specificity: The share of the never infected who test negative.
        doubts: Sentences on a bad fit, and on what the survey cannot tell.
    """

    force: float
    low: float
    high: float
    bands: pd.DataFrame
    sensitivity: float
    specificity: float
    doubts: list[str]

    def __repr__(self) -> str:
        people = f"{self.bands['tested'].sum():,} people"
        doubts = counted(len(self.doubts), "doubt")
        return one_line(f"Serosurvey of {people}: a force of infection of {_estimate(self)}, with {doubts}")

    def _repr_html_(self) -> str:
        return as_html("Serosurvey", [*serosurvey_overview(self), *(f"Doubt: {doubt}" for doubt in self.doubts)])


def serosurvey_overview(survey: Serosurvey) -> list[str | TextTable]:
    """Return the bands, and the estimate."""
    rows = [
        [ages_in_words(start, end), f"{tested:,}", f"{positive:,}", percent(positive / tested), percent(fitted)]
        for start, end, tested, positive, fitted in by_whole_years(survey.bands).itertuples(index=False)
    ]
    parts: list[str | TextTable] = [
        TextTable(["Age", "Tested", "Positive", "Share", "Fitted"], rows),
        f"The force of infection, of all serotypes together, is {_estimate(survey)}.",
    ]
    if 0 < survey.force < math.inf:
        parts.append(
            f"So {percent(-math.expm1(-survey.force))} of those who were never infected are infected each year."
        )
    if min(survey.sensitivity, survey.specificity) < 1:
        parts.append(
            f"It allows for a sensitivity of {survey.sensitivity:g} and a specificity of {survey.specificity:g}."
        )
    return parts


def never_infected(force: ArrayLike, start: ArrayLike, end: ArrayLike) -> NDArray[np.float64]:
    """Return the mean of exp(-force * age) over bands of age.

    Ages are spread evenly over a band. In an open one they thin out evenly, to none at the end of life.
    """
    force = np.minimum(force, 1e100)  # So that no time at all under an endless force infects nobody.
    across = np.maximum(force * _widths(start, end), 1e-200)
    even = -np.expm1(-across) / across
    thinned = np.where(across < 1e-5, 1 - across / 3, 2 * (1 - even) / across)
    return np.exp(-force * np.asarray(start)) * np.where(np.isinf(end), thinned, even)


def share_positive(uninfected: NDArray[np.float64], sensitivity: float, specificity: float) -> NDArray[np.float64]:
    """Return the share that tests positive, where a share was never infected."""
    return sensitivity * (1 - uninfected) + (1 - specificity) * uninfected


def mean_ages(bands: pd.DataFrame) -> NDArray[np.float64]:
    """Return the mean age in each band."""
    start, end = bands["age_from"].to_numpy(), bands["age_to"].to_numpy()
    return start + _widths(start, end) / np.where(np.isinf(end), 3, 2)


def by_whole_years(bands: pd.DataFrame) -> pd.DataFrame:
    """Return bands as they are, or if they are very many, as exact ages make them, joined by year at their mean age."""
    if len(bands) <= _MOST_BANDS:
        return bands
    ages = mean_ages(bands)
    of_a_person = bands.assign(age_from=ages, age_to=ages).drop(columns=["tested", "positive"])
    counts = bands[["tested", "positive"]].groupby(ages // 1).sum()
    means = of_a_person.mul(bands["tested"], axis=0).groupby(ages // 1).sum().div(counts["tested"], axis=0)
    return means.join(counts)[bands.columns].reset_index(drop=True)


def _widths(start: ArrayLike, end: ArrayLike) -> NDArray[np.float64]:
    rest_of_life = np.maximum(np.subtract(_END_OF_LIFE, start), _SHORTEST_OPEN_BAND)
    return np.where(np.isinf(end), rest_of_life, np.subtract(end, start))


def _estimate(survey: Serosurvey) -> str:
    if survey.force == math.inf:
        return f"at least {survey.low:.3g} a year (the low end of its 95% interval)"
    high = "no limit" if survey.high == math.inf else f"{survey.high:.3g}"
    return f"{survey.force:.3g} a year (95% interval {survey.low:.3g} to {high})"
