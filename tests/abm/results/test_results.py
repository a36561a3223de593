import json

import pytest

import abm
from tests.support import SMALL, assert_same_results


@pytest.fixture(scope="module")
def results():
    return abm.simulate(SMALL.replace({"replicates": 8}))


def test_the_summaries_follow_from_the_series(results):
    series, table = results.series, results.replicates
    mean = series.drop(columns="replicate").groupby(["day", "serotype"], as_index=False).mean()
    assert results.mean.to_numpy() == pytest.approx(mean.to_numpy())
    second = series.query("serotype == 2").groupby("replicate")
    assert table["attack_rate_2"].tolist() == (second["new_infections"].sum() / table["hosts"]).tolist()
    assert table["peak_2"].tolist() == second["hosts_infectious"].max().tolist()
    last = series.query("hosts_infectious + vectors_infectious > 0").groupby("replicate")["day"].max()
    assert table["extinction_day"].fillna(61).tolist() == (last + 1).tolist()
    had_second = results.final_states.query("state.str.contains('R2')")["hosts"].sum()
    assert had_second == pytest.approx(second["new_infections"].sum().mean())


def test_final_states_are_numbered_as_in_the_thesis(results):
    states = results.final_states.set_index("k")["state"]
    assert states[[0, 7, 11, 12, 14]].tolist() == [
        "S1 S2 S3 S4",
        "R1 S2 S3 R4",
        "R1 R2 R3 S4",
        "S1 R2 R3 R4",
        "R1 R2 S3 R4",
    ]


@pytest.mark.parametrize("changes", [{}, {"space.host_fraction": 0}, {"days": 0}], ids=str)
def test_a_folder_loads_as_it_was_saved(changes, tmp_path):
    results = abm.simulate(SMALL.replace(changes | {"replicates": 8}))
    results.save(tmp_path / "out")
    assert_same_results(abm.Results.load(tmp_path / "out"), results)


def test_a_folder_that_holds_something_else_needs_force_and_keeps_other_files(results, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(abm.InputError, match="--force"):
        results.save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
    results.save(tmp_path, force=True)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    with pytest.raises(abm.InputError, match="--force"):
        abm.simulate(SMALL).save(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"), [({"complete": False}, "did not finish"), ({"format": 99}, "format 99")]
)
def test_an_unfinished_or_newer_folder_is_refused(change, message, results, tmp_path):
    results.save(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps(json.loads((tmp_path / "run.json").read_text()) | change))
    with pytest.raises(abm.InputError, match=message):
        abm.Results.load(tmp_path)


def test_a_damaged_table_is_named(results, tmp_path):
    results.save(tmp_path)
    (tmp_path / "series.parquet").write_bytes(b"PAR1")
    with pytest.raises(abm.InputError, match=r"series\.parquet is missing or damaged"):
        len(abm.Results.load(tmp_path).series)
