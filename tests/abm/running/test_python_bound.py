"""Small replicates with daily interventions, on several cores."""

import multiprocessing
import time

import pytest

import abm
from abm.running import python_bound, tasks
from tests.support import SMALL, Acting, assert_same_results

RING = {"kind": "vector_control", "day": 0, "coverage": 0.3, "ring": {}}


def test_only_frequent_interventions_on_a_small_space_count():
    ring = SMALL.replace({"interventions": [RING]})
    assert python_bound.is_python_bound(ring)
    for change in ({"interventions.0.every": 5}, {"space.size": 400}, {"interventions": []}):
        assert not python_bound.is_python_bound(ring.replace(change))


def test_built_in_ones_go_on_in_a_process_with_the_same_result(monkeypatch):
    sent = []
    run_in_pool, run_here = tasks._run_in_pool, tasks._run_here

    def once_another_has_left(*arguments):
        for _ in range(1000):
            time.sleep(0 if sent else 0.01)
        return run_here(*arguments)

    scenario = SMALL.replace({"replicates": 4, "interventions": [RING]})
    expected = abm.simulate(scenario, workers=1)
    monkeypatch.setattr(python_bound, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(tasks, "_MOST_SHORT_REPLICATES", 2)
    monkeypatch.setattr(tasks, "_run_here", once_another_has_left)
    monkeypatch.setattr(tasks, "_run_in_pool", lambda *arguments: sent.append(1) or run_in_pool(*arguments))
    assert_same_results(abm.simulate(scenario, workers=2), expected)
    assert sent == [1]


def test_your_own_stay_in_this_process_and_take_turns(monkeypatch):
    days = []

    def note(today):
        days.append(today.day)
        time.sleep(0.001)  # Another thread would get its chance.

    monkeypatch.setattr(python_bound, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(tasks, "_MOST_SHORT_REPLICATES", 1)
    abm.simulate(SMALL.replace({"replicates": 3, "interventions": [Acting(note)]}), workers=2)
    assert days == [*range(61)] * 3


@pytest.mark.parametrize("engine", ["numba", "mesa"])
def test_a_daemon_may_start_no_process_and_runs_all_itself(monkeypatch, engine):
    run_here = tasks._run_here

    def slowly(*arguments):
        time.sleep(0.1)  # The other thread tires of waiting.
        return run_here(*arguments)

    scenario = SMALL.replace({"replicates": 2, "interventions": [RING]})
    expected = abm.simulate(scenario, workers=1)
    monkeypatch.setattr(python_bound, "_SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(tasks, "_MOST_SHORT_REPLICATES", 1)
    monkeypatch.setattr(tasks, "_run_here", slowly)
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert_same_results(abm.simulate(scenario, engine=engine, workers=2), expected)
