"""Two strains with temporary cross-immunity: from equilibrium through cycles to chaos."""

import numpy as np
import pandas as pd

import ode_reference as ode
from abm.storage import Report
from ode_reference.analysis import scan
from runs.progress import progress_bar
from viz.figures import (
    GREY,
    INK,
    draw_diagram,
    draw_infected,
    draw_maxima,
    draw_phase_portrait,
    entitle,
    legend_beside,
    new_figure,
    nth_line,
    trace_curve,
)

PHIS = (0.2, 0.45, 0.7, 1.5, 1.9, 2.7)
# By its label, each curve's kind and a phi at which the solution that it belongs to is stable.
_CURVES = {
    "Hopf: the equilibrium gives way to a cycle": ("hopf", 0.1),
    "Torus, of the cycles with unequal strains": ("torus", 0.45),
    "Torus, of the cycle with equal strains": ("torus", 1.9),
}


def study(report: Report, quick: bool) -> None:
    """Draw time series, attractors, maps of maxima, bifurcation diagrams and curves."""
    transient = 1000 if quick else 10_000
    _attractors(report, transient)
    _maps_of_maxima(report, transient, window=transient)
    for alpha in (1, 2, 10, 20):
        _bifurcations(report, ode.TwoStrain(alpha=alpha), points=4 if quick else 100, transient=transient)
    _curves(report, quick)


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


def _curves(report: Report, quick: bool) -> None:
    """Follow the bifurcations over ADE and the length of cross-immunity, which is 1 / alpha."""
    bounds = {"phi": (0, 3), "alpha": (1.95, 2) if quick else (0.5, 26)}
    wanted = list(_CURVES.items())
    if quick:
        wanted = wanted[:2]
    figure, (panel,) = new_figure(size=(11, 5.5))
    tables = []
    with progress_bar("Curves", len(wanted)) as advance:
        for index, (label, (kind, phi)) in enumerate(wanted):
            curve = ode.bifurcation_curve(ode.TwoStrain(phi=phi), kind, bounds)
            curve.insert(1, "cross_immunity_months", 12 / curve["alpha"])
            trace_curve(panel, curve, label=label, **nth_line(index))
            tables.append(curve.assign(kind=kind, curve=label))
            advance(1)
    table = pd.concat(tables)
    ends = pd.concat(each.iloc[[0, -1]] for each in tables)
    inner = ends[~ends["phi"].isin(bounds["phi"]) & ~ends["alpha"].isin(bounds["alpha"])]
    if len(inner):
        panel.plot(
            inner["phi"], inner["cross_immunity_months"], "D", color="white", mec=INK, ms=5, label="Strong resonance"
        )
    panel.set(
        xlabel="φ, the infectiousness of a second infection", ylabel="Cross-immunity (months)", xlim=bounds["phi"]
    )
    if not quick:
        panel.set_yscale("log")
        panel.set_yticks([0.5, 1, 2, 3, 6, 12, 24], ["0.5", "1", "2", "3", "6", "12", "24"])
        panel.minorticks_off()
    entitle(panel, "Bifurcations of two strains")
    legend_beside(panel)
    report.table("bifurcation_curves", table)
    report.figure("bifurcation_curves", figure)
