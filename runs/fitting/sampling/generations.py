"""pyABC's sequential Monte Carlo, made to give the same sample on any number of cores and after any stop."""

# ruff: noqa: NPY002  # pyABC draws from NumPy's global state.

import logging
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyabc

from abm.running import ProcessPool, can_start_processes
from runs.fitting.problem import Problem, Values
from runs.fitting.sampling.database import Database, open_database

_BATCH = 100
_UNLIMITED = 10**12  # The first generation is always finished, so that there is a result.
_KEPT_SHARE = 0.35  # Each generation's tolerance is this quantile of the distances before it.
_GROWTH = 1.3  # A generation is begun only if one this much dearer than the last would fit in the budget.


def _name(index: int) -> str:
    return f"p{index}"  # Short names that sort in one way, whatever the keys are.


def _values_at(problem: Problem, point: Mapping[str, float]) -> dict[str, float]:
    """Return a point of pyABC's by the names of the unknowns."""
    return {name: point[_name(index)] for index, name in enumerate(problem.bounds)}


def _model(problem: Problem, point: Mapping[str, float]) -> dict[str, Values]:
    values = _values_at(problem, point)
    replicate = int(np.random.randint(2**62, dtype=np.int64))
    cases = problem.simulate(values, replicate)
    return {
        "cases": cases,
        "summary": problem.summarise(problem.observe(cases, values, np.random.default_rng(replicate))),
    }


def _distance(simulated: Mapping[str, Values], observed: Mapping[str, Values]) -> float:
    return float(np.linalg.norm(simulated["summary"] - observed["summary"]))


def _batch(simulate_one: Callable[[], Any], seed: list[int]) -> list[Any]:
    """Return the accepted particles of some tries, and None for the others. pyABC draws from NumPy's global state."""
    before = np.random.get_state()
    np.random.seed(np.random.SeedSequence(seed).generate_state(4))
    try:
        return [particle if particle.accepted else None for particle in (simulate_one() for _ in range(_BATCH))]
    finally:
        np.random.set_state(before)


class _SeededSampler(pyabc.sampler.Sampler):
    """Takes particles from seeded batches in their order, and gives up when the budget is spent."""

    def __init__(self, submit: Callable[..., Future], ahead: int, seed: int, progress: Callable[[float], None]) -> None:
        super().__init__()
        self._submit = submit
        self._ahead = ahead
        self._seed = seed
        self._progress = progress
        self.allowed = 0

    def sample_until_n_accepted(self, n: int, simulate_one: Callable[[], Any], t: int, **_: Any) -> Any:
        sample = self._create_empty_sample()
        self.nr_evaluations_ = 0
        batches = (self._submit(_batch, simulate_one, [self._seed, t + 1, number]) for number in count())
        pending: deque[Future] = deque()
        while sample.n_accepted < n and self.nr_evaluations_ < self.allowed:
            pending.extend(islice(batches, self._ahead - len(pending)))
            for particle in pending.popleft().result():
                if sample.n_accepted < n:
                    self.nr_evaluations_ += 1
                    if particle:
                        sample.append(particle)
            self._progress(_BATCH)
        for future in pending:
            future.cancel()
        sample.ok = sample.n_accepted == n
        return sample


def sample_posterior(
    problem: Problem, store: Path, simulations: int, samples: int, workers: int, progress: Callable[[float], None]
) -> tuple[pd.DataFrame, Values, float]:
    """Go on with the generations in `store` while the budget lasts.

    Returns:
        The last generation's values with their `weight`, its runs' cases, and its tolerance.
    """
    logging.getLogger("ABC").setLevel(logging.ERROR)
    if not can_start_processes():
        workers = 1
    with open_database(store) as database, ThreadPoolExecutor(1) if workers == 1 else ProcessPool(workers) as pool:
        ahead = 1 if workers == 1 else workers + 1  # A spare batch keeps processes from waiting for the next.
        sampler = _SeededSampler(pool.submit, ahead, problem.scenario.seed, progress)
        smc = _resume(problem, database, sampler, samples)
        costs = _costs(smc.history)
        progress(costs.sum())
        while _affords_another(costs, simulations):
            sampler.allowed = simulations - costs.sum() if len(costs) else _UNLIMITED
            history = smc.run(max_nr_populations=1)
            if len(_costs(history)) == len(costs):  # The budget ran out within the generation.
                break
            database.keep()
            smc = _resume(problem, database, sampler, samples)
            costs = _costs(smc.history)
        particles = smc.history.get_population().particles
        tolerance = smc.history.get_all_populations()["epsilon"].iloc[-1]
    table = pd.DataFrame([problem.rounded(_values_at(problem, particle.parameter)) for particle in particles])
    weights = np.array([particle.weight for particle in particles])
    cases = np.array([particle.sum_stat["cases"] for particle in particles])
    return table.assign(weight=weights / weights.sum()), cases, tolerance


def _resume(problem: Problem, database: Database, sampler: _SeededSampler, samples: int) -> Any:
    """Return pyABC's state as stored. Each generation starts so, and a resumed fit cannot differ from a whole one."""
    ranges = enumerate(problem.bounds.values())
    prior = pyabc.Distribution(**{_name(index): pyabc.RV("uniform", low, high - low) for index, (low, high) in ranges})
    observed = {"summary": problem.observed}
    smc = pyabc.ABCSMC(
        pyabc.FunctionModel(partial(_model, problem), "dengue-abm"),
        prior,
        _distance,
        samples,
        transitions=pyabc.MultivariateNormalTransition(),
        eps=pyabc.QuantileEpsilon(alpha=_KEPT_SHARE),
        sampler=sampler,
    )
    has_begun = database.working.exists() and pyabc.History(database.url).all_runs()
    if has_begun and smc.load(database.url, 1, observed).max_t >= 0:
        return smc
    database.working.unlink(missing_ok=True)
    smc.new(database.url, observed)
    return smc


def _affords_another(costs: np.ndarray, simulations: int) -> bool:
    return len(costs) == 0 or costs.sum() + _GROWTH * costs[-1] <= simulations


def _costs(history: Any) -> np.ndarray:
    """Return the simulations that each generation took."""
    generations = history.get_all_populations()
    return generations.loc[generations["t"] >= 0, "samples"].to_numpy()
