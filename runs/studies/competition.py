"""What the thesis left for later: how ADE, shortcuts and the share of hosts decide which serotypes succeed."""

import numpy as np

import runs
from abm import Scenario
from abm.storage import Report
from viz.figures import draw_curve, new_figure, serotype_colour

VALUES = {
    "transmission.ade_susceptibility": [0.5, 0.75, 1, 1.1, 1.3, 1.5, 2, 2.5, 3],
    "space.shortcuts": [0, 0.0005, 0.001, 0.002, 0.004, 0.007, 0.01, 0.02],
    "space.host_fraction": np.linspace(0.25, 0.75, 11).round(2).tolist(),
}
INTERVALS = (70, 90)


def study(report: Report, quick: bool) -> None:
    """Draw each serotype's attack rate against each key, at two intervals between serotypes."""
    scenario = Scenario(replicates=3 if quick else 500, days=1000 if quick else 2000)
    figure, panels = new_figure(2, 3, size=(13, 7), sharey=True, sharex="col")
    for column, (key, values) in enumerate(VALUES.items()):
        vary = {"seeding.interval": INTERVALS, key: values[::4] if quick else values}
        summary = runs.sweep(scenario, vary, summaries_only=True).summary
        for interval, panel in zip(INTERVALS, panels[column::3], strict=True):
            at_interval = summary[summary["seeding.interval"] == interval]
            for serotype in range(1, 5):
                rows = at_interval[at_interval["outcome"] == f"attack_rate_{serotype}"]
                draw_curve(panel, rows, key, serotype_colour(serotype), f"Serotype {serotype}", nth=serotype - 1)
            panel.set(ylabel=f"Mean attack rate, serotypes {interval} days apart", ylim=(0, 1))
            panel.locator_params(axis="x", nbins=5)
            panel.label_outer()
        report.table(key.split(".")[1], summary)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    report.figure("competition", figure)
