import sqlite3
import tempfile
from contextlib import closing

import pandas as pd
import pytest

import abm
import runs
from tests.runs.fitting.test_fit import FREE, TOWN, TRUTH, outbreak

pyabc = pytest.importorskip("pyabc")
open_database = pytest.importorskip("runs.fitting.sampling.database").open_database


def add_run(path):
    """Store one more run of pyABC, and return how many there are."""
    with open_database(path) as database:
        history = pyabc.History(database.url)
        history.store_initial_data(None, {}, {}, {}, ["model"], "{}", "{}", "{}")
        database.keep()
        return len(history.all_runs())


@pytest.mark.parametrize("name", ["plain", "a%20b", "what?", "18:00 #1 @home & é"])
def test_the_database_is_in_its_folder_whatever_that_is_called(name, tmp_path):
    (path := tmp_path / name / "generations.db").parent.mkdir()
    assert [add_run(path), add_run(path)] == [1, 2]
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]


def test_a_temporary_folder_that_cannot_stand_in_is_named(tmp_path, monkeypatch):
    (folder := tmp_path / "what?").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with pytest.raises(abm.InputError, match="TMPDIR"):
        add_run(folder / "generations.db")


@pytest.mark.parametrize("length", [50, 10_000])
def test_a_damaged_database_is_begun_again(length, tmp_path):
    add_run(path := tmp_path / "generations.db")
    path.write_bytes(path.read_bytes()[:length])
    with pytest.warns(abm.InputWarning, match="damaged"):
        assert add_run(path) == 1


def test_a_database_that_cannot_be_written_is_a_fault_of_the_machine(tmp_path):
    with pytest.raises(OSError, match="Cannot write"):
        add_run(tmp_path / "missing" / "generations.db")


@pytest.mark.slow
def test_a_fit_keeps_its_generations_in_a_folder_that_no_url_can_name(tmp_path):
    arguments, options = (TOWN, outbreak(TRUTH, 0), FREE), {"simulations": 200, "samples": 20, "workers": 1}
    odd = runs.fit(*arguments, **options, out=tmp_path / "what? 100%25")
    pd.testing.assert_frame_equal(odd.samples, runs.fit(*arguments, **options).samples)
    assert [path.name for path in tmp_path.iterdir()] == ["what? 100%25"]
    with closing(sqlite3.connect(*tmp_path.rglob("generations.db"))) as stored:
        assert stored.execute("SELECT max(t) FROM populations").fetchone()[0] >= 0
