"""The compiled integrator beside SciPy's, and the analyses that take longest."""

from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

import ode_reference as ode
from runs.benchmarks.measuring import Row, quickest, timed


def two_strains(quick: bool) -> Iterator[Row]:
    """Solve the chaotic two-strain model with the same relative tolerance both ways, then draw a diagram."""
    model = ode.TwoStrain(phi=0.7)
    years = 100 if quick else 2500
    points = 4 if quick else 300
    model.solve([1])  # Compiling is not timed.
    ours, _ = quickest(lambda: model.solve([years], rtol=1e-9), tries=20)
    # SciPy gets Python's own floats, with which the equations are fastest.
    constants = SimpleNamespace(**model.internals.system().constants_for(model.parameters))
    start = list(model.start.values())

    def rates(t: float, y: np.ndarray) -> tuple[float, ...]:
        return model.equations(t, y.tolist(), constants)

    with_lsoda = partial(solve_ivp, rates, (0, years), start, "LSODA", [years], rtol=1e-9, atol=1e-100)
    scipys, _ = quickest(with_lsoda, tries=2)
    yield Row(f"{years:,} years of TwoStrain at rtol 1e-9", f"{ours * 1e3:.1f} ms")
    yield Row("Times faster than LSODA in solve_ivp", f"{scipys / ours:.0f}", "at least 30")
    seconds, _ = timed(lambda: ode.bifurcation_diagram(model, "phi", np.linspace(0.01, 3, points)))
    yield Row(f"A bifurcation diagram of {points} points, 10,500 years each", f"{seconds:.1f} s", "60 s")
    yield from _continuation(quick)


def _continuation(quick: bool) -> Iterator[Row]:
    """Follow the slowest of SIRC's curves and a torus curve of ten classes, and count three attractors."""
    model = ode.SIRC(epsilon=0.0525, beta0=270)
    state = {"S": 0.46813, "I": 0.03346, "R": 0.26582, "C": 0.23259}
    bounds = {"epsilon": (0.05, 0.055), "beta0": (265, 275)} if quick else {"epsilon": (0, 0.45), "beta0": (125, 2000)}
    ode.periodic_orbit(model)  # Compiling is not timed.
    seconds, _ = timed(lambda: ode.bifurcation_curve(model, "tangent", bounds, period=3, initial=state))
    yield Row("A tangent curve of SIRC's cycles of 3 years", f"{seconds:.1f} s", "10 s")
    starts = 4 if quick else 200
    seconds, _ = timed(lambda: ode.attractors(ode.SIRC(epsilon=0.1, beta0=500), starts=starts))
    yield Row(f"The attractors of SIRC from {starts} starts", f"{seconds:.1f} s")
    if not quick:
        strains = ode.TwoStrain(phi=0.45)
        ode.periodic_orbit(strains)
        seconds, _ = timed(lambda: ode.bifurcation_curve(strains, "torus", {"phi": (0, 3), "alpha": (0.5, 26)}))
        yield Row("A torus curve of TwoStrain", f"{seconds:.1f} s", "10 s")
