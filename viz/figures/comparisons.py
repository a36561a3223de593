"""What scenarios avert, as a figure and as rows of text."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.results import EVERYONE, OUTCOMES, Comparison
from viz.figures.style import GREY, SCENARIO_COLOURS, label_of, literal, new_figure, rounded

HEADER = ["Scenario", "Group", "Outcome", "Baseline", "Averted (95% interval)", "Share", "Per 1,000 doses"]


def comparison_rows(table: pd.DataFrame) -> list[list[str]]:
    """Return a comparison's table under `HEADER`."""

    def with_interval(row: pd.Series, name: str, factor: int = 1) -> str:
        mean, low, high = (rounded(row[name + end] * factor) for end in ("", "_low", "_high"))
        return mean if low == "-" else f"{mean} ({low} to {high})"

    return [
        [
            *(row[name] for name in ("scenario", "group", "outcome")),
            rounded(row["baseline"]),
            with_interval(row, "averted"),
            "-" if np.isnan(row["share_averted"]) else f"{row['share_averted']:.1%}",
            with_interval(row, "per_dose", 1000),
        ]
        for _, row in table.iterrows()
    ]


def comparison_figure(comparison: Comparison) -> Figure:
    """Return each outcome's running total, above the share of it that is averted."""
    names = list(comparison.table["scenario"].unique())
    colours = {"baseline": GREY} | {name: SCENARIO_COLOURS[i % len(SCENARIO_COLOURS)] for i, name in enumerate(names)}
    lines = len(comparison.table) // len(OUTCOMES)
    figure, panels = new_figure(2, 3, size=(12.5, 4.6 + 0.35 * lines), height_ratios=[3.2, 0.6 + 0.35 * lines])
    for outcome, above, below in zip(OUTCOMES, panels[:3], panels[3:], strict=True):
        for name, rows in comparison.mean.groupby("scenario", sort=False):
            daily = rows.groupby("day")["new_infections" if outcome == "infections" else outcome].sum()
            above.plot(daily.cumsum(), color=colours[name], label=literal(name))
        above.set(xlabel="Day", title=f"{label_of(outcome)} so far", ylim=0)
        _draw_shares(below, comparison.table[comparison.table["outcome"] == outcome], colours)
        below.tick_params(labelleft=outcome == OUTCOMES[0])
    panels[0].legend(frameon=False)
    return figure


def _draw_shares(panel: Axes, rows: pd.DataFrame, colours: dict[str, str]) -> None:
    for place, row in enumerate(rows.itertuples()):
        panel.plot([row.share_averted_low, row.share_averted_high], [place, place], color=colours[row.scenario])
        panel.plot(row.share_averted, place, "o", color=colours[row.scenario])
    labels = [
        row.scenario if row.group == EVERYONE else f"{row.scenario}: vaccinated {row.group}"
        for row in rows.itertuples()
    ]
    panel.set_yticks(range(len(rows)), map(literal, labels))
    panel.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Share averted, with 95% interval")
    panel.axvline(0, color=GREY, lw=1)
    panel.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
