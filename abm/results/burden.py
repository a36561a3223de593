"""From cases to deaths, disability-adjusted life years (DALYs) and money."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.results.ages import OLDEST
from abm.results.terms import YEARS_OF_A_BAND
from abm.scenario import DAYS_A_YEAR, YEARS_BETWEEN_AGES, BurdenKeys

AGE_WITHOUT_AGES = 30  # Years. An assumption, near the median age of the world.

Values = NDArray[np.float64]
Outcomes = NDArray[Any]
"""Infections, symptomatic cases and severe cases, along the last axis."""


def _by_severity(outcomes: Outcomes, of_a_mild_case: float, of_a_severe_case: float) -> Values:
    _, cases, severe = np.moveaxis(outcomes, -1, 0)
    return of_a_mild_case * (cases - severe) + of_a_severe_case * severe


def deaths_of(outcomes: Outcomes, burden: BurdenKeys) -> Values:
    """Return those to be expected of the cases."""
    return _by_severity(outcomes, *burden.case_fatality)


def years_of_illness(outcomes: Outcomes, burden: BurdenKeys) -> Values:
    """Return the years lived with disability."""
    return _by_severity(outcomes, *np.multiply(burden.disability_weights, burden.durations) / DAYS_A_YEAR)


def cost_of_cases(outcomes: Outcomes, burden: BurdenKeys) -> Values:
    """Return it in the burden's currency."""
    return _by_severity(outcomes, *burden.case_cost)


def discounts(days: int, burden: BurdenKeys) -> Values:
    """Return what each of so many days counts for on the first."""
    return (1 + burden.discount_rate) ** (-np.arange(days) / DAYS_A_YEAR)


def years_lost_at(ages: Any, burden: BurdenKeys) -> Values:
    """Return the years of life that a death loses, discounted to its day."""
    table = burden.life_expectancy
    years = np.interp(ages, YEARS_BETWEEN_AGES * np.arange(len(table)), table)
    force = math.log1p(burden.discount_rate)
    return -np.expm1(-force * years) / force if force else years


def years_lost_by_a_death(deaths: Values, band_starts: Values, burden: BurdenKeys) -> Values:
    """Return their mean, given the deaths in some bands of age along the last axis."""
    middles = (np.minimum(band_starts, OLDEST) // YEARS_OF_A_BAND + 0.5) * YEARS_OF_A_BAND
    in_all = deaths.sum(axis=-1)
    return deaths @ years_lost_at(middles, burden) / np.where(in_all > 0, in_all, 1)
