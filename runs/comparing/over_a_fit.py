"""A comparison over a posterior: each draw gets a past that matches the data, and every option runs from that."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.errors import gathering_notes, listed
from abm.interventions import entries_of
from abm.results import Comparison, Fit
from abm.running import Check, Draw, Question, changes_for_all, compare_draws, for_each, plan_workers
from abm.scenario import BURDEN_KEYS, KEYS, Planned, has_own_interventions, in_the_town_of, may_release
from runs import fitting
from runs.comparing.changes import Changes, can_wait, days_between
from runs.progress import progress_bar

_MOST_PAIRS = 100_000
_OF_ALL = ("days", "replicates", "seed", "forcing.beyond", *BURDEN_KEYS)
_OF_NO_PAST = (*_OF_ALL, "space.seed", *(key for key in KEYS if key.startswith("record.")))
_FEWEST_FOR_INTERVALS = 40  # With fewer pairs, an interval is their whole range.
_TOO_MANY_LEFT_OUT = 0.05


def on_equal_terms(fit: Fit, scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """Give all scenarios what any of them has changed of the length, the runs, the seed and the burden."""
    central = fit.scenario
    for name, scenario in scenarios.items():
        if scenario.start_date != central.start_date:
            raise InputError(
                f"{name} must be the fit's scenario with changes, but its start_date is {scenario.start_date} and the "
                f"fit's is {central.start_date}. Make it with fit.scenario.replace, or begin its file with "
                'base = "FIT_FOLDER/scenario.toml".'
            )
    shared = changes_for_all(scenarios, {key: central[key] for key in _OF_ALL})
    alike = {}
    for name, scenario in scenarios.items():
        try:
            alike[name] = in_the_town_of(central, scenario.replace(shared))
        except InputError as error:
            raise InputError(f"{name}, with the {listed(shared)} of the others: {error}") from None
    return alike


class OverAFit:
    """A question whose scenarios are a fit's with changes. `has_replicates` says that the user has stated those."""

    def __init__(self, fit: Fit, question: Question, *, has_replicates: bool) -> None:
        self._fit = fit
        self._question = question
        central = fit.scenario
        with gathering_notes():  # The fit has given them.
            self._problem = problem = fitting.problem_of(fit)
        self._changes = {name: Changes(problem, central, each) for name, each in question.scenarios.items()}
        pairs = question.baseline.replicates
        if pairs == central.replicates and not has_replicates:
            pairs = max(pairs, len(fit.samples))
        if pairs > _MOST_PAIRS:
            raise InputError(f"replicates is {pairs:,}, and over a fit the limit is {_MOST_PAIRS:,}.")
        weights = fit.samples["weight"].cumsum() / fit.samples["weight"].sum()
        self._rows = np.searchsorted(weights, (np.arange(pairs) + 0.5) / pairs)
        day_0: Any = central.start_date
        first_date = (problem.evidence.first - day_0).days
        self._end_of_data = first_date + int(problem.surveillance.ends[-1])
        self._latest_start = round(fit.samples["start"].max()) if "start" in problem.bounds else -first_date
        self._lead = self._lead_for(first_date + self._latest_start)
        self._draw(fitting.History(self._values(0), 0, 0, 0))  # Most refusals then come before the first run.

    def _lead_for(self, latest: int) -> int:
        """Return the idle days by which all interventions fall within a run that begins as late as some day."""
        with gathering_notes():  # The runs give them.
            firsts = {
                name: min((entry.days[0] for entry in entries_of(scenario) if entry.days), default=latest)
                for name, scenario in self._question.scenarios.items()
            }
        name = min(firsts, key=firsts.__getitem__)
        lead = max(latest - firsts[name], 0)
        if lead and not all(map(can_wait, self._question.scenarios.values())):
            day_0: Any = self._fit.scenario.start_date
            raise InputError(
                f"{name} acts on day {firsts[name]}, before some draws of the fit begin. With initial infections or "
                f"undated weather they cannot begin sooner, so act from day {latest}, {day_0 + timedelta(latest)}."
            )
        return lead

    def _values(self, number: int) -> dict[str, float]:
        return self._fit.samples.iloc[self._rows[number]][list(self._problem.bounds)].to_dict()

    def _draw(self, history: "fitting.History") -> Draw:
        last = self._question.terms.last
        scenarios = {}
        with gathering_notes():  # The user's own scenario has given them.
            as_fitted = self._problem.scenario_for(history.values)
            for name, changes in self._changes.items():
                try:
                    scenarios[name] = changes.done_to(as_fitted, self._lead, last)
                except InputError as error:
                    raise InputError(f"{name}, at one draw of the fit: {error}") from None
        day_0 = days_between(self._fit.scenario, scenarios["baseline"])
        if any(scenario.days != last - day_0 for scenario in scenarios.values()):
            raise InputError(f"At one draw of the fit, an intervention begins after day {last}. Allow more days.")
        return Draw(scenarios, history.replicate, day_0)

    def run(self, engine: str, workers: int | None) -> Comparison:
        """Find the histories, and run the pairs."""
        found = self._histories(engine, workers)
        if not found:
            raise InputError(
                "No run at any draw of this fit reports about as many cases as the data have, so there is no past to "
                "compare from. Read the fit's doubts, and see that no change to all scenarios has altered that past."
            )
        draws = [self._draw(history) for history in found.values()]
        histories = pd.DataFrame(
            {"replicate": number, "draw": self._rows[place], **history.values, "reported_cases": history.reported_cases}
            for number, (place, history) in enumerate(found.items())
        )
        evidence = self._problem.evidence
        counts_all = evidence.is_of_all_ages and len(evidence.serotypes) == self._fit.scenario.transmission.serotypes
        reporting = pd.Series([history.share_counted for history in found.values()]) if counts_all else None
        with progress_bar("Comparing", 1) as advance:
            comparison = compare_draws(self._question, draws, reporting, engine, workers, advance)
        basis = comparison.internals._replace(data_cases=float(evidence.rows["cases"].sum()))
        doubts = [*comparison.doubts, *self._doubts(len(found))]
        return replace(comparison, histories=histories, doubts=doubts, internals=basis)

    def _histories(self, engine: str, workers: int | None) -> "dict[int, fitting.History]":
        """Return those that there are, by their place among the draws."""
        count = len(self._rows)
        plan = plan_workers(self._question.baseline.replace({"replicates": count}), engine, workers, kept=0)
        found: dict[int, fitting.History | None] = {}
        with progress_bar("Matching the past", count) as advance:

            def handle(number: int, check: Check) -> None:
                with gathering_notes():  # The pairs give them.
                    found[number] = fitting.find_history(
                        self._problem, self._values(number), number, self._past_of, self._latest_start
                    )
                advance(1)

            for_each(range(count), handle, plan.at_once)
        return {number: history for number, history in sorted(found.items()) if history}

    def _past_of(self, values: dict[str, float]) -> Scenario:
        """Return the baseline at a draw, up to the end of the data."""
        return self._changes["baseline"].done_to(self._problem.scenario_for(values), self._lead, self._end_of_data)

    def _doubts(self, matched: int) -> Iterator[str]:
        count = len(self._rows)
        if count - matched > _TOO_MANY_LEFT_OUT * count:
            yield f"{count - matched} of {count} pairs are left out, since no run at their draws has the data's total."
        if matched < _FEWEST_FOR_INTERVALS:
            yield f"With only {matched} pairs, the intervals are rough, and hold less than they say."
        yield from self._doubts_on_the_past()
        numbered = [entry for entry in self._problem.scenario.interventions if isinstance(entry, Planned)]
        if "start" in self._problem.bounds and any(isinstance(entry.day, int) for entry in numbered):
            yield (
                "In the fit, its own interventions moved with each draw's start, and here they keep their dates in "
                "fit.scenario. For the two to agree, give them dates and fit again."
            )
        if "start" in self._problem.bounds and any(map(has_own_interventions, self._question.scenarios.values())):
            yield "Your own rule acts on the same dates in each draw, but today.day counts from that draw's start_date."
        yield from (f"Of the fit: {doubt}" for doubt in self._fit.doubts)

    def _doubts_on_the_past(self) -> Iterator[str]:
        said: set[str] = set()
        harmless = list(_OF_NO_PAST)
        if not may_release(self._fit.scenario):
            harmless += [key for key in KEYS if key.startswith("wolbachia.")]
        for name, changes in self._changes.items():
            sentences = []
            if keys := [key for key in changes.keys if key not in harmless]:
                sentences.append(f"changes {listed(keys)} from day 0 on, so its past is not that of the fit.")
            if kinds := changes.interventions_lost():
                sentences.append(
                    f"drops or changes the fit's {listed(kinds)}, also in the past. To add to the fit's interventions, "
                    "list them too."
                )
            if fitted := list(changes.fitted_keys_set()):
                sentences.append(f"sets {listed(fitted)} alike for all draws, in place of the fitted values.")
            yield from (f"{name} {sentence}" for sentence in sentences if sentence not in said)
            if name == "baseline":  # The options have its changes too.
                said = set(sentences)
