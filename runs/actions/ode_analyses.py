"""What `dengue-abm ode` can do with a model. Each analysis fills a report, and returns lines to print."""

from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import ode_reference as ode
import viz
from abm.errors import InputError
from abm.scenario import Choice, Number, Whole, checked
from abm.storage import Report
from ode_reference.analysis import CURVE_KINDS, KINDS, MOST_STARTS, solution_along
from runs.actions import ode_continuation
from runs.actions.ode_request import Request
from runs.progress import progress_bar
from viz.figures import INK, alone, draw_attractor, draw_maxima, draw_spectrum, entitle, resolved

_SQUARE = (6, 5)


def _solve(request: Request, report: Report) -> str:
    model = request.model
    times = (request.transient or 0) + np.linspace(0, request.window or model.window, 10_001)
    solution = model.solve(times, request.initial)
    report.table("solution", solution.reset_index())
    report.figure("solution", viz.plot(resolved(model, solution, request.initial)))
    return f"At t = {times[-1]:g}:\n{solution.iloc[-1].to_string()}"


def _spectrum(name: str, values: np.ndarray, report: Report) -> str:
    report.table(name, pd.DataFrame({"real": values.real, "imaginary": values.imag, "modulus": abs(values)}))
    report.figure(name, alone(lambda panel: draw_spectrum(panel, values, multipliers=name == "multipliers"), _SQUARE))
    return f"Leading {name}: {', '.join(f'{value:.6g}' for value in values[:4])}"


def _equilibrium(request: Request, report: Report) -> str:
    state = request.model.equilibrium(request.initial)
    values = ode.eigenvalues(request.model, state)
    report.table("equilibrium", state.rename_axis("class").reset_index(name="value"))
    verdict = "stable" if values[0].real < 0 else "unstable"
    return (
        f"R0 = {request.model.r0:.6g}. The endemic equilibrium is {verdict}:\n{state.to_string()}\n"
        f"{_spectrum('eigenvalues', values, report)}"
    )


def _extrema(request: Request, report: Report) -> str:
    table = ode.extrema(request.model, **request.timing)
    report.table("extrema", table)
    report.figure("extrema", alone(lambda panel: draw_maxima(panel, table), _SQUARE))
    maxima = (table["kind"] == "maximum").sum()
    return f"{maxima} maxima and {len(table) - maxima} minima of prevalence"


def _orbit(request: Request, report: Report) -> str:
    orbit = ode.periodic_orbit(request.model, **request.timing)
    solution = solution_along(request.model, orbit, points=2001)
    report.table("orbit", solution.reset_index())
    report.figure("orbit", viz.plot(solution))
    return f"A cycle of period {orbit.period:.8g}\n{_spectrum('multipliers', orbit.multipliers, report)}"


def _lyapunov(request: Request, report: Report) -> str:
    (exponent,) = ode.lyapunov_exponents(request.model, **request.timing)
    report.table("lyapunov", pd.DataFrame({"exponent": [exponent]}))
    model = request.model
    start = model.transient if request.transient is None else request.transient
    attractor = model.solve(start + np.linspace(0, model.window, 50_001), request.initial)
    report.figure("lyapunov", alone(lambda panel: draw_attractor(panel, attractor, exponent), _SQUARE))
    return f"Largest Lyapunov exponent: {exponent:.6g}"


def _diagram(request: Request, report: Report) -> str:
    ((parameter, values),) = request.vary.items()
    with progress_bar("Scanning", len(values)) as advance:
        table = ode.bifurcation_diagram(
            request.model, parameter, values, **request.timing, workers=request.workers, progress=advance
        )
    report.table("diagram", table)
    report.figure("diagram", viz.plot(table))
    return f"{len(table):,} extrema at {len(values):,} values of {parameter}"


def _regimes(request: Request, report: Report) -> str:
    with progress_bar("Scanning", prod(map(len, request.vary.values()))) as advance:
        table = ode.regime_map(request.model, request.vary, **request.timing, workers=request.workers, progress=advance)
    report.table("regimes", table)
    report.figure("regimes", viz.plot(table))
    return table["regime"].value_counts().to_string(header=False)


def _bifurcation(request: Request, report: Report) -> str:
    ((parameter, bracket),) = request.vary.items()
    value = ode.locate_bifurcation(request.model, request.analysis, parameter, bracket, initial=request.initial)
    report.table("bifurcation", pd.DataFrame([{"kind": request.analysis, "parameter": parameter, "value": value}]))
    values = np.linspace(bracket[0], bracket[1], 60)
    diagram = ode.bifurcation_diagram(request.model, parameter, values, **request.timing, workers=request.workers)
    figure = viz.plot(diagram)
    figure.axes[0].axvline(value, color=INK, ls="--", lw=1)
    line = f"{request.analysis.capitalize()} bifurcation at {parameter} = {value:.7g}"
    entitle(figure.axes[0], line)
    report.figure("bifurcation", figure)
    return line


class Analysis(NamedTuple):
    """One thing that the command can do.

    Attributes:
        run: Fills a report, and returns lines to print.
        varied: How many parameters it needs varied.
        takes_bracket: Whether such a parameter is given by two bounds, and not by a list of values.
        takes: Which it takes of the flags that not all do.
    """

    run: Callable[[Request, Report], str]
    varied: int = 0
    takes_bracket: bool = False
    takes: tuple[str, ...] = ("initial", "workers")


ANALYSES = {
    "solve": Analysis(_solve),
    "equilibrium": Analysis(_equilibrium),
    "extrema": Analysis(_extrema),
    "orbit": Analysis(_orbit),
    "lyapunov": Analysis(_lyapunov),
    "diagram": Analysis(_diagram, varied=1),
    "regimes": Analysis(_regimes, varied=2),
    **dict.fromkeys(KINDS, Analysis(_bifurcation, varied=1, takes_bracket=True)),
    "branch": Analysis(ode_continuation.branch, varied=1, takes_bracket=True, takes=("initial", "period")),
    "curve": Analysis(ode_continuation.curve, varied=2, takes_bracket=True, takes=("initial", "period", "kind")),
    "attractors": Analysis(ode_continuation.attractors, takes=("workers", "starts")),
}


def analysis_named(name: str) -> Analysis:
    """Return an analysis, or raise an error that lists them."""
    return ANALYSES[checked("The analysis", name, Choice(tuple(ANALYSES)))]


def check_flags(analysis: str, given: dict[str, Any]) -> None:
    """Refuse a flag that an analysis would ignore, or that it needs and lacks."""
    takes = ANALYSES[analysis].takes
    for flag in given:
        if flag not in takes:
            raise InputError(f"{analysis} takes no --{flag}.")
    if "kind" in given:
        checked("--kind", given["kind"], Choice(CURVE_KINDS))
    elif "kind" in takes:
        raise InputError(f"{analysis} needs --kind, which is one of: {', '.join(CURVE_KINDS)}.")
    if "starts" in given:
        checked("--starts", given["starts"], Whole(1, MOST_STARTS))


def check_timing(transient: float | None, window: float | None) -> None:
    """Refuse a bad time by the name of its flag."""
    if transient is not None:
        checked("--transient", transient, Number())
    if window is not None:
        checked("--window", window, Number(above=True))
