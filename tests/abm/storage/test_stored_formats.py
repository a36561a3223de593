"""Files that a release stored must open in every later one. Add samples to tests/stored, and never change one."""

import re
import shutil

import pandas as pd
import pytest

import abm
import runs
from abm.inputs import TableOptions
from abm.storage import read_fit
from runs.fitting.kept_evidence import as_plain_data, evidence_from
from tests.seeded_scenarios import CHANGES, ByNumbers, scenario
from tests.support import ROOT, assert_same_results

STORED = ROOT / "tests" / "stored" / "format-1"


def assert_holds(fresh, stored):
    """Later releases may add tables and columns."""
    for name in stored._tables:
        table = getattr(stored, name)
        pd.testing.assert_frame_equal(getattr(fresh, name)[list(table)], table, check_dtype=False)


def test_a_run_folder_opens_whole_and_its_scenario_gives_it_again():
    stored = abm.Results.load(STORED / "run")
    assert {"series", "mean", "replicates", "final_states", "seroprevalence", "tree", "states"} <= set(stored._tables)
    assert_holds(abm.simulate(STORED / "run" / "scenario.toml"), stored)


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_goes_on_to_the_stored_run(model_class):
    checkpoint = abm.Checkpoint.load(STORED / "checkpoint.npz")
    assert checkpoint.day == 8
    assert_holds(model_class(checkpoint).results(), abm.Results.load(STORED / "run"))


class Travellers:
    def __init__(self):
        self.left = 6

    def days(self, scenario):
        return range(1, 11)

    def act(self, today):
        if self.left:
            self.left -= 1
            today.infect([today.day], 1)


class Scarred(abm.Host):
    scars = 0

    def infect(self, *args):
        self.scars += 1
        super().infect(*args)

    def can_catch(self, serotype):
        return self.scars < 2 and super().can_catch(serotype)


def test_a_checkpoint_with_edges_and_own_state_goes_on_to_its_stored_run():
    folder = STORED.with_name("format-2")
    checkpoint, stored = abm.Checkpoint.load(folder / "checkpoint.npz"), abm.Results.load(folder / "run")
    model = abm.DengueModel(checkpoint, host_class=Scarred, interventions=[Travellers()])
    assert model.graph.has_edge(0, 35)
    assert_holds(model.results(), stored)
    with pytest.raises(abm.InputError, match="Scarred"):
        abm.simulate(stored.scenario)


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_with_effects_for_every_site_goes_on_as_its_scenario_does(model_class):
    """Its ring has cases still to answer, and changes that have yet to end."""
    checkpoint = abm.Checkpoint.load(STORED.with_name("format-2") / "ring.npz")
    model = model_class(checkpoint)
    assert_same_results(model.results(), abm.simulate(model.parameters))


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_with_weights_factors_and_recorded_numbers_goes_on_to_its_stored_run(model_class):
    folder = STORED.with_name("format-3")
    model = model_class(abm.Checkpoint.load(folder / "checkpoint.npz"), interventions=[ByNumbers()])
    assert_holds(model.results(), abm.Results.load(folder / "run"))


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
@pytest.mark.parametrize(("name", "table"), [("town", "districts"), ("ecology", "abundance")])
def test_a_checkpoint_of_a_town_goes_on_to_its_stored_run(model_class, name, table):
    folder = STORED.with_name("format-3") / name
    stored = abm.Results.load(folder / "run")
    assert {table, "places"} <= set(stored._tables)
    assert_holds(model_class(abm.Checkpoint.load(folder / "checkpoint.npz")).results(), stored)


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_with_appointments_and_costs_goes_on_as_its_scenario_does(model_class):
    model = model_class(abm.Checkpoint.load(STORED.with_name("format-4") / "course.npz"))
    assert_same_results(model.results(), abm.simulate(model.parameters))


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_with_ages_goes_on_to_its_stored_run(model_class):
    folder = STORED.with_name("format-4") / "ages"
    stored = abm.Results.load(folder / "run")
    assert {"by_age", "seroprevalence", "spending"} <= set(stored._tables)
    assert_holds(model_class(abm.Checkpoint.load(folder / "checkpoint.npz")).results(), stored)


def test_each_stored_scenario_file_is_the_scenario_that_it_was_saved_from():
    """Between them they set every key of 0.2.0 that changes a run."""
    names = {re.sub(r"\W+", "-", name.lower()): name for name in CHANGES}
    paths = list((STORED.with_name("format-4") / "scenarios").glob("*.toml"))
    assert paths
    for path in paths:
        stored, made = abm.Scenario.load(path), scenario(names[path.stem])
        if made.space.file and made.space.file.suffix == ".npz":  # Its bytes depend on the version of NumPy.
            assert_holds(abm.simulate(made), abm.simulate(stored))
            made = made.replace({"space.file": stored.space.file})
        assert stored == made, path.name


def test_the_stored_tables_of_a_town_give_the_run_of_the_town_that_they_were_made_from():
    space = {"hosts": 24, "day_place_size": 8, "districts": 2}
    generated = abm.Scenario.load("town").replace({"space": space, "days": 30, "replicates": 1})
    from_tables = abm.simulate(STORED.with_name("format-4") / "town-tables" / "scenario.toml")
    assert_holds(from_tables, abm.simulate(generated))


def test_the_stored_evidence_of_a_fit_is_read_again():
    folder = STORED.with_name("format-4") / "fit"
    given = abm.Scenario.load(folder / "given.toml")
    evidence = evidence_from(given, folder / "evidence.json", TableOptions(), None, None)
    assert as_plain_data(evidence).items() >= read_fit(folder).internals.evidence.items()


def test_a_sweep_opens_and_its_experiment_file_gives_it_again(cli, tmp_path):
    shutil.copy(STORED / "experiment.toml", tmp_path)
    assert cli("sweep", "experiment.toml", "--out", "again", "--no-figures").status == 0
    stored, fresh = runs.Sweep.load(STORED / "sweep"), runs.Sweep.load("again")
    for name in ("points", "replicates", "final_states"):
        pd.testing.assert_frame_equal(getattr(fresh, name)[list(getattr(stored, name))], getattr(stored, name))
    pd.testing.assert_series_equal(fresh.summary["mean"], stored.summary["mean"])
    counts = "outcome not in ['spanned', 'attack_rate_1']"  # The stored intervals of shares are impossible ones.
    pd.testing.assert_frame_equal(fresh.summary.query(counts), stored.summary.query(counts))
    assert_holds(fresh.results(1), stored.results(1))
