"""Figures 2.6 to 2.8 of the thesis: how far certain transmission spreads, by the share of hosts."""

import numpy as np
import pandas as pd

import runs
from abm import Scenario
from abm.storage import Report
from viz.figures import GREY, INK, draw_curve, new_figure

KEY = "space.host_fraction"
OUTCOMES = {"attack_rate_1": "Attack rate", "extinction_day": "Extinction day", "spanned": "Spanning probability"}
COLOURS = ("#56B4E9", "#D55E00", INK)


def study(report: Report, quick: bool) -> None:
    """Draw the three outcomes for three sizes and for the square lattice, and extrapolate the threshold."""
    sizes = [15, 21, 31] if quick else [51, 101, 201]
    scenario = Scenario.load("percolation").replace({"replicates": 20 if quick else 500, "days": 10 * sizes[-1]})
    shares = np.linspace(0.5, 0.95, 4 if quick else 46).round(3)
    triangular = runs.sweep(scenario, {"space.size": sizes, KEY: shares}, summaries_only=True).summary
    square = scenario.replace({"space.size": sizes[1], "space.neighbours": 4})
    square_table = runs.sweep(square, {KEY: shares}, summaries_only=True).summary
    figure, panels = new_figure(2, 2, size=(11, 8))
    for panel, (outcome, label) in zip(panels, OUTCOMES.items(), strict=False):
        for size, colour in zip(sizes, COLOURS, strict=True):
            rows = triangular[(triangular["outcome"] == outcome) & (triangular["space.size"] == size)]
            draw_curve(panel, rows, KEY, colour, f"L = {size}")
        draw_curve(panel, square_table[square_table["outcome"] == outcome], KEY, GREY, f"Square, L = {sizes[1]}")
        panel.set(xlabel="Share of hosts", ylabel=label)
    panels[0].legend(frameon=False)

    crossings = _crossings(scenario.replace({"replicates": 50 if quick else 4000}), sizes, quick)
    slope, threshold = np.polyfit(crossings["scale"], crossings["crossing"], 1)
    reach = np.array([0, crossings["scale"].max()])
    panels[3].plot(reach, threshold + slope * reach, color=GREY)
    panels[3].plot(crossings["scale"], crossings["crossing"], "o", color=INK)
    panels[3].set(xlabel="L to the power -3/4", ylabel="Share at which spanning falls off", xlim=0)
    panels[3].set_title(f"Threshold for large L: {threshold:.4f}", size="medium")
    report.table("triangular", triangular)
    report.table("square", square_table)
    report.table("threshold", crossings.assign(threshold=threshold))
    report.figure("percolation", figure)
    print(f"The threshold extrapolates to a share of hosts of {threshold:.4f}")


def _crossings(scenario: Scenario, sizes: list[int], quick: bool) -> pd.DataFrame:
    """Find, for each size, the share at which the scaled spanning probability falls to a fixed level.

    Near the threshold p, percolation in the plane has S = L^(-5/48) f((share - p) L^(3/4)). So the share at which
    S L^(5/48) has any fixed value is a straight line in L^(-3/4) that starts at p.
    """
    rows = []
    for size in sizes:
        shares = np.linspace(0.74, 0.9, 5) if quick else np.linspace(0.78, 0.82, 11).round(3)
        summary = runs.sweep(scenario.replace({"space.size": size}), {KEY: shares}, summaries_only=True).summary
        scaled = summary.query("outcome == 'spanned'")["mean"].to_numpy() * size ** (5 / 48)
        rows.append({"size": size, "scale": size**-0.75, "crossing": np.interp(-0.7, -scaled, shares)})
    return pd.DataFrame(rows)
