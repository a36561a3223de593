"""Long-term behaviour over ranges of parameters, computed on all cores."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import product
from math import prod

import pandas as pd
from loky import cpu_count

from abm.errors import InputError, listed, report
from abm.scenario import Whole, checked, shown
from ode_reference.dynamics import LONG_RUN_RTOL, LOOK_LONGER, look_ahead, prevalence_of, regime_ahead, window_of
from ode_reference.equations import Initial, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, system_of
from ode_reference.solver import Flow

MOST_POINTS = 1_000_000
_MOST_WORKERS = 1024

Progress = Callable[[float], None] | None


def scan(
    model: Model,
    grid: Mapping[str, Iterable[float]],
    analyse: Callable[[Model], pd.DataFrame],
    workers: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Return the rows that an analysis gives at each point of a grid, with the point's values in front."""
    system_of(model)  # Refuses a bad declaration before any work.
    axes = {name: list(values) for name, values in grid.items()}
    count = prod(len(values) for values in axes.values())
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"The scan has {count:,} points, but must have from 1 to {MOST_POINTS:,}.")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    models = [model.replace(**point) for point in points]

    def run(point: dict[str, float], model: Model) -> pd.DataFrame:
        try:
            table = analyse(model)
        except AnalysisError as error:
            where = ", ".join(f"{name} = {value:g}" for name, value in point.items())
            raise AnalysisError(f"At {where}: {error}") from None
        if progress:
            progress(1)
        table = table.rename(columns={name: f"{name}_" for name in point})  # A parameter keeps its name.
        return table.assign(**point)[[*point, *table.columns]]

    with threads(workers) as pool:
        return pd.concat(pool.map(run, points, models), ignore_index=True)


@contextmanager
def threads(workers: int | None) -> Iterator[ThreadPoolExecutor]:
    """Yield a pool, by default on all cores, which an error or Ctrl-C leaves at once."""
    pool = ThreadPoolExecutor(cpu_count() if workers is None else checked("workers", workers, Whole(1, _MOST_WORKERS)))
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def bifurcation_diagram(
    model: Model,
    parameter: str,
    values: Iterable[float],
    *,
    initial: Initial = None,
    transient: float | None = None,
    window: float | None = None,
    workers: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Return the maxima and minima of prevalence after the transient, for each value of a parameter.

    The columns are the parameter, `kind` and `prevalence`. Where there are no extrema, one row of the kind
    "steady" holds the last value. A note names the values at which prevalence was still drifting.
    `progress` is called with 1 after each point.
    """

    def analyse(model: Model) -> pd.DataFrame:
        flow = _after_transient(model, initial, transient)
        table, is_drifting = look_ahead(flow, window_of(flow.system, window))
        if not len(table):
            table = pd.DataFrame({"kind": ["steady"], "prevalence": [prevalence_of(flow)]})
        return table[["kind", "prevalence"]].assign(_is_drifting=is_drifting)

    diagram = scan(model, {parameter: values}, analyse, workers, progress)
    is_drifting = diagram.pop("_is_drifting")
    drifting = diagram.loc[is_drifting, parameter].unique()
    if len(drifting):
        points = listed(map(shown, drifting))
        note = f"It had not settled at {parameter} = {points}, where the diagram shows a transient. {LOOK_LONGER}"
        report(type(model).__name__, [note])
    return diagram


def regime_map(
    model: Model,
    grid: Mapping[str, Iterable[float]],
    *,
    initial: Initial = None,
    transient: float | None = None,
    window: float | None = None,
    workers: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Return what the solution does in the long run, at each point of a grid over any number of parameters.

    The columns are the parameters, `regime`, the `period` of a cycle, and for what is neither steady nor a
    cycle the largest Lyapunov `exponent`. The regime is "dies out", "equilibrium", "periodic", "chaotic", or
    "unsettled" for quasi-periodic motion and for transients that outlast the time allowed.
    """

    def analyse(model: Model) -> pd.DataFrame:
        flow = _after_transient(model, initial, transient)
        check_forcing(flow.system)
        return pd.DataFrame([regime_ahead(flow, window_of(flow.system, window))])

    regimes = scan(model, grid, analyse, workers, progress)
    if model.forcing:
        regimes.attrs["forcing_period"] = model.forcing_period  # A figure counts periods in these.
    return regimes


def _after_transient(model: Model, initial: Initial, transient: float | None) -> Flow:
    system = model.internals.unchecked_system()
    return Flow(system, system.state(initial), rtol=LONG_RUN_RTOL).settle(transient)
