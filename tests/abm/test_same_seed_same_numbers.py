"""A scenario and a seed give the same simulation in every release. Only a corrected result may change a digest."""

import json

import pytest

import abm
from abm.scenario.interventions import KINDS, keys_of
from abm.scenario.scenario import KEYS
from tests.seeded_scenarios import CHANGES, DIGESTS, digest, scenario

STORED = json.loads(DIGESTS.read_text())


@pytest.mark.parametrize("engine", ["numba", "mesa"])
@pytest.mark.parametrize("name", dict.fromkeys([*STORED, *CHANGES]))
def test_a_seed_keeps_its_numbers(name, engine):
    assert name in STORED, "Run python -m tests.seeded_scenarios to store the digests of a new scenario."
    results = abm.simulate(scenario(name), engine=engine, workers=1)
    assert results.replicates["infections"].sum() > 30
    for table, line in STORED[name].items():
        expected, columns = line.split(": ")
        assert digest(getattr(results, table)[columns.split()]) == expected, table


def test_each_key_is_changed_in_some_scenario():
    scenarios = [scenario(name) for name in CHANGES]
    unchanged = [name for name, key in KEYS.items() if all(each[name] == key.default for each in scenarios)]
    unchanged = [name for name in unchanged if not name.startswith("burden.")]  # Those change no run.
    assert not unchanged, "Add a scenario with these keys to tests/seeded_scenarios.py."
    assert {each.space.kind for each in scenarios} == set(KEYS["space.kind"].domain.options)


def test_each_key_of_each_intervention_is_changed_in_some_scenario():
    given = [entry for keys in CHANGES.values() for entry in keys.get("interventions", []) if isinstance(entry, dict)]
    for kind in KINDS:
        used = {name for entry in given if entry["kind"] == kind for name in entry}
        assert used == {key.name for key in keys_of(kind, "")}
