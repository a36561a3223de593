"""Haemorrhagic dengue under seasons: it dies out unless a exceeds gamma, and then it cycles."""

import numpy as np
import pandas as pd

import ode_reference as ode
from abm.storage import Report
from viz.figures import INK, draw_classes, new_figure, time_label

CASES = {0.8: "dies out exponentially", 1.0: "dies out as 1 / t", 1.5: "endemic cycle"}


def study(report: Report, quick: bool) -> None:
    """Draw time series and phase planes below, at and above the threshold."""
    figure, panels = new_figure(3, 2, size=(11, 9), width_ratios=[3, 2])
    tables = []
    for (a, outcome), over_time, plane in zip(CASES.items(), panels[0::2], panels[1::2], strict=True):
        model = ode.Haemorrhagic(a=a)
        solution = model.solve(np.linspace(0, 40, 2001))
        draw_classes(over_time, solution, log=True)
        over_time.set(title=f"a = {a}: {outcome}", xlabel=time_label(solution), ylabel="Classes (log scale)")
        plane.plot(solution["z"], solution["y"], color=INK, lw=0.8)
        plane.plot(*solution.iloc[0][["z", "y"]], "o", color=INK, mfc="white", label="Start")
        plane.legend(frameon=False)
        plane.set(xlabel="z, susceptible", ylabel="y, infective")
        tables.append(solution.reset_index().assign(a=a))
    report.table("solutions", pd.concat(tables))
    report.figure("solutions", figure)
