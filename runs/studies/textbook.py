"""The five textbook models."""

import numpy as np
import pandas as pd

import ode_reference as ode
import viz
from abm.storage import Report
from viz.figures import draw_classes, new_figure, resolved


def study(report: Report, quick: bool) -> None:
    """Draw each model's solution, and how waning changes the prevalence and period of SIRS."""
    for model in (ode.SIRMortality(), ode.FatalSI(), ode.SIS(), ode.SIRS(), ode.SEIR()):
        solution = model.solve(np.linspace(0, model.window, 2001))
        report.table(type(model).__name__, solution.reset_index())
        report.figure(type(model).__name__, viz.plot(resolved(model, solution)))

    models = [ode.SIRS(w=w) for w in np.geomspace(0.001, 50, 6 if quick else 60)]
    table = pd.DataFrame([{"w": m.w, "prevalence": m.equilibrium()["I"], "period": m.damped_period()} for m in models])
    figure, panels = new_figure(1, 2, size=(10, 4))
    labels = {"prevalence": "Prevalence", "period": "Period (years)"}
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        draw_classes(panel, table.set_index("w")[[column]], log=True)
        panel.set(xscale="log", xlabel="Waning w (1/year)", ylabel=label)
        panel.get_legend().remove()
    report.table("SIRS_waning", table)
    report.figure("SIRS_waning", figure)
