"""The counts of a run over its days, wherever they come from, and the axis of time that they are drawn on."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, DayLocator
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from abm import Results, Scenario
from abm.display import counted
from abm.results import COUNTS
from abm.scenario import DAYS_A_YEAR, Planned, interventions_in_days
from viz.figures.style import INK

if TYPE_CHECKING:
    from abm.stepping import RecordedModel

LONGEST_IN_DAYS = 5 * DAYS_A_YEAR  # A longer run is marked in years.
_QUIET_SHARE_LEFT_OUT = 0.4
_FEWEST_DAYS_FOR_TICKS = 3  # On a shorter axis, Matplotlib would mark hours.


@dataclass(frozen=True, eq=False)
class Course:
    """Mean counts by day and serotype, and what is known of the single runs behind them.

    Attributes:
        mean: A table like `Results.mean`.
        start: The date of day 0, if it has one.
        replicates: How many runs it is the mean of, if that is known.
        first_runs: As in the internals of `Results`.
        outcomes: The table `Results.replicates`.
        limit: The same counts in the mean-field ODE, to be drawn over these.
        interventions: The first day and the name of each built-in one.
    """

    mean: pd.DataFrame
    start: date | None = None
    replicates: int | None = 1
    first_runs: Callable[[str, int], NDArray[np.int32]] | None = None
    outcomes: pd.DataFrame | None = None
    limit: pd.DataFrame | None = None
    interventions: tuple[tuple[int, str], ...] = ()

    @classmethod
    def of_results(cls, results: Results, limit: pd.DataFrame | None = None) -> "Course":
        """Take a finished run."""
        outcomes = results.replicates
        scenario = results.scenario
        first_runs = results.internals.first_runs
        return cls(results.mean, scenario.start_date, len(outcomes), first_runs, outcomes, limit, first_days(scenario))

    @classmethod
    def of_model(cls, model: "RecordedModel") -> "Course":
        """Take a model's days so far."""
        counts = model.counts[:, : model.day + 1]
        days, serotypes = np.indices(counts.shape[1:])
        columns = {name: values.ravel() for name, values in zip(COUNTS, counts, strict=True)}
        table = pd.DataFrame({"day": days.ravel(), "serotype": serotypes.ravel() + 1, **columns})
        return cls(table, model.parameters.start_date, interventions=first_days(model.parameters))

    @cached_property
    def days(self) -> NDArray[np.int64]:
        """From 0 to the last."""
        return np.unique(self.mean["day"])

    @cached_property
    def serotypes(self) -> range:
        """Counted from 1."""
        return range(1, int(self.mean["serotype"].max()) + 1)

    @property
    def basis(self) -> str:
        """What the curves are, in a few words."""
        if self.replicates is None:
            return "Mean counts"
        return "One run" if self.replicates == 1 else f"Mean of {counted(self.replicates, 'run')}"

    def means(self, *counts: str) -> NDArray[np.float64]:
        """Return the sum of some counts, by day and serotype - 1."""
        return self.mean.groupby(["day", "serotype"])[list(counts)].sum().sum(axis=1).unstack().to_numpy(float)

    def runs(self, *counts: str, most: int) -> NDArray[np.int32]:
        """Return the same with a row for each of the first runs. One run has none, since it is its own mean."""
        if self.first_runs is None or self.replicates == 1:
            return np.zeros((0, len(self.days), len(self.serotypes)), np.int32)
        return reduce(np.add, (self.first_runs(count, most) for count in counts))  # np.sum would copy and widen them.

    def times(self, days: ArrayLike | None = None) -> NDArray[Any]:
        """Return where some days, or all, stand on the axis: at their dates if they have any."""
        days = self.days if days is None else np.asarray(days)
        return days if self.start is None else np.datetime64(self.start, "D") + days.astype(int)

    def mark_time(self, panel: Axes, *, ticks: int = 8, is_small: bool = False, is_whole: bool = False) -> None:
        """Label the axis of time.

        Unless it `is_whole`, it ends early if nothing happens in much of the run. One that is not small says so.
        """
        last = self.days[-1] if is_whole else self._last_day_shown
        label = "Date"
        if self.start:
            mark_dates(panel.xaxis, ticks, is_daily=last < _FEWEST_DAYS_FOR_TICKS)
        elif last > LONGEST_IN_DAYS:
            label = "Year"
            years = MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=True).tick_values(0, last / DAYS_A_YEAR)
            panel.set_xticks(DAYS_A_YEAR * np.asarray(years), [f"{year:g}" for year in years])
        else:
            label = "Day"
            panel.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=True))
        if last < self.days[-1] and not is_small:
            end = self.times([self.days[-1]])[0] if self.start else f"day {self.days[-1]:,}"
            label += f" (nothing changes from there to the end, on {end})"
        panel.set_xlim(*self.times([0, max(last, 1)]))
        panel.set_xlabel(label)
        _show_lone_days(panel)

    def mark_interventions(self, panel: Axes) -> None:
        """Draw a dotted line on each day on which one begins."""
        begun = [(day, name) for day, name in self.interventions if day <= self.days[-1]]
        if begun:
            days, names = zip(*begun, strict=True)
            label = f"Start of\n{names[0]}" if len(set(names)) == 1 else "Start of an\nintervention"
            whole_height = panel.get_xaxis_transform()
            panel.vlines(self.times(days), 0, 1, color=INK, ls=":", lw=1, label=label, transform=whole_height)

    @cached_property
    def _last_day_shown(self) -> int:
        tables = [self.mean] if self.limit is None else [self.mean, self.limit]
        last_change = 0
        for table in tables:
            by_day = table.set_index(["day", "serotype"]).select_dtypes("number").unstack()
            last_change = max([last_change, *by_day.index[by_day.diff().abs().max(axis=1) > 0]])
        is_mostly_quiet = 0 < last_change < (1 - _QUIET_SHARE_LEFT_OUT) * self.days[-1]
        return int(min(1.05 * last_change + 7, self.days[-1]) if is_mostly_quiet else self.days[-1])


def first_days(scenario: Scenario) -> tuple[tuple[int, str], ...]:
    """Return the first day and the name of each built-in intervention."""
    planned = (entry for entry in interventions_in_days(scenario) if isinstance(entry, Planned))
    return tuple((entry.day, entry.kind.replace("_", " ")) for entry in planned)


def _show_lone_days(panel: Axes) -> None:
    """Give a dot to each curve of one day, which has no line to show."""
    for line in panel.lines:
        if np.size(line.get_xdata()) == 1:
            line.set(marker="o", clip_on=False)


def mark_dates(axis: Axis, ticks: int = 8, *, is_daily: bool = False) -> None:
    """Give an axis of dates short labels."""
    locator = DayLocator() if is_daily else AutoDateLocator(minticks=min(3, ticks // 2), maxticks=ticks + 2)
    axis.set_major_locator(locator)
    axis.set_major_formatter(ConciseDateFormatter(locator))
