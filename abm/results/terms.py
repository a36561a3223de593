"""What a comparison counts: from which day, in which years and bands of age, and at what value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abm.results.ages import OLDEST
from abm.scenario import DAYS_A_YEAR, BurdenKeys

YEARS_OF_A_BAND = 5  # Ages at death are known so closely.
USUAL_AGES = (5.0, 15.0, 30.0, 45.0, 60.0)


@dataclass(frozen=True)
class Terms:
    """They hold for all scenarios alike.

    Attributes:
        first: The first day that is counted, and that to which costs and DALYs are discounted.
        last: The last.
        ages: The edges of the bands that are shown, or none if hosts have no ages.
        outbreak: The symptomatic cases within a year that make an outbreak.
        burden: What a case counts for.
        has_fatality: Whether any scenario has a `host.fatality`, which then decides the deaths in all.
        is_over_a_fit: Whether each pair of runs has its own parameters.
    """

    first: int
    last: int
    ages: tuple[float, ...]
    outbreak: float
    burden: BurdenKeys
    has_fatality: bool
    is_over_a_fit: bool = False

    @property
    def year_starts(self) -> NDArray[np.int64]:
        """The first day of each year. As in `Results.by_age`, the first has a day more."""
        return np.append(self.first, np.arange(self.first + DAYS_A_YEAR + 1, self.last + 1, DAYS_A_YEAR))

    @property
    def shown_starts(self) -> NDArray[np.float64]:
        """The age at which each band that is shown begins."""
        return np.unique([0.0, *self.ages])

    @property
    def recorded_ages(self) -> list[float]:
        """What a run with ages needs for `record.ages`."""
        return np.union1d(self.shown_starts, range(0, OLDEST + 1, YEARS_OF_A_BAND)).tolist()

    def stops(self, day_0: int) -> tuple[int, ...]:
        """Return the day before the first year, and the last of each, in the days of a run that begins on `day_0`.

        What such a run has before day 0 of the comparison counts as of that day.
        """
        before = self.first - 1 - day_0 if self.first else -1
        return before, *(int(day) - day_0 for day in [*self.year_starts[1:] - 1, self.last])
