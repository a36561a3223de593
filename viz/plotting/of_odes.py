"""The figures of an ODE model, at its own start, transient and window."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ode_reference as ode
import ode_reference.analysis
from viz import figures
from viz.plotting.kind import Kind, Kinds

_POINTS = 10_001


def of_model(model: "ode.Model") -> Kinds:
    """Return its solution, and what the analyses without a varied parameter find."""

    def solution() -> pd.DataFrame:
        return figures.resolved(model, model.solve(np.linspace(0, model.window, _POINTS)))

    def cycle() -> pd.DataFrame:
        return ode_reference.analysis.solution_along(model, ode.periodic_orbit(model), points=_POINTS)

    def attractor() -> pd.DataFrame:
        return model.solve(model.transient + np.linspace(0, model.window, 5 * _POINTS))

    def attractors() -> Figure:
        found = ode.attractors(model)
        return figures.attractors_figure(found, ode_reference.analysis.solutions_on(model, found))

    return {
        "solution": Kind(
            lambda panel: figures.draw_solution(panel, solution()), lambda: figures.solution_figure(solution())
        ),
        "portrait": Kind(lambda panel: figures.draw_phase_portrait(panel, solution())),
        "eigenvalues": Kind(lambda panel: figures.draw_spectrum(panel, ode.eigenvalues(model), multipliers=False)),
        "extrema": Kind(lambda panel: figures.draw_maxima(panel, ode.extrema(model))),
        "orbit": Kind(lambda panel: figures.draw_solution(panel, cycle()), lambda: figures.solution_figure(cycle())),
        "multipliers": Kind(lambda panel: of_orbit(ode.periodic_orbit(model))["multipliers"].draw(panel)),
        "lyapunov": Kind(lambda panel: figures.draw_attractor(panel, attractor(), ode.lyapunov_exponents(model)[0])),
        "attractors": Kind(lambda panel: figures.draw_basins(panel, ode.attractors(model)), attractors),
    }


def of_orbit(orbit: "ode.Orbit") -> Kinds:
    """Return its multipliers."""
    return {"multipliers": Kind(lambda panel: figures.draw_spectrum(panel, orbit.multipliers, multipliers=True))}
