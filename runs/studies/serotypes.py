"""Figures 5.1 to 5.6 of the thesis: serotypes that enter one after another compete through cross-immunity."""

from itertools import product

import numpy as np
import pandas as pd

import runs
from abm import Scenario
from abm.storage import Report
from viz.figures import Course, Quantity, count_label, draw_means, draw_state_bars, new_figure, serotype_colour

KEY = "seeding.interval"
INTERVALS = [15, 30, 45, 60, 70, 80, 90, 105, 120]


def study(report: Report, quick: bool) -> None:
    """Draw the thesis's three figures for three and for four serotypes, and what their means hide."""
    for serotypes in (3, 4):
        scenario = Scenario(replicates=4 if quick else 1000, transmission={"serotypes": serotypes})
        sweep = runs.sweep(scenario, {KEY: INTERVALS}, summaries_only=True)
        points = [sweep.results(point) for point in range(len(INTERVALS))]
        for name in ("hosts_infectious", "hosts_recovered", "final_states"):
            figure, panels = new_figure(3, 3, size=(13, 10), sharex=True, sharey=True)
            for interval, results, panel in zip(INTERVALS, points, panels, strict=True):
                if name == "final_states":
                    draw_state_bars(panel, results.final_states)
                else:
                    draw_means(panel, Course(results.mean), Quantity(count_label(name), (name,)), is_whole=True)
                panel.set_title(f"{interval} days between serotypes", size="medium")
                panel.label_outer()
            if name != "final_states":
                panels[0].legend(frameon=False)
            figure.suptitle(f"Means of {scenario.replicates:,} runs")
            report.figure(f"{name}_{serotypes}", figure)
        means = [results.mean.assign(interval=interval) for interval, results in zip(INTERVALS, points, strict=True)]
        report.table(f"mean_{serotypes}", pd.concat(means))
        report.table(f"final_states_{serotypes}", sweep.final_states)
        report.table(f"replicates_{serotypes}", sweep.replicates)
    _all_or_nothing(report, sweep.replicates)


def _all_or_nothing(report: Report, replicates: pd.DataFrame) -> None:
    figure, panels = new_figure(4, 4, size=(11, 7), sharex=True, sharey=True)
    rows = []
    for panel, (interval, serotype) in zip(panels, product((60, 70, 80, 90), (1, 2, 3, 4)), strict=True):
        rates = replicates.loc[replicates[KEY] == interval, f"attack_rate_{serotype}"]
        panel.hist(rates, np.linspace(0, 1, 21), color=serotype_colour(serotype))
        panel.axvline(rates.mean(), color="black", ls="--", lw=1)
        panel.set(xlabel=f"Attack rate of serotype {serotype}", ylabel=f"Runs, interval {interval}")
        panel.label_outer()
        shares = {"mean": rates.mean(), "below_10%": (rates < 0.1).mean(), "above_90%": (rates > 0.9).mean()}
        rows.append({"interval": interval, "serotype": serotype, **shares})
    figure.suptitle("The mean (dashed) is an attack rate that few runs have")
    report.table("all_or_nothing", pd.DataFrame(rows))
    report.figure("all_or_nothing", figure)
