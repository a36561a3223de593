"""The search: rounds of runs, each drawn about the posterior that all earlier ones give.

An unknown is handled as the normal score of its place in its range, so the prior is a standard normal distribution.
Every draw follows from the scenario's seed, and a larger budget only adds rounds.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special, stats

from runs.fitting.evidence import Values
from runs.fitting.problem import Problem
from runs.fitting.sampling.emulator import corrected, most_alike, trend
from runs.fitting.trials import SLACK, Outcomes, Posterior, Trials, error_of_the_total

Run = Callable[[Trials], Outcomes]

_SMALLEST_ROUND = 200
_GROWTH = 0.3  # A round has this share of the runs before it.
_WIDENING = 2.5  # The squared scale of a round's draws, over the variance of the posterior.
_DEGREES_OF_FREEDOM = 6
_FIRST_OF_THE_SEARCH = 2**32  # Replicates, clear of any from which a user may have made the data.
_FIRST_FRESH = 2**33


def sample_posterior(problem: Problem, simulations: int, samples: int, run: Run) -> Posterior:
    """Spend so many runs, of which `samples` are fresh ones at the end."""
    search = _Search(problem)
    for size in _sizes(simulations - samples):
        search.add_round(size, run)
    scores, reporting, weights = search.posterior(fewest=samples)
    evenly_spaced = (np.arange(samples) + 0.5) / samples
    values = search.values_at(scores, reporting)[np.searchsorted(np.cumsum(weights), evenly_spaced)]
    fresh = run(Trials(problem, range(_FIRST_FRESH, _FIRST_FRESH + samples), values, is_fresh=True))
    return Posterior(values, 1 / (weights**2).sum(), fresh)


def _sizes(runs: int) -> Iterator[int]:
    done = 0
    while done < runs:
        size = min(_whole_round(done), runs - done)
        yield size
        done += size


def _whole_round(done: int) -> int:
    return max(_SMALLEST_ROUND, int(round(_GROWTH * done, -2)))


def as_draws_of(law: Any, normal: Values, rng: np.random.Generator) -> Values:
    """Turn standard normal rows into draws of a multivariate t.

    Its own `rvs` goes by the axes of its shape. Where two are equally long, the last digits decide which they are, so
    another processor would give another fit.
    """
    scales = np.sqrt(law.df / rng.chisquare(law.df, (len(normal), 1)))
    return law.loc + scales * normal @ np.linalg.cholesky(law.shape).T


class _Search:
    """The runs so far. `reporting` is not drawn with the other unknowns, but for each run to suit its cases."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._low, self._high = np.array([ends for name, ends in problem.bounds.items() if name != "reporting"]).T
        self._prior = stats.multivariate_normal(np.zeros(len(self._low)))
        self._rounds: list[tuple[int, Any]] = []  # The size of each, and what it was drawn from.
        self._scores = np.empty((0, len(self._low)))
        self._reporting = np.empty(0)
        self._summaries = np.empty((0, len(problem.summaries.observed)))
        self._reach = np.empty(0)

    def values_at(self, scores: Values, reporting: Values | float) -> Values:
        """Return all unknowns, given the scores of those that are drawn."""
        values = self._low + (self._high - self._low) * special.ndtr(scores)
        return np.insert(values, list(self._problem.bounds).index("reporting"), reporting, axis=1)

    def add_round(self, size: int, run: Run) -> None:
        """Draw and run some more."""
        done = len(self._scores)
        rng = self._rng(0)
        whole = rng.standard_normal((_whole_round(done), len(self._low)))  # However few the budget allows.
        source = self._prior
        if done:
            source = self._about_the_posterior()
            whole = as_draws_of(source, whole, rng)
        scores = whole[:size]
        first = _FIRST_OF_THE_SEARCH + done
        outcomes = run(Trials(self._problem, range(first, first + size), self.values_at(scores, np.nan)))
        self._rounds.append((size, source))
        self._scores = np.vstack([self._scores, scores])
        self._summaries = np.vstack([self._summaries, outcomes.summaries])
        self._reporting = np.append(self._reporting, outcomes.reporting)
        self._reach = np.append(self._reach, outcomes.reach)

    def posterior(self, fewest: int = 0) -> tuple[Values, Values, Values]:
        """Return the scores and the reporting of some draws, and weights that undo how the runs were chosen."""
        problem = self._problem
        observed = problem.summaries.observed
        error = error_of_the_total(problem)
        runs = most_alike(self._summaries, observed, problem.summaries.groups, SLACK * error, fewest)
        scores = self._scores[runs]
        summaries = self._summaries[runs]
        # More cases make up for less reporting, along a curve. So what is corrected is the total that the two give.
        log_reporting = np.log(self._reporting[runs])
        log_cases = trend(scores, summaries[:, 0] - log_reporting)
        unknowns = np.column_stack([scores, log_reporting + log_cases(scores)])
        near, unknowns = corrected(unknowns, summaries, observed, error, fewest, self._rng(1))
        scores = unknowns[:, :-1]
        reporting = np.clip(np.exp(unknowns[:, -1] - log_cases(scores)), *problem.bounds["reporting"])
        return scores, reporting, self._weights(scores, self._reach[runs[near]] * reporting)

    def _weights(self, scores: Values, of_reporting: Values) -> Values:
        """Return the prior over the density of all rounds together. `reporting` was drawn evenly in logarithms."""
        as_drawn = special.logsumexp([np.log(size) + source.logpdf(scores) for size, source in self._rounds], axis=0)
        log_weights = self._prior.logpdf(scores) - as_drawn
        weights = np.exp(log_weights - log_weights.max()) * of_reporting
        weights = np.minimum(weights, np.sqrt(len(weights)) * weights.mean())  # As in Ionides (2008).
        return weights / weights.sum()

    def _about_the_posterior(self) -> Any:
        """Return a distribution that is wider than it and has long tails, but is nowhere much wider than the prior."""
        scores, _, weights = self.posterior()
        covariance = np.atleast_2d(np.cov(scores.T, aweights=weights))
        effective = 1 / (weights**2).sum()
        doubt = len(covariance) / (len(covariance) + effective)  # Few draws show correlations that are not there.
        variances, axes = np.linalg.eigh((1 - doubt) * covariance + doubt * np.diag(np.diag(covariance)))
        shape = axes * np.clip(_WIDENING * variances, 1e-8, 1) @ axes.T
        return stats.multivariate_t(weights @ scores, shape, df=_DEGREES_OF_FREEDOM)

    def _rng(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._problem.scenario.seed, len(self._scores), purpose])
