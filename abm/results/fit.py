"""What a fit to case counts comes to."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from abm.display import TextTable, as_html, counted, one_line, rounded
from abm.errors import listed
from abm.scenario import Scenario


class Asked(NamedTuple):
    """What a fit was given, so that its draws can be run again.

    Attributes:
        scenario: The one before any value was fitted.
        evidence: The data, as plain lists and numbers.
        delay: From an infection to its report, as a scenario's file has a duration.
        simulations: The runs that it was to spend.
    """

    scenario: Scenario
    evidence: dict[str, Any]
    delay: Any
    simulations: int


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `runs.fit`.

    Attributes:
        samples: A row for each draw from the posterior, all of the same `weight`; in a mixed space also its `r0`, and
            with an `initial_force` the `force` of infection in its fresh run.
        intervals: Each parameter's `median`, and the `low` and `high` ends of its 90% interval.
        predictive: The `cases` in each period, and the same three numbers for what fresh runs would report.
        scenario: The scenario at the most central draw, from the fitted start to the end of the data.
        doubts: Sentences on what is not identified, sits at a bound or fits badly.
        bounds: The range in which each parameter was sought.
        scores: For the `band` of the fit, the share of counts `held`, its mean `width` and its `interval_score`, of
            which less is better. With three years of counts, the same for one made from the same weeks of other years.
    """

    samples: pd.DataFrame
    intervals: pd.DataFrame
    predictive: pd.DataFrame
    scenario: Scenario
    doubts: list[str]
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    scores: pd.DataFrame = field(default_factory=pd.DataFrame)
    internals: Asked | None = None  # A folder of 0.1.0 does not have it.

    def __repr__(self) -> str:
        parameters = listed(self.intervals["parameter"])
        counts = counted(len(self.predictive), "count")
        return one_line(f"Fit of {parameters} to {counts}, with {counted(len(self.doubts), 'doubt')}; see .intervals")

    def _repr_html_(self) -> str:
        doubts = [f"Doubt: {doubt}" for doubt in self.doubts]
        overview = fit_overview(self.intervals, self.predictive, self.scores)
        return as_html("Fit", [*overview, *doubts, "Tables: intervals, samples, predictive"])


def fit_overview(intervals: pd.DataFrame, predictive: pd.DataFrame, scores: pd.DataFrame) -> list[str | TextTable]:
    """Return each parameter's interval, and how good the band is."""
    rows = [[str(row.parameter), *map(rounded, (row.median, row.low, row.high))] for row in intervals.itertuples()]
    inside = predictive.eval("low <= cases <= high")
    parts: list[str | TextTable] = [
        TextTable(["Parameter", "Median", "5%", "95%"], rows),
        f"The 90% band holds {inside.sum()} of the {len(inside)} counts.",
    ]
    if len(scores) > 1:
        own, usual = map(rounded, scores["interval_score"])
        parts.append(f"Its interval score is {own}, and that of the same weeks of other years {usual}. Less is better.")
    return parts
