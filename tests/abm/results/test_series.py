import pickle

import pandas as pd
import pytest

import abm
from abm.results import gathered, series
from abm.running import fill, run_task, store_for
from tests.support import SMALL, assert_same_results

MANY = SMALL.replace({"replicates": 450})


@pytest.fixture
def packing(monkeypatch):
    monkeypatch.setattr(gathered, "_MOST_BYTES_UNPACKED", 0)


def test_the_series_is_built_on_first_use_and_once(monkeypatch, tmp_path):
    built = []
    real = series.Series.table
    monkeypatch.setattr(series.Series, "table", lambda self: built.append(1) or real(self))
    results = abm.simulate(MANY)
    results.save(tmp_path)
    assert "series" in repr(results)
    assert not built
    assert results.series is results.series
    assert len(built) == 1
    pd.testing.assert_frame_equal(abm.Results.load(tmp_path).series, results.series)


def test_each_replicate_has_its_own_rows_and_the_other_tables_follow_from_them(packing):
    results = abm.simulate(MANY)
    table = results.series
    last = abm.FastDengueModel(MANY, replicate=449).results().series
    pd.testing.assert_frame_equal(table.query("replicate == 449").reset_index(drop=True), last)
    means = table.drop(columns="replicate").groupby(["day", "serotype"], as_index=False).mean()
    pd.testing.assert_frame_equal(means, results.mean, check_dtype=False)
    by_replicate = results.replicates.set_index("replicate")
    peaks = table.query("serotype == 2").groupby("replicate")["hosts_infectious"].max()
    assert peaks.tolist() == by_replicate["peak_2"].tolist()
    assert table.groupby("replicate")["severe_cases"].sum().tolist() == by_replicate["severe_cases"].tolist()
    carried = table[table.filter(regex="_(latent|infectious)").any(axis=1)].groupby("replicate")["day"].max()
    assert (carried + 1).tolist() == by_replicate["extinction_day"].fillna(MANY.days + 1).tolist()


def test_results_can_be_pickled_before_the_series_is_built(packing):
    results = abm.simulate(MANY)
    assert_same_results(pickle.loads(pickle.dumps(results)), results)


def test_an_edit_of_the_series_lasts_and_is_saved(tmp_path):
    results = abm.simulate(SMALL)
    results.series["own"] = 7
    results.series.loc[0, "hosts_latent"] = 99
    results.save(tmp_path)
    assert abm.Results.load(tmp_path).series.loc[0, ["own", "hosts_latent"]].tolist() == [7, 99]


def test_a_series_too_large_for_memory_is_refused_and_can_still_be_saved(monkeypatch, tmp_path):
    results = abm.simulate(MANY)
    with monkeypatch.context() as patch:
        patch.setattr(series, "available_memory", lambda: 1_000_000)
        with pytest.raises(abm.InputError, match=r"109,800 rows .* Save the results"):
            _ = results.series
        results.save(tmp_path)
    assert_same_results(abm.Results.load(tmp_path), results)


def test_a_run_whose_series_packs_badly_is_refused_after_its_first_replicates(packing, monkeypatch):
    monkeypatch.setattr(gathered, "available_memory", lambda: 10_000)
    with pytest.raises(abm.InputError, match="250 replicates still to run"):
        abm.simulate(MANY, workers=1)


@pytest.mark.parametrize("shown", [1, 230, 1000])
def test_a_run_folder_gives_the_same_counts_before_and_after_its_series_is_written(shown, tmp_path):
    store = store_for(tmp_path, MANY, "numba")
    fill([store], run_task, 1, lambda done: None, leave_series=True)
    counts = {"severe_cases": 1000, "hosts_infectious": 40}
    before = store.results(shown, counts)
    store.merge_series(lambda: None)
    series = abm.simulate(MANY).series
    for results in (before, store.results(shown, counts)):
        for count, most in counts.items():
            expected = series.loc[series["replicate"] < min(shown, most), count]
            assert results.internals.first_runs(count, 1000).ravel().tolist() == expected.tolist()
