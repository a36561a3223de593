"""Graphs, arrays, tables and objects from Python, in sweeps, fits and folders."""

import math
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import abm
import runs
from abm.inputs.tables.cases import checked_cases
from runs.comparing import Plan

CERTAIN = abm.Scenario(days=20, transmission={"serotypes": 1, "route": "direct", "to_host": 1})
TINY = abm.Scenario(days=30, space={"size": 5})


def infections(scenario, vary, **options):
    return runs.sweep(scenario, vary, workers=1, **options).replicates["infections"].tolist()


def test_graphs_and_rasters_can_be_varied_and_get_labels_of_their_own():
    triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    sweep = runs.sweep(CERTAIN, {"space.graph": [nx.cycle_graph(6), triangles]})
    assert sweep.replicates["infections"].tolist() == [6, 3]
    assert sweep.points["space.graph"].tolist() == ["graph of 6 nodes and 6 edges", "graph of 6 nodes and 6 edges (2)"]
    assert infections(CERTAIN, {"space.raster": [np.full((2, 3), 0.5), np.full((3, 3), 0.5)]}) == [6, 9]
    assert infections(CERTAIN, {"space": [{"raster": np.full((2, 2), 0.5)}, {"graph": triangles}]}) == [4, 3]
    with pytest.raises(abm.InputError, match="needs a list of values"):
        runs.sweep(CERTAIN, {"space.graph": triangles})


def test_a_series_is_a_list_in_the_order_of_its_serotypes():
    chances = pd.Series({2: 0.2, 1: 0.1, 4: 0.4, 3: 0.3})
    assert TINY.replace({"transmission.to_host": chances}).transmission.to_host == (0.1, 0.2, 0.3, 0.4)
    assert TINY.replace({"record.states": pd.Index([3, 9])}).record.states == (3, 9)
    sweep = runs.sweep(TINY, {"transmission.to_host": [chances, chances * 2]})
    assert sweep.results(1).scenario.transmission.to_host == (0.2, 0.4, 0.6, 0.8)
    with pytest.raises(abm.InputError, match="to_host"):
        TINY.replace({"transmission.to_host": chances.where(chances > 0.1)})


@pytest.mark.parametrize(
    ("key", "given"),
    [
        ("seeding.days.1", {"seeding.days": [0, 1, 2, 3]}),
        ("record.states.0", {"record.states": [1]}),
        ("interventions.0.duration", {"interventions": [{"kind": "vector_control", "day": 0, "coverage": 1}]}),
    ],
)
def test_a_sampled_item_is_rounded_to_what_is_run(key, given):
    points = runs.sweep(TINY.replace(given), {key: (5, 25)}, design="lhs", samples=4, summaries_only=True).points
    assert (points[key] % 1 == 0).all()
    assert points[key].nunique() > 2


def test_a_part_is_changed_after_its_whole_and_the_users_own_list_is_left_alone():
    groups = [{"share": 0.1, "had": [1]}]
    assert TINY.replace({"initial.0.share": 0.3, "initial": groups}).initial[0].share == 0.3
    assert groups[0]["share"] == 0.1


def test_what_is_given_twice_is_joined_noted_or_refused(cli):
    small = ["thesis", "--set", "space.size=5", "--set", "replicates=1", "--set", "days=9", "--no-figures"]
    cli("sweep", *small, "--set", "days=8", "--vary", "seed=1,2", "--vary", "seed=2,3", "--out", "out")
    assert runs.Sweep.load("out").points["seed"].tolist() == [1, 2, 3]
    twice = ["--vary", "host.fatality=0:1", "--vary", "host.fatality=0:0.5"]
    outcome = cli("sweep", *small, "--design", "lhs", *twice)
    assert (outcome.status, "two ranges for host.fatality" in outcome.err) == (2, True)
    with pytest.warns(abm.InputWarning, match=r"space\.size: It is given twice"):
        abm.Scenario(space={"size": 5}, **{"space.size": 7})
    with pytest.raises(abm.InputError, match="only one of them"):
        CERTAIN.replace({"space.graph": nx.path_graph(3), "space.raster": np.ones((2, 2))})


@dataclass
class Arrivals:
    count: int

    def days(self, scenario):
        return [0]

    def act(self, today):
        ACTED.append(today.day)
        today.infect(np.arange(self.count), 1)


ACTED = []
STILL = CERTAIN.replace({"space.size": 5, "transmission.to_host": 0, "seeding.place": "none"})


@pytest.mark.parametrize("is_varied", [False, True])
def test_a_sweep_resumes_for_the_same_object_and_for_no_other(is_varied, tmp_path):
    def sweep(count):
        if is_varied:
            return infections(STILL, {"interventions": [[Arrivals(count)]]}, out=tmp_path)
        return infections(STILL.replace({"interventions": [Arrivals(count)]}), {"seed": [1]}, out=tmp_path)

    assert sweep(3) == [3]
    ACTED.clear()
    assert sweep(3) == [3]
    assert not ACTED
    with pytest.raises(abm.InputError, match="something other than this run"):
        sweep(4)


def test_a_comparison_and_saved_results_are_not_overwritten_for_another_object(tmp_path):
    three, four = (STILL.replace({"interventions": [Arrivals(count)]}) for count in (3, 4))
    for write in (
        lambda scenario: abm.simulate(scenario).save(tmp_path / "run"),
        lambda scenario: Plan(STILL, {"a": scenario}).run_to_folder(
            "numba", 1, tmp_path / "compare", force=False, draw=False
        ),
    ):
        write(three)
        write(three)
        with pytest.raises(abm.InputError, match="something other than this run"):
            write(four)


