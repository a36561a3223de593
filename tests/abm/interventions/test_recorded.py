"""A user's own numbers, from `Today.record` to folders, sweeps and comparisons."""

import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import abm
import runs
from abm.running import tasks
from tests.seeded_scenarios import ByNumbers
from tests.support import SMALL, Acting, assert_same_results, stepped


@dataclass
class Counting:
    label: str = "=cases"

    def days(self, scenario):
        return range(0, scenario.days + 1, 2)

    def act(self, today):
        if self.label:
            today.record(self.label, len(today.cases(today.day, today.day)))


COUNTED = SMALL.replace({"replicates": 3, "transmission.serotypes": 1, "interventions": [Counting()]})


def expected(results):
    return results.series.query("day % 2 == 0")[["replicate", "day", "symptomatic_cases"]].to_numpy().tolist()


def found(table):
    return table[["replicate", "day", "value"]].to_numpy().tolist()


def test_the_table_has_a_row_for_each_call_on_both_engines_and_in_a_folder(tmp_path):
    results = abm.simulate(COUNTED)
    assert list(results.recorded) == ["replicate", "day", "name", "value"]
    assert set(results.recorded["name"]) == {"=cases"}
    assert results.recorded["value"].sum() > 10
    assert found(results.recorded) == expected(results)
    assert_same_results(results, abm.simulate(COUNTED, engine="mesa", workers=1))
    results.save(tmp_path)
    pd.testing.assert_frame_equal(abm.Results.load(tmp_path).recorded, results.recorded)
    with pytest.raises(abm.InputError, match="other than this run"):
        abm.simulate(COUNTED.replace({"interventions": [Counting("other")]})).save(tmp_path)


def test_a_run_without_an_intervention_of_your_own_says_what_the_table_needs():
    with pytest.raises(abm.InputError, match=r"calls today\.record"):
        _ = abm.simulate(SMALL).recorded


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_pickled_model_goes_on_with_its_rules_and_rows(model_class):
    scenario = SMALL.replace({"days": 20, "host.lifespan": 30, "interventions": [ByNumbers()]})
    model = pickle.loads(pickle.dumps(stepped(model_class(scenario, replicate=0), 9)))
    expected = abm.simulate(scenario)
    results = model.results()
    assert results.series.equals(expected.series)
    assert results.recorded.equals(expected.recorded)


def test_a_checkpoint_keeps_the_rows_so_far(tmp_path):
    stepped(abm.DengueModel(COUNTED, replicate=0), 9).checkpoint().save(tmp_path / "state.npz")
    results = abm.FastDengueModel(abm.Checkpoint.load(tmp_path / "state.npz"), interventions=[Counting()]).results()
    assert found(results.recorded) == expected(results)


@pytest.mark.parametrize("summaries_only", [False, True])
def test_a_sweep_has_them_with_its_keys(summaries_only, tmp_path):
    vary = {"transmission.to_host": [0.2, 0.5], "interventions": [[], [Counting("")], [Counting()]]}
    runs.sweep(COUNTED, vary, out=tmp_path, summaries_only=summaries_only, workers=1)
    table = runs.Sweep.load(tmp_path).recorded
    assert list(table) == ["point", *vary, "replicate", "day", "name", "value"]
    assert table["point"].unique().tolist() == [2, 5]
    for chance, rows in table.groupby("transmission.to_host"):
        assert found(rows) == expected(abm.simulate(COUNTED.replace({"transmission.to_host": chance})))


def test_a_folder_is_whole_if_some_of_its_parts_record_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_MOST_SHORT_REPLICATES", 2)

    def tell(today):
        if today.random(at=0) < 0.5:
            today.record("rare", 1)

    rare = SMALL.replace({"days": 0, "replicates": 30, "interventions": [Acting(tell)]})
    stored = runs.sweep(rare, {"seed": [0]}, out=tmp_path, workers=1).results(0).recorded
    assert 0 < stored["replicate"].floordiv(2).nunique() < 15
    pd.testing.assert_frame_equal(stored, abm.simulate(rare).recorded)


def test_a_comparison_has_those_of_each_scenario_and_none_from_a_placebo(tmp_path):
    vaccine = {"kind": "vaccination", "day": 3, "coverage": 0.8}
    other = COUNTED.replace({"interventions": [Counting(), vaccine, Counting("added")]})
    table = runs.compare(COUNTED, {"vaccine": other}, out=tmp_path, workers=1).recorded
    assert found(table.query("scenario == 'baseline'")) == expected(abm.simulate(COUNTED))
    assert found(table.query("scenario == 'vaccine' and name == 'added'")) == expected(abm.simulate(other))
    assert set(pd.read_csv(tmp_path / "recorded.csv")["name"]) == {"'=cases", "added"}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("a", [1, 2])], "a single number"),
        ([("a", np.arange(1))], "a single number"),
        ([("a", "3")], "a single number"),
        ([("a", None)], "a single number"),
        ([(3, 3)], "needs a name"),
        ([("a\x1b", 3)], "printable"),
        ([("a", 1), ("a", 2)], "recorded twice on day 0"),
    ],
)
def test_what_cannot_be_kept_is_refused(rows, words):
    with pytest.raises(abm.InputError, match=words):
        abm.simulate(SMALL.replace({"interventions": [Acting(lambda today: [today.record(*row) for row in rows])]}))
