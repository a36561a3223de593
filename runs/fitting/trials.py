"""Runs of the agents at given values of the unknowns, and the summaries of what would be reported of them."""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ode_reference
from abm import InputError, Scenario
from abm.errors import gathering_notes
from abm.numerics import digest_of_sources
from ode_reference import limit
from runs.fitting.evidence import Values
from runs.fitting.problem import Problem
from runs.fitting.surveillance import Scatter, Truth

SLACK = 3  # Standard deviations by which a total may differ from the data's.
_REPORTS_OF_A_FRESH_RUN = 20
_TAKEN_OFF = 0.1  # A share of the data's cases.
_MOST_ATTEMPTS = 10
BETWEEN_ATTEMPTS = 2**34  # Replicates.


class Trials(NamedTuple):
    """Some runs for one worker.

    Attributes:
        problem: What is fitted.
        replicates: The number of each run, which decides its chance.
        values: A row for each, with a column for each unknown.
        is_fresh: Whether they are draws from the posterior. If not, each gets a `reporting` that suits its cases.
    """

    problem: Problem
    replicates: range
    values: Values
    is_fresh: bool = False

    @property
    def scenario(self) -> Scenario:
        """That of the first run, by which a worker sees whether it has the memory."""
        return self.problem.scenario_for(dict(zip(self.problem.bounds, self.values[0], strict=True)))

    @property
    def engine(self) -> str:
        """Which engine runs them."""
        return "numba"


class Outcomes(NamedTuple):
    """A row for each of some runs, and what the runs had to say.

    Attributes:
        summaries: Those of what is reported of it.
        reporting: The share of cases that it was reported with.
        reach: The width, in logarithms, of the range from which that was drawn evenly; 0 for a fresh run.
        force: Its force of infection a year, of all serotypes together.
        r0: For a fresh run, that of its mean field if it has one, and else NaN.
        counts: For a fresh run, several draws of its reported counts, and else none.
        notes: Each once.
    """

    summaries: Values
    reporting: Values
    reach: Values
    force: Values
    r0: Values
    counts: NDArray[np.int32]
    notes: np.ndarray


class Posterior(NamedTuple):
    """Draws of equal weight, in a column for each unknown; how many distinct ones they are worth; their fresh runs."""

    values: Values
    effective: float
    fresh: Outcomes


def run_trials(trials: Trials) -> Outcomes:
    """Run them here and now."""
    with gathering_notes() as notes:
        rows = [_run(trials, *each) for each in zip(trials.replicates, trials.values, strict=True)]
    summaries, reporting, reach, force, r0, counts = map(np.array, zip(*rows, strict=True))
    return Outcomes(summaries, reporting, reach, force, r0, counts, np.array(list(notes), str))


@cache
def fit_digest() -> str:
    """Return a digest of the code that, beside that of `abm`, decides the outcomes."""
    return digest_of_sources(Path(__file__).parent) + digest_of_sources(Path(ode_reference.__file__).parent)


def run_if_the_same(digest: str, trials: Trials) -> Outcomes:
    """Run them on a machine of a cluster, which may have another copy of the code."""
    if digest != fit_digest():
        raise ImportError("its copy of dengue-abm has other code")
    return run_trials(trials)


def _run(trials: Trials, replicate: int, row: Values) -> tuple[Values, float, float, float, float, NDArray[np.int32]]:
    problem = trials.problem
    surveillance = problem.surveillance
    values = dict(zip(problem.bounds, row, strict=True))
    rng = np.random.default_rng([problem.scenario.seed, replicate])
    watch = _watch_a_wave if trials.is_fresh and problem.is_one_wave else _watch
    truth = watch(problem, values, replicate, rng)
    cases = truth.cases.sum(axis=1)
    reporting = values["reporting"]
    reach = 0.0
    if not trials.is_fresh:
        low, high = _likely_reporting(problem, cases.sum())
        reporting = math.exp(rng.uniform(low, high))
        reach = high - low
    scatter = Scatter.of(values)
    summaries = problem.summaries.of(surveillance.report(truth, reporting, scatter, rng))
    counts = np.empty((_REPORTS_OF_A_FRESH_RUN if trials.is_fresh else 0, len(cases)), np.int32)
    for report in counts:
        report[:] = surveillance.count(cases, reporting, scatter, rng)
    r0 = _r0(problem.scenario_for(values)) if trials.is_fresh and problem.has_r0 else np.nan
    return summaries, reporting, reach, truth.force, r0, counts


def _r0(scenario: Scenario) -> float:
    try:
        return limit.MeanField(scenario, imports=0).r0  # Or it would spend half its time on finding what imports.
    except (ode_reference.AnalysisError, InputError):
        return np.nan


def _watch(problem: Problem, values: dict[str, float], replicate: int, rng: np.random.Generator) -> Truth:
    scenario = problem.scenario_for(values, record={"ages": problem.surveillance.band_edges})
    return problem.surveillance.watch(scenario, replicate, rng)


def _watch_a_wave(problem: Problem, values: dict[str, float], replicate: int, rng: np.random.Generator) -> Truth:
    """Return a run that takes off when the data do. Whether and when a few seeds do so is luck, which the data show."""
    for attempt in range(_MOST_ATTEMPTS):
        lucky = replicate + attempt * BETWEEN_ATTEMPTS
        truth = _watch(problem, values, lucky, rng)
        start = start_in_step(problem, values, truth)
        if start is not None:
            return _watch(problem, values | {"start": start}, lucky, rng)
    return truth


def start_in_step(problem: Problem, values: dict[str, float], truth: Truth) -> float | None:
    """Return the `start` with which a run would take off when the data do, or None if it does not take off."""
    counts = problem.surveillance.observed.counts
    cases = truth.cases.sum(axis=1)
    if values["reporting"] * cases.sum() < _TAKEN_OFF * counts.sum():
        return None
    late_by = problem.summaries.days_by(cases, _TAKEN_OFF) - problem.summaries.days_by(counts, _TAKEN_OFF)
    return float(np.clip(values["start"] - late_by, *problem.bounds["start"]))


def _likely_reporting(problem: Problem, cases: int) -> tuple[float, float]:
    """Return the range, in logarithms, outside which so many cases would hardly give the data's total."""
    least, most = problem.bounds["reporting"]
    slack = SLACK * error_of_the_total(problem)
    centre = float(np.clip(problem.surveillance.observed.counts.sum() / max(cases, 1), least, most))
    lost_to_the_cap = 1 + math.hypot(*problem.worst_scatter) * centre  # No period can report more than all its cases.
    low = max(centre * math.exp(-slack), least)
    high = min(centre * math.exp(slack) * lost_to_the_cap, most)
    return math.log(low), math.log(high)


def error_of_the_total(problem: Problem, scatter: Scatter | None = None) -> float:
    """Return the standard deviation of the logarithm of a total like the data's, by default at the worst scatter."""
    counts = problem.surveillance.observed.counts
    by_quarter = np.bincount(problem.surveillance.quarters, counts)
    noise, drift = scatter or problem.worst_scatter
    variance = counts.sum() + noise**2 * (counts**2).sum() + drift**2 * (by_quarter**2).sum()
    return float(min(math.sqrt(variance) / counts.sum(), 0.5))
