"""Solutions of ODE models, each drawn from the description in its `attrs`."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz.figures.style import GREY, INK, SEROTYPE_COLOURS, entitle, legend_beside, literal, new_figure, nth_line

if TYPE_CHECKING:
    from ode_reference import Model

FLOOR = 1e-12  # Of a log axis. Whether classes are shares or heads, this is far less than one host.
AT_THE_FLOOR = f"values under {FLOOR:g} are drawn at that level"

_LINES = (INK, "#D55E00", "#56B4E9", GREY)  # Not the serotypes' colours, which keep their meaning.
_WIDTHS_IN_A_HAIRLINE = 60
_WIDTHS_IN_A_CLOSE_UP = 16


def description_of(solution: pd.DataFrame) -> dict[str, Any] | None:
    """Return what `Model.solve` has noted of a solution, unless its columns have changed since."""
    description = solution.attrs.get("model")
    if isinstance(description, dict) and description.get("classes") == list(solution):
        return description
    return None


def time_label(solution: pd.DataFrame) -> str:
    """Return the label of a time axis."""
    description = description_of(solution)
    return f"Time ({literal(description['time_unit'])})" if description else "Time"


def prevalence(solution: pd.DataFrame) -> pd.Series:
    """Return the sum of the classes that the analyses follow."""
    return solution[solution.attrs["model"]["prevalence"]].sum(axis=1)


def curves_of(solution: pd.DataFrame, part: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return a column for each curve of the "infected" or of the "others", and the colours to use."""
    description = solution.attrs["model"]
    sums = {label: solution[classes].to_numpy().sum(axis=1) for label, classes in description[part].items()}
    by_strain = description["by_strain"] and len(sums) == len(description["infected"]) <= len(SEROTYPE_COLOURS)
    return pd.DataFrame(sums, index=solution.index), SEROTYPE_COLOURS if by_strain else _LINES


def _draw_columns(panel: Axes, table: pd.DataFrame, colours: tuple[str, ...]) -> None:
    for index, name in enumerate(table):
        panel.plot(table[name], label=literal(name), lw=1.3, **nth_line(index, colours))
    panel.margins(x=0)


def draw_classes(panel: Axes, table: pd.DataFrame, colours: tuple[str, ...] = _LINES, *, log: bool = False) -> None:
    """Draw each column against the index, with a legend. A plain axis starts at 0."""
    _draw_columns(panel, table.clip(lower=FLOOR) if log else table, colours)
    if log:
        use_log_scale(panel, table.to_numpy())
    elif table.min().min() >= 0:
        panel.update_datalim([(table.index[0], 0)])
        panel.autoscale(axis="y")
        panel.set_ylim(bottom=0)
    legend_beside(panel)


def use_log_scale(panel: Axes, values: np.ndarray) -> None:
    """Give a panel of values that were raised to `FLOOR` its log axis, and say so if any was."""
    panel.set_yscale("log")
    if (values < FLOOR).any():
        panel.axhline(FLOOR, color=GREY, lw=0.8, ls=":")
        corner = (1, FLOOR)
        where = panel.get_yaxis_transform()
        panel.annotate(AT_THE_FLOOR, corner, (0, -3), where, "offset points", ha="right", va="top", size=7.5)
        low, high = np.log10([FLOOR, max(np.nanmax(values), 100 * FLOOR)])
        panel.set_ylim(10 ** (low - 0.12 * (high - low)), 10 ** (high + 0.05 * (high - low)))


def close_up_of(solution: pd.DataFrame) -> tuple[float, float] | None:
    """Return the times around the highest peak, if it is so narrow that it would be drawn as a hairline."""
    if description_of(solution) is None:
        return None
    times = solution.index.to_numpy()
    infected = prevalence(solution).to_numpy()
    peak = int(np.argmax(infected))
    low = np.flatnonzero(infected < infected[peak] / 2)
    first = times[low[low < peak].max(initial=0)]
    last = times[low[low > peak].min(initial=len(times) - 1)]
    width = last - first
    if not 0 < _WIDTHS_IN_A_HAIRLINE * width < times[-1] - times[0]:
        return None
    span = _WIDTHS_IN_A_CLOSE_UP * width
    start = np.clip(times[peak] - span / 3, times[0], times[-1] - span)
    return start, start + span


def resolved(model: "Model", solution: pd.DataFrame, initial: Any = None) -> pd.DataFrame:
    """Solve again with more times around a narrow peak, which would otherwise be drawn too low and too wide."""
    for _ in range(2):  # The first round tells how narrow the peak really is.
        if close_up := close_up_of(solution):
            solution = model.solve(np.union1d(solution.index, np.linspace(*close_up, 1001)), initial)
    return solution


def draw_infected(panel: Axes, solution: pd.DataFrame, *, log: bool = False) -> None:
    """Draw the infected, with a legend."""
    draw_classes(panel, *curves_of(solution, "infected"), log=log)
    panel.set(xlabel=time_label(solution), ylabel="Infected (log scale)" if log else "Infected")


def draw_solution(panel: Axes, solution: pd.DataFrame) -> None:
    """Draw the infected, on a log axis if their peaks are hairlines. Without a description, draw every column."""
    if description := description_of(solution):
        draw_infected(panel, solution, log=close_up_of(solution) is not None)
        entitle(panel, literal(description["name"]))
    else:
        draw_classes(panel, solution)
        panel.set_xlabel(time_label(solution))


def solution_figure(solution: pd.DataFrame) -> Figure:
    """Return the infected classes below the others, beside a close-up of a peak that is too narrow to read."""
    description = description_of(solution)
    if description is None or not description["others"]:
        figure, (panel,) = new_figure(size=(9, 4.5))
        draw_solution(panel, solution)
        return figure
    close_up = close_up_of(solution)
    views = {literal(description["name"]): solution}
    if close_up:
        views = {"Close-up around the highest peak": solution.loc[close_up[0] : close_up[1]], **views}
    widths = [2, 3] if close_up else [1]
    figure, panels = new_figure(2, len(views), size=(6 + 3 * len(views), 6), sharex="col", width_ratios=widths)
    for (title, rows), above, below in zip(views.items(), panels[: len(views)], panels[len(views) :], strict=True):
        draw_classes(above, *curves_of(rows, "others"))
        above.set_ylabel("Other classes")
        entitle(above, title)
        is_whole = rows is solution
        draw_infected(below, rows, log=is_whole and close_up is not None)
        if not is_whole:
            above.get_legend().remove()
            below.get_legend().remove()
    return figure


def draw_phase_portrait(panel: Axes, solution: pd.DataFrame) -> None:
    """Draw prevalence, on a log scale, against the first class. A dot marks the end."""
    first = solution.iloc[:, 0]
    infected = prevalence(solution)
    panel.plot(first, infected.clip(lower=FLOOR), color=INK, lw=0.6)
    panel.plot(first.iloc[-1], max(infected.iloc[-1], FLOOR), "o", color="#D55E00", ms=4)
    use_log_scale(panel, infected.to_numpy())
    panel.set(xlabel=literal(solution.columns[0]), ylabel="Prevalence")
