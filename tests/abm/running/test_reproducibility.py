import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.fast import FastEngine, Setting
from abm.fast.calendar import CHUNK
from abm.numerics.randomness import Purpose, draw, draws, replicate_key
from abm.running.tasks import split
from abm.space.space import Space
from tests.support import COMMAND, SMALL, assert_same_results


def test_the_worker_count_changes_nothing():
    scenario = SMALL.replace({"replicates": 170, "space.shortcuts": 0.05})
    for workers in (2, 5):
        assert_same_results(abm.simulate(scenario, workers=1), abm.simulate(scenario, workers=workers))


def test_a_fresh_process_gives_the_same_results(tmp_path):
    scenario = SMALL.replace({"replicates": 3, "space.shortcuts": 0.05})
    scenario.save(tmp_path / "small.toml")
    subprocess.run([*COMMAND, "run", tmp_path / "small.toml", "--no-figures", "--out", tmp_path / "out"], check=True)
    assert_same_results(abm.Results.load(tmp_path / "out"), abm.simulate(scenario))


def test_a_replicate_is_the_same_whether_10_or_1000_are_run():
    few, many = (abm.simulate(SMALL.replace({"replicates": count})).series for count in (10, 1000))
    pd.testing.assert_frame_equal(few, many.iloc[: len(few)])


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_models_stepped_in_turn_equal_the_replicates_of_simulate(model_class):
    models = [model_class(SMALL, replicate=replicate) for replicate in range(2)]
    for _ in range(SMALL.days):
        for model in models:
            model.step()
    series = abm.simulate(SMALL.replace({"replicates": 2})).series
    for replicate, model in enumerate(models):
        expected = series.query(f"replicate == {replicate} and serotype == 2")["hosts_infectious"]
        assert model.datacollector.model_vars["hosts_infectious_2"] == expected.tolist()


def test_the_calendar_grows_without_changing_the_result():
    setting = Setting(abm.Scenario())
    roomy, tight = FastEngine(setting, 0), FastEngine(setting, 0)
    (part,) = tight._parts
    calendar = part.world.calendar
    room = (calendar.reserve + 2) * CHUNK
    part.world = part.world._replace(calendar=calendar._replace(pool=calendar.pool[:room]))
    for engine in (roomy, tight):
        engine.run_to(1000)
    assert len(part.world.calendar.pool) > room
    assert np.array_equal(roomy.counts, tight.counts)


def test_draws_are_uniform_and_independent_along_every_part_of_the_key():
    count, key = 20_000, replicate_key(0, 0)
    samples = np.array(
        [
            draws(key, Purpose.EXPOSURE, count),
            draws(key, Purpose.EXPOSURE, count, step=1),
            draws(key, Purpose.SEROTYPE, count),
            [draw(key, 3, 7, step) for step in range(count)],
            [draw(replicate_key(0, replicate), 3, 7, 7) for replicate in range(count)],
            [draw(replicate_key(seed, 0), 3, 7, 7) for seed in range(count)],
        ]
    )
    assert min(stats.kstest(sample, "uniform").pvalue for sample in samples) > 1e-4
    correlations = np.corrcoef(np.vstack([samples[:, 1:], samples[:, :-1]]))
    assert abs(correlations - np.eye(12)).max() < 4.5 / np.sqrt(count)


def test_a_run_builds_its_space_once_for_all_tasks_and_tables(monkeypatch):
    built = []
    real = Space.__init__
    monkeypatch.setattr(Space, "__init__", lambda space, scenario: built.append(space) or real(space, scenario))
    scenario = abm.Scenario(days=5, replicates=470, space={"raster": np.ones((5, 5))}, record={"states": [2]})
    assert len(list(split(scenario, "numba"))) > 2
    assert "row" in abm.simulate(scenario, workers=2).states
    assert len(built) == 1
