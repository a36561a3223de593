"""The compiled integrator beside SciPy's."""

from collections.abc import Callable, Iterator
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

import ode_reference as ode
from runs.benchmarks.measuring import Row, timed


def two_strains(quick: bool) -> Iterator[Row]:
    """Solve the chaotic two-strain model with the same relative tolerance both ways, then draw a diagram."""
    model = ode.TwoStrain(phi=0.7)
    years = 100 if quick else 2500
    points = 4 if quick else 300
    model.solve([1])  # Compiling is not timed.
    ours = _best_time(lambda: model.solve([years], rtol=1e-9), tries=20)
    # SciPy gets Python's own floats, with which the equations are fastest.
    constants = SimpleNamespace(**model.internals.system().constants_for(model.parameters))
    start = list(model.start.values())

    def rates(t: float, y: np.ndarray) -> tuple[float, ...]:
        return model.equations(t, y.tolist(), constants)

    scipys = _best_time(lambda: solve_ivp(rates, (0, years), start, "LSODA", [years], rtol=1e-9, atol=1e-100), tries=2)
    yield Row(f"{years:,} years of TwoStrain at rtol 1e-9", f"{ours * 1e3:.1f} ms")
    yield Row("Times faster than LSODA in solve_ivp", f"{scipys / ours:.0f}", "at least 30")
    seconds, _ = timed(lambda: ode.bifurcation_diagram(model, "phi", np.linspace(0.01, 3, points)))
    yield Row(f"A bifurcation diagram of {points} points, 10,500 years each", f"{seconds:.1f} s", "60 s")


def _best_time(work: Callable[[], object], *, tries: int) -> float:
    timings = [timed(work) for _ in range(tries)]
    return min(seconds for seconds, _ in timings)