@pytest.mark.parametrize("key", ["space.file", "forcing.file"])
def test_a_sweep_over_files_goes_by_their_content(key, tmp_path):
    path = tmp_path / "input.csv"
    dated = "date,factor\n" + "".join(f"2024-01-{day:02},1\n" for day in range(1, 29))
    first = {"space.file": "1,2\n2,3\n", "forcing.file": dated}[key]
    path.write_text(first)
    scenario = CERTAIN.replace({"space.graph": nx.path_graph(3)})
    for _ in range(2):
        assert infections(scenario, {key: [path]}, out=tmp_path / "out") == [3]
    path.write_text(first.replace("2,3", "2,3\n3,4").replace(",1\n", ",0\n"))
    with pytest.raises(abm.InputError, match="something other than this run"):
        infections(scenario, {key: [path]}, out=tmp_path / "out")


def test_a_folder_that_other_code_filled_is_filled_again(tmp_path, monkeypatch):
    scenario = STILL.replace({"interventions": [Arrivals(3)]})
    infections(scenario, {"seed": [1]}, out=tmp_path)
    ACTED.clear()
    monkeypatch.setattr("abm.storage.run_store.source_digest", lambda: "edited")
    infections(scenario, {"seed": [1]}, out=tmp_path)
    assert ACTED


WEEKS = pd.DataFrame({"date": pd.date_range("2024-01-07", periods=4, freq="7D"), "days": 7, "cases": [3, 8, 5, 1]})


@pytest.mark.parametrize("missing", [math.nan, None, pd.NA])
def test_a_missing_count_in_a_table_is_unknown(missing):
    with pytest.warns(abm.InputWarning, match="unknown, and not as 0"):
        table = checked_cases(WEEKS.assign(cases=[3, missing, 5, 1])[::-1])
    assert table["cases"].tolist() == [3, 5, 1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cases": [3, -8, 5, 1]}, "negative or endless count on 2024-01-14"),
        ({"cases": [3, "many", 5, 1]}, "numbers of days and cases"),
        ({"cases": math.nan}, "no count at all"),
        ({"days": [7, 0, 7, 7]}, "whole number from 1 on 2024-01-14"),
        ({"days": 14}, "overlaps"),
        ({"date": "2024-01-07"}, "overlaps"),
        ({"date": "07/01/2024"}, "dates such as"),
        ({"date": [0, 7, 14, 21]}, "dates such as"),
    ],
    ids=str,
)
def test_a_fit_refuses_a_table_that_no_file_could_give(change, words):
    with pytest.raises(abm.InputError, match=words):
        runs.fit("outbreak", WEEKS.assign(**change), {})


@pytest.mark.parametrize("name", ["run-18:00", "a%20b", "~/results"])
def test_a_folders_name_is_only_a_name(name, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    TINY.save("tiny.toml")
    assert cli("run", "tiny.toml", f"--out={name}", "--no-figures").status == 0
    assert abm.Results.load(name).series.equals(abm.simulate(TINY).series)
    assert not Path("~").exists()


def test_what_a_file_manager_leaves_does_not_make_a_folder_someone_elses(tmp_path):
    for name in (".DS_Store", "desktop.ini", "Thumbs.db", ".gitkeep"):
        (tmp_path / name).write_text("kept")
    abm.simulate(TINY).save(tmp_path)
    assert (tmp_path / ".gitkeep").read_text() == "kept"


def test_a_saved_scenario_states_a_seed_only_if_it_was_set_and_a_run_folder_always(tmp_path):
    TINY.save(tmp_path / "new" / "free.toml")
    TINY.replace({"seed": 0}).save(tmp_path / "fixed.toml")
    abm.simulate(TINY).save(tmp_path / "run")
    names = ("new/free.toml", "fixed.toml", "run")
    assert [abm.FastDengueModel(tmp_path / name).parameters.seed == 0 for name in names] == [False, True, True]
    with pytest.raises(abm.InputError, match="Cannot write"):
        TINY.save(tmp_path / "fixed.toml" / "inside.toml")


@pytest.mark.parametrize("label", ["{}", "DENV{}", "DENV-{}", "serotype {} (adults)"])
def test_a_series_that_is_labelled_by_serotype_is_read_by_its_labels(label):
    chances = pd.Series({label.format(serotype): serotype / 10 for serotype in (2, 3, 4, 1)})
    assert abm.Scenario(transmission={"to_host": chances})["transmission.to_host"] == (0.1, 0.2, 0.3, 0.4)


@pytest.mark.parametrize(("key", "advice"), [("raster", "to_numpy"), ("graph", "space.edges")])
def test_a_table_in_place_of_a_space_is_refused_by_the_name_it_was_given(key, advice):
    with pytest.raises(abm.InputError, match=f"space.{key} cannot be a DataFrame.*{advice}"):
        abm.Scenario(space={key: pd.DataFrame([[0, 1], [1, 1]])})


def test_a_sweep_varies_arrays_of_edges():
    path = np.array([[0, 1], [1, 2], [2, 3]])
    sweep = runs.sweep(CERTAIN, {"space.edges": [path, path[:2]]}, workers=1)
    assert sweep.points["space.edges"].tolist() == ["table of 3 x 2", "table of 2 x 2"]
    assert sweep.replicates.groupby("point")["infections"].mean().diff().iloc[-1] == -1
