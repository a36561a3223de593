"""A run folder that is filled part by part."""

import pandas as pd

import abm
from abm.running import fill, run_task
from abm.storage import RunStore
from tests.seeded_scenarios import network


def test_a_tree_with_labels_is_written_although_some_parts_have_no_infection(tmp_path):
    seeding = {"place": "none", "imports": 0.03}
    scenario = abm.Scenario(days=5, replicates=12, space={"graph": network()}, seeding=seeding, record={"tree": True})
    expected = abm.simulate(scenario, workers=1).tree
    assert 1 < expected["replicate"].nunique() < scenario.replicates
    store = RunStore(tmp_path, scenario, "numba", part_size=1, long_tables=True)
    fill([store], run_task, 1, lambda done: None)
    store.mark_complete()
    pd.testing.assert_frame_equal(abm.Results.load(tmp_path).tree, expected, check_dtype=False)
