"""What a fit to case counts comes to."""

from dataclasses import dataclass

import pandas as pd

from abm.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `runs.fit`.

    Attributes:
        samples: A row for each draw from the posterior, with its `weight`; in a mixed space also its `r0`.
        intervals: Each parameter's `median`, and the `low` and `high` ends of its 90% interval.
        predictive: The `cases` in each period, and the same three numbers for what the fitted runs would report.
        scenario: The scenario at the most central draw, from the fitted start to the end of the data.
        doubts: Sentences on what is not identified, sits at a bound or fits badly.
    """

    samples: pd.DataFrame
    intervals: pd.DataFrame
    predictive: pd.DataFrame
    scenario: Scenario
    doubts: list[str]
