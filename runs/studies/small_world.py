"""Figure 2.9 of the thesis: a ring that widens, against outbreaks that shortcuts start far away."""

import pandas as pd

import abm
from abm.space import space_of
from abm.storage import Report
from viz.figures import GREY, INK, Canvas, add_map_legend, draw_map, new_figure

# The thesis's 0.05, as its program and as its definition count shortcuts.
SHORTCUTS = {"0": 0, "0.05 / 3": 0.05 / 3, "0.05": 0.05}
DAY = 50


def study(report: Report, quick: bool) -> None:
    """Draw one run on one day, and the mean curves, for each number of shortcuts."""
    maps, panels = new_figure(1, 3, size=(13, 3.6))
    curves, (over_time,) = new_figure()
    tables = []
    for (label, shortcuts), panel, colour in zip(SHORTCUTS.items(), panels, (GREY, "#D55E00", INK), strict=True):
        scenario = abm.Scenario.load("small-world").replace(
            {"space.shortcuts": shortcuts, "replicates": 5 if quick else 1000}
        )
        model = abm.FastDengueModel(scenario, replicate=0, days=DAY)
        model.run_model()
        draw_map(
            panel, Canvas.of(space_of(scenario), 800), model.internals.population(), f"shortcuts = {label}, day {DAY}"
        )
        mean = abm.simulate(scenario).mean
        over_time.plot(mean["day"], mean["hosts_infectious"], color=colour, label=label)
        tables.append(mean.assign(shortcuts=shortcuts))
    add_map_legend(maps, scenario)
    over_time.set(xlabel="Day", ylabel="Mean hosts infectious")
    over_time.legend(title="Shortcuts", frameon=False)
    report.table("mean", pd.concat(tables))
    report.figure("maps", maps)
    report.figure("curves", curves)
