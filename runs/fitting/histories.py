"""For a draw from a posterior, a run whose past matches the data."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from abm import InputError, Scenario
from abm.inputs import TableOptions
from abm.results import Fit
from runs.fitting.evidence import Values, read_evidence
from runs.fitting.kept_evidence import restored
from runs.fitting.problem import Problem
from runs.fitting.surveillance import Scatter, Truth
from runs.fitting.trials import BETWEEN_ATTEMPTS, SLACK, error_of_the_total, start_in_step

CANDIDATES = 8
MOST_CANDIDATES = 32  # If none of those has the data's total.
_FIRST = 3 * 2**32  # Replicates, clear of those of the fit.
_UNEXPLAINED = 0.5  # Cases that any period may have, so that no stray one rules a run out.


class History(NamedTuple):
    """A run that matches the data.

    Attributes:
        values: Those of the unknowns. A wave's `start` is its own.
        replicate: Its number.
        share_counted: The share of its cases that are reported on average.
        reported_cases: How many that makes in the periods of the data.
    """

    values: dict[str, float]
    replicate: int
    share_counted: float
    reported_cases: float


def problem_of(fit: Fit) -> Problem:
    """Return what a fit was of. For one of 0.1.0, that follows from its counts and its central scenario."""
    if asked := fit.internals:
        return Problem(asked.scenario, restored(asked.evidence, asked.scenario), fit.bounds, asked.delay)
    if fit.scenario.transmission.season:
        raise InputError("This fit is of 0.1.0, which did not keep how its season lies in the calendar. Fit it again.")
    cases = fit.predictive[["date", "days", "cases"]]
    return Problem(fit.scenario, read_evidence(fit.scenario, cases, TableOptions(), None, None), fit.bounds)


def find_history(
    problem: Problem,
    values: dict[str, float],
    number: int,
    scenario_for: Callable[[dict[str, float]], Scenario],
    latest_start: float,
) -> History | None:
    """Return the likeliest of some runs among those that report the data's total within its error, if any does.

    Args:
        problem: What was fitted.
        values: The draw.
        number: Tells its runs from those of other draws.
        scenario_for: Gives the scenario of some values, at least up to the end of the data.
        latest_start: A wave is moved to take off when the data do, but its `start` no further than this.
    """
    surveillance = problem.surveillance
    scatter = Scatter.of(values)
    share = _share_counted(values["reporting"], scatter)
    total = surveillance.observed.counts.sum()
    slack = SLACK * error_of_the_total(problem, scatter)
    rng = np.random.default_rng([problem.scenario.seed, number])

    def watch(own: dict[str, float], replicate: int) -> Truth:
        return surveillance.watch(scenario_for(own).replace({"record.ages": surveillance.band_edges}), replicate, rng)

    found: list[tuple[float, History]] = []
    for attempt in range(MOST_CANDIDATES):
        if found and attempt >= CANDIDATES:
            break
        replicate = _FIRST + number + attempt * BETWEEN_ATTEMPTS
        own = values
        truth = watch(own, replicate)
        if problem.is_one_wave:
            start = start_in_step(problem, values, truth)
            if start is None:
                continue
            own = values | {"start": round(min(start, latest_start))}
            truth = watch(own, replicate)
        reported = share * truth.cases.sum()
        if reported and abs(math.log(reported / total)) <= slack:
            found.append((_log_likelihood(problem, truth, share, scatter), History(own, replicate, share, reported)))
    return max(found, key=lambda each: each[0])[1] if found else None


def _variance(scatter: Scatter) -> float:
    """Return that of the factor on one period's reporting."""
    return max((1 + scatter.noise**2) * (1 + scatter.drift**2) - 1, 1e-6)


def _share_counted(reporting: float, scatter: Scatter) -> float:
    """Return it on average. It is less than `reporting`, since no period can report more than all its cases."""
    shape = 1 / _variance(scatter)
    cap = shape / max(reporting, 1e-12)
    return float(reporting * special.gammainc(shape + 1, cap) + special.gammaincc(shape, cap))


def _log_likelihood(problem: Problem, truth: Truth, share: float, scatter: Scatter) -> float:
    """Return that of the counts, their serotypes and the survey, but for a constant. Years are taken by quarters."""
    surveillance = problem.surveillance
    observed = surveillance.observed
    parts = surveillance.quarters if problem.summaries.is_long else np.arange(len(observed.counts))

    def joined(by_period: Values) -> Values:
        return np.add.reduceat(by_period, np.unique(parts, return_index=True)[1])

    cases = joined(truth.cases.astype(float))
    means = share * cases.sum(axis=1) + _UNEXPLAINED
    shape = 1 / _variance(scatter)
    total = stats.nbinom.logpmf(np.rint(joined(observed.counts)), shape, shape / (shape + means)).sum()
    if observed.typed.size:
        by_serotype = share * cases + _UNEXPLAINED
        total += (joined(observed.typed) * np.log(by_serotype / by_serotype.sum(axis=1, keepdims=True))).sum()
    if survey := problem.evidence.survey:
        chances = np.clip(survey.chances_to_test_positive(truth.seropositive), 1e-3, 1 - 1e-3)
        total += (observed.positive * special.logit(chances) + survey.bands["tested"] * np.log1p(-chances)).sum()
    return float(total)
