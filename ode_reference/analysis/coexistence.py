"""The attractors of a model at its own parameters."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from abm.errors import report
from abm.scenario import Number, Whole, checked
from ode_reference.analysis.scans import Progress, threads
from ode_reference.analysis.tables import table_of
from ode_reference.dynamics import LONG_RUN_RTOL, LOOK_LONGER, Census, Sighting, sight, spread_states, window_of
from ode_reference.equations import System, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, system_of
from ode_reference.solver import Flow

MOST_STARTS = 100_000


def attractors(
    model: Model,
    *,
    starts: int = 200,
    transient: float | None = None,
    window: float | None = None,
    workers: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Return a row for each attractor that some starts reach, the commonest first.

    The starts are spread over all states, and are the same at each call. The columns are `kind`, the `period` of a
    cycle, the `peak` prevalence, the `share` of the starts, and a state on the attractor. The kind is "dies out",
    "equilibrium", "periodic", "quasi-periodic" or "chaotic". One row of the kind "unsettled" holds the starts that
    outlast the time allowed. `progress` is called with 1 as each start is placed.
    """
    starts = checked("starts", starts, Whole(1, MOST_STARTS))
    system = system_of(model)
    transient = system.transient if transient is None else checked("transient", transient, Number())
    window = window_of(system, window)
    # The starts are states of the equations as they stay, after any campaign or seeding.
    lasting = system.without_jumps().after_transient(transient)
    check_forcing(lasting)
    flows = [Flow(lasting, state, rtol=LONG_RUN_RTOL) for state in spread_states(system, starts)]
    census = Census(lasting, window)
    failures = _count(census, flows, _looks(transient, window), workers, progress or (lambda _: None))
    return _table(system, census, failures)


def solutions_on(model: Model, found: pd.DataFrame) -> list[pd.DataFrame]:
    """Return a solution on each of a model's `attractors`, all for a time that shows the longest cycle a few times."""
    system = system_of(model)
    lasting = system.without_jumps().after_transient()
    kinds, periods = found.iloc[:, 0], found.iloc[:, 1]
    duration = min(3 * periods.max(), system.window) if (kinds == "periodic").any() else 0
    if not duration or kinds.isin(["chaotic", "quasi-periodic", "unsettled"]).any():
        duration = max(duration, system.window / 4)
    times = np.linspace(0, duration, 3001)
    solutions = []
    for state in found.iloc[:, -len(system.classes) :].to_numpy(float):
        values = Flow(lasting, state).sample(lasting.origin + times)
        solutions.append(model.internals.described(pd.DataFrame(values, pd.Index(times, name="t"), system.classes)))
    return solutions


def _looks(transient: float, window: float) -> Iterator[tuple[float, float]]:
    """Yield for how long to wait and then to look. Looks are short at first, since most starts settle soon."""
    passed = 0.0
    while passed < transient:
        wait = min(max(passed / 2, window / 4), transient - passed)
        look = min(wait, window)
        yield wait, look
        passed += wait + look
    yield 0, window


def _count(
    census: Census,
    flows: list[Flow],
    looks: Iterator[tuple[float, float]],
    workers: int | None,
    progress: Callable[[float], None],
) -> list[AnalysisError]:
    """Follow the solutions side by side, but place them in order, so that the cores do not change the result."""
    failures = []
    unplaced: list[tuple[Flow, Sighting]] = []
    with threads(workers) as pool:
        for wait, look in looks:
            unplaced = []
            for flow, seen in zip(flows, pool.map(partial(_sight, wait=wait, look=look), flows), strict=True):
                if isinstance(seen, AnalysisError):
                    failures.append(seen)
                elif attractor := census.regular(seen):
                    attractor.starts += 1
                else:
                    unplaced.append((flow, seen))
                    continue
                progress(1)
            flows = [flow for flow, _ in unplaced]
    for flow, seen in unplaced:
        census.irregular(flow, seen).starts += 1
        progress(1)
    return failures


def _sight(flow: Flow, wait: float, look: float) -> Sighting | AnalysisError:
    try:
        return sight(flow.settle(wait), look)
    except AnalysisError as error:
        return error


def _table(system: System, census: Census, failures: list[AnalysisError]) -> pd.DataFrame:
    found = sorted(census.attractors, key=lambda attractor: -attractor.starts)
    if not found:
        raise AnalysisError(f"No start could be followed. {failures[0]}")
    placed = sum(attractor.starts for attractor in found)
    notes = []
    if failures:
        notes.append(
            f"The shares leave out {len(failures):,} of the starts, which could not be followed. {failures[0]}"
        )
    for attractor in found:
        if attractor.kind == "unsettled":
            notes.append(f"{attractor.starts:,} of the starts had not settled. {LOOK_LONGER}")
    report(system.name, notes)
    ours = {
        "kind": [attractor.kind for attractor in found],
        "period": [float(attractor.period) for attractor in found],
        "peak": [attractor.peak for attractor in found],
        "share": [attractor.starts / placed for attractor in found],
    }
    return table_of({}, ours, [attractor.states[0] for attractor in found], system.classes)
