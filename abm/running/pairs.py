"""Running scenarios beside a baseline, in pairs of replicates that share their random numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from abm.errors import gathering_notes, warn_of
from abm.interventions import Placebo, entries_of
from abm.results import Arm, Comparison, Pair, Terms, comparison_of
from abm.running.parallel import Check, for_each
from abm.running.question import Question
from abm.running.simulation import plan_workers, run_tasks
from abm.running.tasks import Pause, Task, Workers, checked, computing, split
from abm.scenario import Planned, Scenario, VaccinationKeys, has_ages, interventions_in_days, unrecorded
from abm.stepping import require_memory_for_pairs

_MOST_NOTES = 5  # Those of the draws may differ in their numbers alone.


class Draw(NamedTuple):
    """The scenarios of a question at one draw from a fit.

    Attributes:
        scenarios: By name, the baseline's first.
        replicate: The one whose baseline matches the data.
        day_0: The day of the question on which they begin.
    """

    scenarios: dict[str, Scenario]
    replicate: int
    day_0: int


class _Control(NamedTuple):
    """The baseline as it is run for another scenario."""

    scenario: Scenario
    has_placebos: bool


def compare_paired(question: Question, engine: str, workers: int | None, progress: Pause) -> Comparison:
    """Run a baseline and the other scenarios. `progress` is told shares of the whole.

    The baseline runs once, or if the others give doses to different hosts, once for each such choice of hosts.
    """
    terms = question.terms
    others = question.others
    controls = _controls(question.baseline, others)
    distinct = {id(each): each for each in [*others.values(), *(control.scenario for control in controls.values())]}
    for scenario in distinct.values():
        plan_workers(_as_run(scenario, terms), engine, workers, kept=0)  # Any refusal comes before the first run.
    require_memory_for_pairs(question.baseline, terms, len(others) * question.baseline.replicates)
    runs = len(distinct) * question.baseline.replicates
    arms = {
        key: _run(each, terms, engine, workers, lambda count: progress(count / runs)) for key, each in distinct.items()
    }
    pairs = {
        name: Pair(arms[id(controls[name].scenario)], arms[id(other)], controls[name].has_placebos)
        for name, other in others.items()
    }
    return _concluded(question, pairs, terms)


def _run(given: Scenario, terms: Terms, engine: str, workers: int | None, progress: Pause) -> Arm:
    scenario = _as_run(given, terms)
    arm = Arm(scenario, terms)
    tasks = (task._replace(stops=_stops(scenario, terms)) for task in split(scenario, engine))
    plan = plan_workers(scenario, engine, workers, kept=0)
    run_tasks(tasks, engine, plan, progress, lambda batch: arm.add(batch, scenario))
    return arm


def compare_draws(
    question: Question,
    draws: Sequence[Draw],
    reporting: pd.Series | None,
    engine: str,
    workers: int | None,
    progress: Pause,
) -> Comparison:
    """Run one pair for each other scenario and each draw. `reporting` is as for `comparison_of`."""
    terms = replace(question.terms, is_over_a_fit=True)
    pairs = {
        name: Pair(Arm(question.baseline, terms), Arm(question.others[name], terms), control.has_placebos)
        for name, control in _controls(question.baseline, question.others).items()
    }
    as_run = [_as_run(each, terms).replace({"replicates": len(draws)}) for each in question.scenarios.values()]
    plans = [plan_workers(each, engine, workers, kept=0) for each in as_run]
    require_memory_for_pairs(question.baseline, terms, len(pairs) * len(draws))
    plan = Workers(min(each.at_once for each in plans))
    notes: dict[int, list[str]] = {}
    with computing(engine, plan) as compute:

        def handle(number: int, check: Check) -> None:
            draw = draws[number]
            with gathering_notes() as own_notes:
                runs = _runs_of(draw, pairs, terms)
            notes[number] = list(own_notes)
            for scenario, arms in runs:
                replicates = range(draw.replicate, draw.replicate + 1)
                task = Task(scenario, engine, replicates, stops=_stops(scenario, terms, draw.day_0))
                batch = compute(task, checked(lambda _: None, check))
                notes[number] += batch.notes
                for arm in arms:
                    arm.add(batch, scenario, day_0=draw.day_0, number=number)
            progress(1 / len(draws))

        for_each(range(len(draws)), handle, plan.at_once)
    warn_of(list(dict.fromkeys(note for number in sorted(notes) for note in notes[number]))[:_MOST_NOTES])
    return _concluded(question, pairs, terms, reporting)


def _concluded(
    question: Question, pairs: Mapping[str, Pair], terms: Terms, reporting: pd.Series | None = None
) -> Comparison:
    comparison = comparison_of(pairs, terms, is_costed=question.is_costed, reporting=reporting)
    return replace(comparison, doubts=[*question.doubts, *comparison.doubts])


def _runs_of(draw: Draw, pairs: Mapping[str, Pair], terms: Terms) -> list[tuple[Scenario, list[Arm]]]:
    """Return each scenario that a draw must run, with the arms that take the result."""
    others = {name: draw.scenarios[name] for name in pairs}
    runs: dict[int, tuple[Scenario, list[Arm]]] = {}
    for name, control in _controls(draw.scenarios["baseline"], others).items():
        for scenario, arm in ((control.scenario, pairs[name].baseline), (others[name], pairs[name].other)):
            runs.setdefault(id(scenario), (scenario, []))[1].append(arm)
    return [(_as_run(scenario, terms), arms) for scenario, arms in runs.values()]


def _as_run(scenario: Scenario, terms: Terms) -> Scenario:
    """Return one that records just what a comparison needs."""
    scenario = unrecorded(scenario)
    return scenario.replace({"record.ages": terms.recorded_ages}) if has_ages(scenario) else scenario


def _stops(scenario: Scenario, terms: Terms, day_0: int = 0) -> tuple[int, ...]:
    """A run without ages and doses has nothing to tell on the way, and may then be one of many in a call."""
    return terms.stops(day_0) if scenario.interventions or has_ages(scenario) else ()


def _controls(baseline: Scenario, others: Mapping[str, Scenario]) -> dict[str, _Control]:
    """Return that of each other scenario. Those that are alike have the very same object."""
    with_placebos: dict[str, Scenario | None] = {}
    for name, other in others.items():
        control = _with_placebos(baseline, other)
        with_placebos[name] = next((earlier for earlier in with_placebos.values() if earlier == control), control)
    plain = _stand_in(baseline, with_placebos.values())
    return {name: _Control(control or plain, control is not None) for name, control in with_placebos.items()}


def _with_placebos(baseline: Scenario, other: Scenario) -> Scenario | None:
    """Return the baseline with placebos for what the other adds, which mark the hosts that would get a dose."""
    may_give_doses = any(_may_give_doses(entry) for entry in other.interventions)
    before = interventions_in_days(baseline)
    after = interventions_in_days(other)
    shared = tuple(entry for entry in after if entry in before)
    if not may_give_doses or shared != before:
        return None
    entries = [entry if entry in shared else Placebo(entry) for entry in after]
    return baseline.replace({"interventions": entries})


def _may_give_doses(entry: object) -> bool:
    return isinstance(entry, VaccinationKeys) or not isinstance(entry, Planned)


def _stand_in(baseline: Scenario, with_placebos: Iterable[Scenario | None]) -> Scenario:
    """Return a run with placebos that has the numbers of the plain baseline, or else the baseline itself.

    A placebo changes nothing, unless it takes the name of a real intervention and with that its random numbers.
    """
    names = _names_of_the_real(baseline)
    return next((each for each in with_placebos if each and _names_of_the_real(each) == names), baseline)


def _names_of_the_real(scenario: Scenario) -> list[str]:
    with gathering_notes():  # The run gives them.
        entries = entries_of(scenario)
    return [entry.name for entry in entries if not isinstance(entry.intervention, Placebo)]
