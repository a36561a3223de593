"""SIRC: what a cross-immune class does to prevalence, and what seasons do to the dynamics."""

import numpy as np
import pandas as pd

import ode_reference as ode
import viz
from abm.storage import Report
from runs.progress import progress_bar
from viz.figures import draw_classes, new_figure


def study(report: Report, quick: bool) -> None:
    """Draw prevalence against beta, and the regimes in the plane of epsilon and beta0."""
    model = ode.SIRC()
    # Without C, immunity lasts either as long as R alone or as long as R and C together.
    waning = {"SIRS, immune for R": model.delta, "SIRS, immune for R and C": 1 / (1 / model.delta + 1 / model.gamma)}
    rows = []
    for beta in np.geomspace(123, 2000, 8 if quick else 80):
        row = {"beta": beta, "SIRC": model.replace(beta0=beta).equilibrium()["I"]}
        for name, rate in waning.items():
            row[name] = ode.SIRS(beta=beta, gamma=model.alpha, mu=model.mu, w=rate).equilibrium()["I"]
        rows.append(row)
    table = pd.DataFrame(rows)
    figure, (panel,) = new_figure(size=(9, 4.5))
    draw_classes(panel, table.set_index("beta"))
    panel.set(xlabel="β (1/year)", ylabel="Endemic prevalence", xlim=0, ylim=0)
    report.table("prevalence", table)
    report.figure("prevalence", figure)

    side = 3 if quick else 45
    grid = {"epsilon": np.linspace(0.01, 0.45, side), "beta0": np.linspace(200, 1300, side)}
    with progress_bar("Regimes", side**2) as advance:
        regimes = ode.regime_map(model, grid, window=48, progress=advance)
    report.table("regimes", regimes)
    report.figure("regimes", viz.plot(regimes))
