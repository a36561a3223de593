"""What a posterior sample comes to: intervals, the predictive band, a fitted scenario, and doubts."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.results import Fit
from abm.scenario import geography_of
from ode_reference import AnalysisError
from ode_reference.limit import MeanField
from runs.fitting.problem import Problem, Values

_LEVELS = {"median": 0.5, "low": 0.05, "high": 0.95}
_REPORTS_A_RUN = 20
_FAR = 12  # A tolerance, in the units of `Problem.summarise`, at which curves differ to the eye.


def _quantiles(values: Values, weights: Values) -> dict[str, Values]:
    found = np.quantile(values, list(_LEVELS.values()), axis=0, weights=weights, method="inverted_cdf")
    return dict(zip(_LEVELS, found, strict=True))


def conclude(problem: Problem, samples: pd.DataFrame, cases: Values, tolerance: float) -> Fit:
    """Sum up a posterior sample, given its runs' cases and the tolerance that they met."""
    weights = samples["weight"].to_numpy()
    draws = samples.drop(columns="weight").to_dict("records")
    rng = np.random.default_rng(problem.scenario.seed)
    reported = [
        problem.observe(run, draw, rng) for run, draw in zip(cases, draws, strict=True) for _ in range(_REPORTS_A_RUN)
    ]
    predictive = problem.data.assign(**_quantiles(np.array(reported), np.repeat(weights, _REPORTS_A_RUN)))
    geography = geography_of(problem.scenario)
    # A town's R0 can take seconds for each draw. `town_r0` gives that of the fitted scenario.
    if not geography.has_neighbours and not geography.has_places:
        samples.insert(len(problem.bounds), "r0", [_r0(problem.scenario_for(draw)) for draw in draws])
    values = samples.drop(columns="weight")
    intervals = pd.DataFrame({"parameter": values.columns, **_quantiles(values.to_numpy(float), weights)})
    # The medians need not go together where keys trade off against each other, so a real draw stands for the fit.
    names = [*problem.keys, "start"]
    centre = intervals.set_index("parameter")["median"][names]
    deviations = (values[names] - centre) / values[names].std()
    central = draws[int(np.argmin((deviations**2).sum(axis=1)))]
    doubts = list(_doubts(problem, samples, intervals, predictive, tolerance))
    return Fit(samples, intervals, predictive, problem.scenario_for(central), doubts, dict(problem.bounds))


def _r0(scenario: Scenario) -> float:
    try:
        return MeanField(scenario).r0
    except (AnalysisError, InputError):
        return np.nan


def _doubts(
    problem: Problem, samples: pd.DataFrame, intervals: pd.DataFrame, predictive: pd.DataFrame, tolerance: float
) -> Iterator[str]:
    found = intervals.set_index("parameter")
    widths = found["high"] - found["low"]
    for name, (low, high) in problem.bounds.items():
        is_noise = name == "noise"  # It is no fault if that is unknown, or none.
        if widths[name] > 0.7 * (high - low):
            if not is_noise:
                yield f"{name} is not identified: its interval covers most of its range."
            continue
        ends = {"high": high} if is_noise else {"low": low, "high": high}
        for end, bound in ends.items():
            # A tail that has room to fade is longer than this.
            if abs(found[end][name] - bound) <= 0.2 * widths[name]:
                yield f"{name} sits at its bound of {bound:g}, so the data may call for a value beyond it."
    for one, other in combinations([*problem.keys, "reporting"], 2):
        if widths[one] and widths[other] and abs(samples[one].corr(samples[other], "spearman")) > 0.8:
            yield f"{one} and {other} are not identified apart: a change in one makes up for the other."
    if tolerance > _FAR:
        yield "The runs are still far from the data. Allow more simulations, widen the ranges, or change the scenario."
    inside = predictive.eval("low <= cases <= high").mean()
    if inside < 0.75:
        yield f"The 90% band holds only {inside:.0%} of the counts, so the scenario may not suit these data."
    effective = 1 / (samples["weight"] ** 2).sum()
    if effective < len(samples) / 10:
        yield f"The weights leave only {effective:.0f} effective samples, so the intervals are rough."
