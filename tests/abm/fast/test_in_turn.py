from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings

import abm
from abm import fast
from abm.fast import kernel
from abm.running import Task, run_task
from tests.strategies import scenarios
from tests.support import SMALL


def one_by_one(task):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fast, "can_run_in_turn", lambda setting: False)
        return run_task(task)


def assert_same_in_turn(scenario, replicates):
    assert fast.can_run_in_turn(fast.Setting(scenario))
    task = Task(scenario, "numba", replicates)
    together, apart = run_task(task), one_by_one(task)
    np.testing.assert_equal(together.counts, apart.counts)
    np.testing.assert_equal(asdict(together.summary), asdict(apart.summary))
    assert set(together.notes) == set(apart.notes)
    return together


@settings(max_examples=120)
@given(scenarios())
def test_replicates_in_turn_are_those_that_run_alone(scenario):
    records = {"tree": False, "states": [], "ages": [], "seroprevalence": []}
    scenario = scenario.replace({"interventions": [], "record": records, "host.maternal": None, "initial_force": None})
    if scenario["space.shortcuts"]:
        scenario = scenario.replace({"space.shortcuts": 0})
    assert_same_in_turn(scenario, range(3, 8))


def test_a_pause_in_the_middle_of_a_replicate_changes_nothing_and_progress_adds_up():
    endless = {"days": 9000, "space.size": 60, "host.lifespan": 100, "seeding.imports": 0.1}
    scenario = SMALL.replace(endless)
    assert_same_in_turn(scenario, range(3))
    reports = []
    run_task(Task(scenario, "numba", range(3)), reports.append)
    assert any(done % 1 for done in np.cumsum(reports).round(6))
    assert sum(reports) == pytest.approx(3)


def test_a_replicate_that_ends_in_full_epidemic_leaves_nothing_to_the_next():
    crowded = {"graph": np.ones((40, 40)) - np.eye(40)}
    for space in (crowded, {"size": 9}, {"kind": "mixed", "hosts": 40, "vectors": 40}):
        scenario = abm.Scenario(days=6, space=space, host={"latent": 1}, transmission={"to_host": 0.2})
        batch = assert_same_in_turn(scenario, range(6))
        assert (batch.summary.first_quiet_day == 7).all()


def test_replicates_with_very_many_imports_are_not_scheduled_all_at_once():
    assert not fast.can_run_in_turn(fast.Setting(SMALL.replace({"seeding.imports": 100})))


def test_small_replicates_share_a_call_of_the_kernel(monkeypatch):
    calls = []
    real = kernel.advance
    monkeypatch.setattr(kernel, "advance", lambda *given: calls.append(1) or real(*given))
    abm.simulate(abm.Scenario(days=50, replicates=100, space={"size": 10}))
    assert len(calls) == 1
