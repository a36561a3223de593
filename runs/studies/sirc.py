"""SIRC: what a cross-immune class does to prevalence, and what seasons do to the dynamics."""

import numpy as np
import pandas as pd

import ode_reference as ode
import viz
from abm.errors import gathering_notes
from abm.storage import Report
from ode_reference.analysis import scan, threads
from runs.progress import progress_bar
from runs.studies.sirc_curves import BOX, STARTS, Curve, follow, stable_cycles
from runs.studies.sirc_figures import coexistence_figure, curves_figure
from runs.studies.sirc_statements import statements
from viz.figures import draw_classes, new_figure


def study(report: Report, quick: bool) -> None:
    """Draw prevalence against beta, and the bifurcations and attractors in the plane of epsilon and beta0."""
    model = ode.SIRC()
    _prevalence(report, model, quick)
    _regimes(report, model, side=3 if quick else 12)
    curves = _curves(report)
    census = _census(report, model, side=5 if quick else 20, starts=4 if quick else 24)
    report.table("stable_cycles", _predicted_and_found(curves, census))
    influenza = (2 * (model.mu + model.alpha), 10 * (model.mu + model.alpha))
    report.figure("bifurcation_curves", curves_figure(curves, census))
    report.figure("coexistence", coexistence_figure(curves, influenza))
    report.table("statements", statements(curves, census, influenza))


def _prevalence(report: Report, model: ode.SIRC, quick: bool) -> None:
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


def _regimes(report: Report, model: ode.SIRC, side: int) -> None:
    """Map what the model's own start leads to, which shows one attractor at each point."""
    grid = {"epsilon": np.linspace(0.01, 0.45, side), "beta0": np.linspace(200, 1300, side)}
    with progress_bar("Regimes", side**2) as advance:
        regimes = ode.regime_map(model, grid, window=48, progress=advance)
    report.table("regimes", regimes)
    report.figure("regimes", viz.plot(regimes))


def _curves(report: Report) -> list[Curve]:
    curves = []
    with progress_bar("Curves", len(STARTS)) as advance, threads(None) as pool:
        for curve in pool.map(follow, STARTS):
            curves.append(curve)
            advance(1)
    names = [(curve.start.kind, curve.start.period, curve.start.name) for curve in curves]
    table = pd.concat([curve.table for curve in curves], keys=names, names=["kind", "period", "name", "row"])
    report.table("bifurcation_curves", table.droplevel("row").reset_index())
    return curves


def _census(report: Report, model: ode.SIRC, side: int, starts: int) -> pd.DataFrame:
    """Count the attractors in the middle of each cell of a grid."""

    def attractors(model: ode.Model) -> pd.DataFrame:
        with gathering_notes():  # The table itself says which starts had not settled.
            return ode.attractors(model, starts=starts, transient=150, window=24, workers=1)

    grid = {name: low + (high - low) * (np.arange(side) + 0.5) / side for name, (low, high) in BOX.items()}
    with progress_bar("Attractors", side**2) as advance:
        census = scan(model, grid, attractors, progress=advance)
    report.table("attractors", census)
    return census


def _predicted_and_found(curves: list[Curve], census: pd.DataFrame) -> pd.DataFrame:
    """Set the stable cycles that the curves imply beside those that starts reach. More of those would show a gap."""
    counts = stable_cycles(curves, census["epsilon"].unique(), census["beta0"].unique())
    found = pd.crosstab([census["beta0"], census["epsilon"]], census["period"])
    found = found.reindex(index=counts.index, columns=counts.columns, fill_value=0)
    return counts.add_prefix("period_").join(found.add_prefix("found_")).reset_index()
