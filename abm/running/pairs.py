"""Running scenarios beside a baseline, in pairs of replicates that share their random numbers."""

from collections.abc import Iterable, Mapping

from abm.errors import InputError, gathering_notes
from abm.interventions import Placebo, entries_of
from abm.results import Arm, Comparison, Pair, comparison_of
from abm.running.simulation import plan_workers, run_batches
from abm.running.tasks import Pause
from abm.scenario import (
    KEYS,
    Planned,
    Scenario,
    VaccinationKeys,
    decides_the_agents,
    interventions_in_days,
    shown,
    unrecorded,
)

# With these and the agents the same, a replicate has the same clock and the same random numbers.
_SHARED = ("seed", "replicates", "days", "dt", "transmission.route")


def check_pairs(baseline: Scenario, others: Mapping[str, Scenario]) -> None:
    """Refuse scenarios whose replicates do not correspond."""
    if not others:
        raise InputError("A comparison needs at least one scenario besides the baseline.")
    if "baseline" in others:
        raise InputError("Only the baseline can be called baseline.")
    for name, other in others.items():
        for key in KEYS:
            is_shared = key in _SHARED or decides_the_agents(key)
            if is_shared and other[key] != baseline[key]:
                raise InputError(
                    f"{name} cannot be paired with the baseline: its {key} is {shown(other[key])}, "
                    f"and the baseline's is {shown(baseline[key])}."
                )


def compare_paired(
    baseline: Scenario, others: Mapping[str, Scenario], engine: str, workers: int | None, progress: Pause
) -> Comparison:
    """Run a baseline and the other scenarios. `progress` is told shares of the whole.

    The baseline runs once, or if the others give doses to different hosts, once for each such choice of hosts.
    """
    check_pairs(baseline, others)
    with_placebos: dict[str, Scenario | None] = {}
    for name, other in others.items():
        control = _with_placebos(baseline, other)
        with_placebos[name] = next((earlier for earlier in with_placebos.values() if earlier == control), control)
    plain = _stand_in(baseline, with_placebos.values())
    controls = {name: control or plain for name, control in with_placebos.items()}
    distinct = {id(scenario): scenario for scenario in [*others.values(), *controls.values()]}
    for scenario in distinct.values():
        plan_workers(scenario, engine, workers, kept=0)  # Any refusal comes before the first run.
    runs = len(distinct) * baseline.replicates
    arms = {key: _run(each, engine, workers, lambda count: progress(count / runs)) for key, each in distinct.items()}
    pairs = {
        name: Pair(arms[id(controls[name])], arms[id(other)], has_placebos=with_placebos[name] is not None)
        for name, other in others.items()
    }
    return comparison_of(pairs)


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


def _run(scenario: Scenario, engine: str, workers: int | None, progress: Pause) -> Arm:
    scenario = unrecorded(scenario)
    plan = plan_workers(scenario, engine, workers, kept=0)
    return Arm.of(run_batches(scenario, engine, plan, progress, series=False))
