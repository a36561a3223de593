"""What a user's own rules gave to `Today.record`."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from abm import Results
from viz.figures.course import Course
from viz.figures.style import INK, entitle, literal

_MOST_MARKED = 50


def draw_record(panel: Axes, rows: pd.DataFrame, course: Course, **look: Any) -> None:
    """Draw some rows of a table `recorded`, which have one name."""
    means = rows.groupby("day")["value"].mean()
    # A line would make up the days between.
    is_daily = len(means) > _MOST_MARKED and (means.index.diff()[1:] == 1).all()
    form: dict[str, Any] = {} if is_daily else {"marker": ".", "linestyle": ""}
    panel.plot(course.times(means.index), means, **look | form)
    course.mark_time(panel, is_whole=True)
    panel.set_ylabel(literal(rows["name"].iloc[0]))
    entitle(panel, "Mean of the values recorded on each day")


def draw_records(panel: Axes, results: Results, name: str) -> None:
    """Draw what was recorded under a name."""
    recorded = results.recorded
    draw_record(panel, recorded[recorded["name"] == name], Course.of_results(results), color=INK)
