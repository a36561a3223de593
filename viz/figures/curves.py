"""Counts over time, and final states."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from abm import Results
from viz.figures.style import GREY, INK, label_of, mark_dates, new_figure, serotype_colour

LEAST_SHARE_SHOWN = 0.0005  # A smaller one would read 0.0%.


def draw_means(panel: Axes, mean: pd.DataFrame, count: str) -> None:
    """Draw a line for each serotype from a table with `day`, `serotype` and the count."""
    for serotype, rows in mean.groupby("serotype"):
        panel.plot(rows["day"], rows[count], color=serotype_colour(serotype), label=f"Serotype {serotype}")
    panel.set(xlabel="Day", ylabel=label_of(count))
    panel.margins(x=0)


def by_replicate(results: Results, count: str) -> np.ndarray:
    """Return one column of the series, by replicate, day and serotype - 1."""
    scenario = results.scenario
    return results.series[count].to_numpy().reshape(-1, scenario.days + 1, scenario.transmission.serotypes)


def middle_range(results: Results, count: str) -> np.ndarray:
    """Return the bounds of the middle 90% of the replicates, by day and serotype - 1."""
    return np.quantile(by_replicate(results, count), [0.05, 0.95], axis=0)


def draw_bands(panel: Axes, results: Results, count: str) -> None:
    """Shade, for each serotype, the range of the middle 90% of the replicates."""
    low, high = middle_range(results, count)
    for s in range(low.shape[1]):
        panel.fill_between(range(len(low)), low[:, s], high[:, s], color=serotype_colour(s + 1), alpha=0.16, lw=0)


def draw_mean_field(panel: Axes, limit: pd.DataFrame, count: str) -> None:
    """Draw the ODE model's curves as dashes."""
    for serotype, rows in limit.groupby("serotype"):
        panel.plot(rows["day"], rows[count], "--", color=INK, lw=1, label="Mean field" if serotype == 1 else None)


def curve_figure(results: Results, count: str, limit: pd.DataFrame | None = None) -> Figure:
    """Return the mean of a count over time by serotype, with bands over replicates and perhaps the ODE's."""
    figure, (panel,) = new_figure()
    replicates = results.scenario.replicates
    draw_means(panel, results.mean, count)
    if limit is not None:
        draw_mean_field(panel, limit, count)
    title = "One replicate"
    if replicates > 1:
        draw_bands(panel, results, count)
        title = f"Mean of {replicates:,} replicates; bands hold the middle 90%"
        shown = len(results.series) // len(results.mean)
        if shown < replicates:
            title += f" of the first {shown:,}"
    if start := results.scenario.start_date:
        first = date2num(start)
        dates = panel.secondary_xaxis("top", functions=(lambda day: day + first, lambda number: number - first))
        mark_dates(dates.xaxis)
    panel.set_title(title, loc="left", fontsize="medium")
    panel.set_ylim(bottom=0)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def state_colours(state: str) -> list[str]:
    """Return the colours of the serotypes had in a final state such as "R1 S2"."""
    return [serotype_colour(int(part[1])) for part in state.split() if part[0] == "R"] or [GREY]


def draw_final_states(panel: Axes, final_states: pd.DataFrame) -> None:
    """Draw a bar for each final state, striped in the colours of the serotypes had."""
    for k, state, share in final_states[["k", "state", "share"]].fillna(0).itertuples(index=False):
        colours = state_colours(state)
        height = 0.8 / len(colours)
        panel.barh(k - 0.4 + height * np.arange(len(colours)), share, height, align="edge", color=colours)
        if share >= LEAST_SHARE_SHOWN:
            panel.annotate(f"{share:.1%}", (share, k), (3, 0), textcoords="offset points", va="center", size=8)
    labels = [f"{state}  {k:>2}" for k, state in zip(final_states["k"], final_states["state"], strict=True)]
    panel.set_yticks(final_states["k"], labels, family="monospace", size=8)
    panel.set(xlim=(0, 1.1), ylim=(len(labels) - 0.4, -0.6), xlabel="Share of hosts")
    panel.xaxis.set_major_formatter("{x:.0%}")
    panel.grid(axis="y", visible=False)


def final_states_figure(results: Results) -> Figure:
    """Return the shares of hosts by the serotypes they have had at the end."""
    figure, (panel,) = new_figure()
    draw_final_states(panel, results.final_states)
    panel.set_title("Final state and its number k (R: has had the serotype, S: has not)", loc="left", size="medium")
    return figure


def seroprevalence_figure(results: Results) -> Figure:
    """Return the shares of hosts that have had dengue, by age."""
    figure, (panel,) = new_figure()
    table = results.seroprevalence.set_index("age")
    for serotype in range(1, results.scenario.transmission.serotypes + 1):
        panel.plot(table[f"had_{serotype}"], ".-", color=serotype_colour(serotype), label=f"Serotype {serotype}", ms=3)
    panel.plot(table["seropositive"], color=INK, label="Any")
    panel.plot(table["multitypic"], ":", color=INK, label="Two or more")
    panel.set(xlabel="Age (years)", ylabel=f"Share that have had it by day {results.scenario.days:,}", ylim=(0, 1.02))
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def reproduction_figure(results: Results) -> Figure:
    """Return the reproduction number over time beside the distribution of generation intervals."""
    figure, (over_time, intervals) = new_figure(1, 2, size=(11, 4.2), width_ratios=[3, 2])
    draw_means(over_time, results.reproduction_numbers(), "reproduction_number")
    over_time.axhline(1, color=GREY, lw=1)
    over_time.set_xlabel("Day of infection")
    days = results.generation_intervals()["interval"].to_numpy()
    intervals.hist(days, np.arange(days.max(initial=1) + 2) - 0.5, color=GREY, histtype="stepfilled")
    intervals.set(xlabel="Generation interval, host to host (days)", ylabel="Infections")
    if over_time.get_legend_handles_labels()[0]:
        over_time.legend(frameon=False)
    return figure
