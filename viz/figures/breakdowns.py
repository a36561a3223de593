"""What scenarios avert by year, by age and by district, and their outbreaks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from abm.display import ages_in_words, counted
from abm.results import EVERYONE, Comparison
from viz.figures.comparisons import looks_of, marker_of, name_of, start_of
from viz.figures.course import Course, mark_dates
from viz.figures.style import GREY, entitle, legend_above, legend_beside, literal, new_figure

_OUTCOME = "symptomatic_cases"
_MOST_LABELS = 30
_LONGEST_NAME = 20
_SPREAD = 0.6  # Of the scenarios about their place on the axis.


def _rows_of(comparison: Comparison, by: str) -> dict[str, pd.DataFrame]:
    table = getattr(comparison, by)
    return dict(iter(table[table["outcome"] == _OUTCOME].groupby("scenario", sort=False)))


def _mark_cells(panel: Axes, rows: pd.DataFrame) -> None:
    """Label the places from 1 on."""
    if "year" in rows:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        label = f"Year from {rows['date'].iloc[0].date()}" if "date" in rows else "Year"
        days = rows["days"].iloc[-1]
        panel.set_xlabel(f"{label} (the last has {counted(days, 'day')})" if days < 365 else label)
    else:
        if "district" in rows:
            names = [literal(name, _LONGEST_NAME) for name in rows["district"]]
        else:
            names = [ages_in_words(*ends).replace(" to ", " to\n") for ends in rows[["age_from", "age_to"]].to_numpy()]
        step = -(-len(names) // _MOST_LABELS)
        panel.set_xticks(range(1, len(names) + 1, step), names[::step], rotation=90 if len(names) > 8 else 0)
        panel.set_xlabel("District of the home" if "district" in rows else "Age at infection")
    panel.set_xlim(0.5, len(rows) + 0.5)
    panel.yaxis.set_major_formatter("{x:,.10g}")


def _draw_averted(panel: Axes, comparison: Comparison, by: str) -> None:
    looks = looks_of(comparison)
    tables = _rows_of(comparison, by)
    for index, (name, rows) in enumerate(tables.items()):
        places = np.arange(1, len(rows) + 1) + _SPREAD * ((index + 0.5) / len(tables) - 0.5)
        colour = looks[name]["color"]
        panel.vlines(places, rows["averted_low"], rows["averted_high"], color=colour, lw=1, ls=looks[name]["linestyle"])
        panel.plot(places, rows["averted"], marker_of(looks[name]), ms=4, color=colour, label=name_of(name))
    panel.axhline(0, color=GREY, lw=1)
    _mark_cells(panel, rows)
    entitle(panel, "Symptomatic cases averted, with 95% interval")


def draw_breakdown(panel: Axes, comparison: Comparison, by: str) -> None:
    """Draw the cases averted in each row of `by_year`, `by_age` or `by_district`."""
    _draw_averted(panel, comparison, by)
    legend_beside(panel)


def breakdown_figure(comparison: Comparison, by: str) -> Figure:
    """Return the cases in each scenario, beside that."""
    figure, (cases, averted) = new_figure(1, 2, size=(12, 4.2))
    looks = looks_of(comparison)
    tables = _rows_of(comparison, by)
    first = next(iter(tables.values()))
    places = np.arange(1, len(first) + 1)
    cases.bar(places, first["baseline"], color=looks["baseline"]["color"], label="baseline")
    for name, rows in tables.items():
        line = {} if by == "by_year" else {"linestyle": ""}
        cases.plot(
            places, rows["other"], marker=marker_of(looks[name]), ms=4, label=name_of(name), **looks[name] | line
        )
    _mark_cells(cases, first)
    entitle(cases, "Symptomatic cases, on average")
    _draw_averted(averted, comparison, by)
    legend_above(figure, cases)
    return figure


def draw_peaks(panel: Axes, comparison: Comparison) -> None:
    """Draw the height of each run's peak against its day."""
    looks = looks_of(comparison)
    tables = dict(
        iter(comparison.replicates[comparison.replicates["group"] == EVERYONE].groupby("scenario", sort=False))
    )
    peaks = {"baseline": next(iter(tables.values()))[["baseline_peak_day", "baseline_peak_cases"]]}
    peaks |= {name: rows[["peak_day", "peak_cases"]] for name, rows in tables.items()}
    course = Course(comparison.mean, start_of(comparison))
    for name, rows in peaks.items():
        days, cases = rows.dropna().to_numpy().T
        look = {"ms": 4, "alpha": 0.7, "color": looks[name]["color"]}
        panel.plot(course.times(days), cases, marker_of(looks[name]), label=name_of(name), **look)
    if course.start:
        mark_dates(panel.xaxis)
    label = f"{'Date' if course.start else 'Day'} in the middle of that week"
    panel.set(xlabel=label, ylabel="Symptomatic cases in the peak week", ylim=0)
    entitle(panel, "The peak of each run")
    legend_beside(panel)
