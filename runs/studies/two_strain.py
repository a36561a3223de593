"""Two strains with temporary cross-immunity: from equilibrium through cycles to chaos."""

import numpy as np
import pandas as pd

import ode_reference as ode
from abm.storage import Report
from ode_reference.analysis import scan
from runs.progress import progress_bar
from viz.figures import GREY, INK, draw_diagram, draw_infected, draw_maxima, draw_phase_portrait, new_figure

PHIS = (0.2, 0.45, 0.7, 1.5, 1.9, 2.7)


def study(report: Report, quick: bool) -> None:
    """Draw time series, attractors, maps of maxima and bifurcation diagrams."""
    transient = 1000 if quick else 10_000
    _attractors(report, transient)
    _maps_of_maxima(report, transient, window=transient)
    for alpha in (1, 2, 10, 20):
        _bifurcations(report, ode.TwoStrain(alpha=alpha), points=4 if quick else 150, transient=transient)


def _attractors(report: Report, transient: float) -> None:
    series, series_panels = new_figure(len(PHIS), size=(10, 11), sharex=True)
    attractors, attractor_panels = new_figure(2, 3, size=(12, 7))
    tables = []
    for phi, over_time, in_space in zip(PHIS, series_panels, attractor_panels, strict=True):
        model = ode.TwoStrain(phi=phi)
        solution = model.solve(transient + np.linspace(0, 500, 50_001))
        solution.index -= transient
        draw_infected(over_time, solution.loc[:100])
        draw_phase_portrait(in_space, solution)
        over_time.label_outer()
        for panel in (over_time, in_space):
            panel.set_title(f"φ = {phi}", loc="left", size="medium")
        tables.append(solution.iloc[::5].reset_index().assign(phi=phi))
    report.table("time_series", pd.concat(tables))
    report.figure("time_series", series)
    report.figure("attractors", attractors)


def _maps_of_maxima(report: Report, transient: float, window: float) -> None:
    figure, panels = new_figure(1, 2, size=(10, 4.8))
    tables = []
    for phi, panel in zip((0.7, 2.7), panels, strict=True):
        maxima = ode.extrema(ode.TwoStrain(phi=phi), transient=transient, window=window).query("kind == 'maximum'")
        draw_maxima(panel, maxima)
        panel.set_title(f"φ = {phi}")
        tables.append(maxima.assign(phi=phi))
    report.table("maxima", pd.concat(tables))
    report.figure("maxima", figure)


def _bifurcations(report: Report, model: ode.TwoStrain, points: int, transient: float) -> None:
    def exponent(model: ode.Model) -> pd.DataFrame:
        return pd.DataFrame({"exponent": ode.lyapunov_exponents(model, transient=transient, window=transient / 2)})

    phis = np.linspace(3 / points, 3, points)
    with progress_bar(f"alpha = {model.alpha:g}", 2 * points) as advance:
        diagram = ode.bifurcation_diagram(model, "phi", phis, transient=transient, progress=advance)
        exponents = scan(model, {"phi": phis}, exponent, progress=advance)
    figure, (maxima, everything, beneath) = new_figure(3, size=(9, 9), sharex=True, height_ratios=[2, 2, 1])
    draw_diagram(maxima, diagram.query("kind != 'minimum'"))
    draw_diagram(everything, diagram)
    maxima.set(title=f"α = {model.alpha:g} a year: maxima, all extrema, and the Lyapunov exponent", xlabel="")
    everything.set_xlabel("")
    beneath.axhline(0, color=GREY, lw=1)
    beneath.plot(exponents["phi"], exponents["exponent"], color=INK, lw=1)
    beneath.set(xlabel="φ", ylabel="Exponent (1/year)")
    report.table(f"bifurcations_alpha_{model.alpha:g}", diagram)
    report.table(f"exponents_alpha_{model.alpha:g}", exponents)
    report.figure(f"bifurcations_alpha_{model.alpha:g}", figure)
