"""The memory guard counts each large table, and only those that are kept."""

import pytest

import abm
import runs
from abm.results import gathered, tree
from abm.stepping import memory, record_bytes
from abm.storage import tables
from tests.seeded_scenarios import scenario
from tests.support import SMALL

# Hosts and vectors are infected again and again, so a tree is far longer than it is guessed to be.
ENDEMIC = SMALL.replace({"days": 400, "host.lasting_immunity": 5, "seeding.imports": 0.5, "record.tree": True})


def leave(monkeypatch, module, room):
    monkeypatch.setattr(module, "available_memory", lambda: room)


@pytest.mark.parametrize(
    "name", ["triangular lattice", "network with a hub", "raster of counts", "mixed space", "a town of some size"]
)
def test_the_estimate_of_the_states_is_above_their_size_but_not_twice_it(name):
    without = scenario(name).replace({"days": 9, "replicates": 1, "record": {"tree": False, "states": []}})
    keeping = without.replace({"record.states": range(10)})
    size = abm.simulate(keeping).states.memory_usage().sum()
    assert size <= record_bytes(keeping) - record_bytes(without) < 2 * size


def test_a_refusal_names_what_the_space_is_made_of(monkeypatch):
    leave(monkeypatch, memory, 1000)
    with pytest.raises(abm.InputError, match=r"for 90 agents and 310 edges\. Make"):
        abm.FastDengueModel(scenario("network with a hub"))


def test_trees_that_outgrow_the_guess_are_refused_after_the_first(monkeypatch):
    many = ENDEMIC.replace({"replicates": 1000})
    monkeypatch.setattr("abm.running.tasks.task_size", lambda scenario, engine: 1)
    leave(monkeypatch, gathered, 2 * many.replicates * record_bytes(many))
    with pytest.raises(abm.InputError, match=r"tables of 1,000 replicates need .* record less"):
        abm.simulate(many, workers=1)


def test_one_tree_too_long_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(tree, "_INFECTIONS_WORTH_A_CHECK", 0)
    leave(monkeypatch, tree, record_bytes(ENDEMIC))
    with pytest.raises(abm.InputError, match=r"A tree of .* drop record\.tree"):
        abm.simulate(ENDEMIC)


def test_a_folder_too_large_for_memory_is_refused(monkeypatch, tmp_path):
    abm.simulate(SMALL).save(tmp_path)
    leave(monkeypatch, tables, 10_000)
    with pytest.raises(abm.InputError, match=r"series\.parquet has 244 rows .* Read a part"):
        abm.Results.load(tmp_path)


def test_a_comparison_counts_its_totals_and_not_the_tables_that_it_does_not_keep(monkeypatch):
    leave(monkeypatch, memory, 1_000_000)
    baseline = SMALL.replace({"record.states": range(61)})
    with pytest.raises(abm.InputError, match="This run needs"):
        abm.simulate(baseline)
    assert len(runs.compare(baseline, {"same": baseline}, workers=1).table)
    many = baseline.replace({"replicates": 1000})
    with pytest.raises(abm.InputError, match="totals of 1,000 pairs"):
        runs.compare(many, {"same": many}, workers=1)
