"""What a posterior sample comes to: intervals, the predictive band, a fitted scenario, and doubts."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.errors import gathering_notes
from abm.results import Asked, Fit
from abm.scenario import DAYS_A_YEAR, plain, weather_of, weather_start
from runs.fitting.evidence import Values
from runs.fitting.kept_evidence import as_plain_data
from runs.fitting.problem import Problem
from runs.fitting.scores import scores_of
from runs.fitting.trials import Posterior

_LEVELS = {"median": 0.5, "low": 0.05, "high": 0.95}
_FAR = 4  # Standard deviations of a summary among the fresh runs.
_FEWEST_EFFECTIVE = 50
_ENOUGH_WEATHER = 0.75  # Of the days.
_OTHER_FORCE = 2  # A ratio.


def _quantiles(values: Values) -> dict[str, Values]:
    return dict(zip(_LEVELS, np.quantile(values, list(_LEVELS.values()), axis=0, method="inverted_cdf"), strict=True))


def conclude(problem: Problem, posterior: Posterior, simulations: int) -> Fit:
    """Sum up a posterior sample and its fresh runs."""
    draws = [problem.rounded(dict(zip(problem.bounds, row, strict=True))) for row in posterior.values]
    values = pd.DataFrame(draws)
    predictive = problem.data.assign(**_quantiles(np.concatenate(posterior.fresh.counts).astype(float)))
    if problem.has_r0:
        values["r0"] = posterior.fresh.r0
    if problem.scenario.initial_force is not None:
        values["force"] = posterior.fresh.force
    intervals = pd.DataFrame({"parameter": values.columns, **_quantiles(values.to_numpy(float))})
    # The medians need not go together where keys trade off against each other, so a real draw stands for the fit.
    of_the_run = values[problem.of_the_run]
    deviations = (of_the_run - of_the_run.median()) / of_the_run.std()
    central = draws[int(np.argmin((deviations**2).sum(axis=1)))]
    scores = scores_of(predictive)
    doubts = [*_doubts_on_unknowns(problem, values, intervals, central), *_doubts_on_runs(problem, posterior, scores)]
    fitted = problem.scenario_for(central)
    doubts += doubts_on_the_weather(fitted)
    survey = problem.evidence.survey
    has_a_later_survey = survey and (survey.date - problem.evidence.first).days >= DAYS_A_YEAR
    if "force" in values and not has_a_later_survey:
        doubts += _doubts_on_the_force(values["force"].median(), sum(fitted.per_serotype("initial_force")))
    samples = values.assign(weight=1 / len(values))
    asked = Asked(problem.scenario, as_plain_data(problem.evidence), plain(problem.delay), simulations)
    return Fit(samples, intervals, predictive, fitted, doubts, dict(problem.bounds), scores, asked)


def _doubts_on_unknowns(
    problem: Problem, values: pd.DataFrame, intervals: pd.DataFrame, central: dict[str, float]
) -> Iterator[str]:
    found = intervals.set_index("parameter")
    widths = found["high"] - found["low"]
    for name, (low, high) in problem.bounds.items():
        if widths[name] > 0.7 * (high - low):
            if name not in ("noise", "drift"):  # It is no fault if those are unknown.
                yield f"{name} is not identified: its interval covers most of its range."
            continue
        for end, bound, beyond in (("low", low, low - 1e-6), ("high", high, high + 1e-6)):
            # A tail that has room to fade is longer than this.
            if abs(found[end][name] - bound) <= 0.2 * widths[name] and _is_possible(problem, central, name, beyond):
                yield f"{name} sits at its bound of {bound:g}, so the data may call for a value beyond it."
    for one, other in combinations([*problem.keys, "reporting"], 2):
        if widths[one] and widths[other] and abs(values[one].corr(values[other], "spearman")) > 0.8:
            yield f"{one} and {other} are not identified apart: a change in one makes up for the other."


def _is_possible(problem: Problem, central: dict[str, float], name: str, value: float) -> bool:
    """Say whether a range could be widened to a value. A `reporting` above 1 is a sign of too few hosts."""
    if name not in problem.keys:
        return value > 0 or name == "start"
    try:
        with gathering_notes():
            problem.scenario_for(central | {name: value})
    except InputError:
        return False
    return True


def doubts_on_the_weather(fitted: Scenario) -> Iterator[str]:
    """Say if much of the run lies outside the table. The user has allowed that, but the fit has chosen the dates."""
    if fitted.forcing.file is None:
        return
    table = weather_of(fitted)
    first = (table.first - weather_start(fitted)).days
    given = max(min(first + len(table.values), fitted.days) - max(first, 0), 0)
    if given < _ENOUGH_WEATHER * fitted.days:
        yield f"{fitted.forcing.file} has {given:,} of the run's {fitted.days:,} days. The others have average weather."


def _doubts_on_the_force(in_the_runs: float, before: float) -> Iterator[str]:
    """Counts alone hardly tell many infections with few reports from few with many."""
    if before and not 1 / _OTHER_FORCE <= in_the_runs / before <= _OTHER_FORCE:
        yield (
            f"The force of infection is {in_the_runs:.2g} a year in the fitted runs, but {before:.2g} before day 0. "
            "If no new serotype or other change explains that, narrow reporting's range, or give a later serosurvey."
        )


def _doubts_on_runs(problem: Problem, posterior: Posterior, scores: pd.DataFrame) -> Iterator[str]:
    runs = posterior.fresh.summaries
    observed = problem.summaries.observed
    is_outside = (observed < runs.min(axis=0)) | (observed > runs.max(axis=0))
    is_far = is_outside & (np.abs(observed - runs.mean(axis=0)) > _FAR * runs.std(axis=0))
    if missed := dict.fromkeys(np.array(problem.summaries.groups)[is_far]):
        yield (
            f"The runs are still far from the data in {', '.join(missed)}, so the intervals may be too narrow. "
            "Allow more simulations, widen the ranges, or change the scenario."
        )
    fit, *others = scores.itertuples()
    if fit.held < 0.75:
        yield f"The 90% band holds only {fit.held:.0%} of the counts, so the scenario may not suit these data."
    if others and others[0].interval_score < fit.interval_score:
        yield "The band has a worse interval score than one made from the same weeks of other years."
    if posterior.effective < min(_FEWEST_EFFECTIVE, len(runs) / 2):
        yield f"The draws are worth only {posterior.effective:.0f} effective samples, so the intervals are rough."
