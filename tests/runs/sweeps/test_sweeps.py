import errno
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.running import tasks
from abm.storage import run_store as store
from runs.sweeps.design import points_of
from runs.sweeps.experiment import read_experiment
from runs.sweeps.statistics import sensitivity
from tests.support import COMMAND, ROOT, SMALL, assert_same_results, slow_if

BASE = SMALL.replace({"replicates": 120})
VARY = {"seeding.interval": [3, 6], "transmission.serotypes": range(2, 4)}


def tables(folder):
    read = {".csv": pd.read_csv, ".parquet": pd.read_parquet}
    return {str(path.relative_to(folder)): read[path.suffix](path) for path in folder.rglob("*") if path.suffix in read}


def assert_same_tables(left, right):
    left, right = tables(left), tables(right)
    assert left.keys() == right.keys() != set()
    for name in left:
        pd.testing.assert_frame_equal(left[name], right[name], check_exact=True)


@pytest.fixture(scope="module")
def whole():
    return runs.sweep(BASE, VARY)


def test_each_point_is_what_simulate_gives(whole):
    expected = abm.simulate(BASE.replace({"seeding.interval": 6, "transmission.serotypes": 2}))
    assert_same_results(whole.results(2), expected)
    rows = whole.replicates.query("`seeding.interval` == 6 and `transmission.serotypes` == 2")
    assert rows["infections"].tolist() == expected.replicates["infections"].tolist()
    assert rows["attack_rate_3"].isna().all()
    interval = whole.summary.query("point == 2 and outcome == 'infections'")[["low", "high"]].iloc[0]
    assert interval.tolist() == pytest.approx(stats.ttest_1samp(rows["infections"], 0).confidence_interval())
    assert whole.replicates.groupby("replicate")["hosts"].nunique().max() == 1  # The points share random numbers.


def test_recorded_tables_stream_too_and_summaries_can_be_kept_alone():
    scenario = BASE.replace({"record": {"tree": True, "states": [5]}, "host.lifespan": 500})
    full, brief = (runs.sweep(scenario, {"seed": [0]}, summaries_only=only) for only in (False, True))
    assert_same_results(full.results(0), abm.simulate(scenario))
    assert brief.results(0).mean.equals(full.results(0).mean)
    assert not list(brief.folder.rglob("*.parquet"))


@pytest.mark.parametrize("writes", [2, 9, 14, 30])
def test_after_a_full_disk_the_same_call_does_only_what_is_left(writes, whole, tmp_path, monkeypatch):
    computed, room = [], iter(range(writes))
    real_replace, real_run = os.replace, tasks.run_task

    def replace(source, target):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        real_replace(source, target)

    monkeypatch.setattr(tasks, "run_task", lambda task, *rest: computed.append(task) or real_run(task, *rest))
    with monkeypatch.context() as full:
        full.setattr(os, "replace", replace)
        with pytest.raises(OSError, match="No space left"):
            runs.sweep(BASE, VARY, out=tmp_path, workers=1)
    with pytest.raises(abm.InputError, match="did not finish"):
        runs.Sweep.load(tmp_path)
    runs.sweep(BASE, VARY, out=tmp_path)
    assert_same_tables(tmp_path, whole.folder)
    assert len(computed) <= 4 * 3 + 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "seeding.interval=60,70"]], ids=["run", "sweep"])
@pytest.mark.slow
def test_a_killed_command_resumes_and_holds_its_folder_while_it_lives(command, stop, cli, tmp_path):
    arguments = [*command, "thesis", "--set", "replicates=300", "--set", "days=400", "--no-figures", "--out"]
    process = subprocess.Popen([*COMMAND, *arguments, tmp_path / "broken", "--workers", "1"], stderr=subprocess.DEVNULL)
    while process.poll() is None and not list(tmp_path.rglob("*.npz")):
        time.sleep(0.005)
    process.send_signal(signal.SIGSTOP)
    refusal = cli(*arguments, "broken").err
    process.send_signal(stop)
    process.send_signal(signal.SIGCONT)
    assert process.wait() != 0
    assert "in use by another process" in refusal
    assert cli(*arguments, "broken").status == cli(*arguments, "whole").status == 0
    assert_same_tables(tmp_path / "broken", tmp_path / "whole")
    assert not list(tmp_path.rglob(".parts"))
    assert "--force" in cli(*arguments, "broken", "--set", "seed=1").err


def test_one_failing_point_is_named_and_tried_again_while_the_others_are_kept(whole, tmp_path, monkeypatch):
    real = tasks.run_task

    def failing(task, *rest):
        if (task.scenario.seeding.interval, task.scenario.transmission.serotypes) == (3, 3):
            raise MemoryError("too much")
        return real(task, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(tasks, "run_task", failing)
        with pytest.warns(
            RuntimeWarning, match=r"Point 1 \(seeding.interval = 3, transmission.serotypes = 3\).*too much"
        ):
            assert set(runs.sweep(BASE, VARY, out=tmp_path).replicates["point"]) == {0, 2, 3}
    runs.sweep(BASE, VARY, out=tmp_path)
    assert_same_tables(tmp_path, whole.folder)


@pytest.mark.slow
def test_a_cluster_gives_the_same_tables_although_a_worker_is_killed(whole, cli, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]
        real_keep = store.RunStore.keep

        def keep(self, task, batch):
            for victim in [victims.pop() for _ in victims[:1]]:
                os.kill(victim, signal.SIGKILL)
            return real_keep(self, task, batch)

        monkeypatch.setattr(store.RunStore, "keep", keep)
        with ThreadPoolExecutor(1) as pool:
            assert_same_tables(
                pool.submit(runs.sweep, BASE, VARY, out="client", scheduler=client).result().folder, whole.folder
            )
        assert not victims
        BASE.save("base.toml")
        vary = ["--vary", "seeding.interval=3,6", "--vary", "transmission.serotypes=2:3:1"]
        assert (
            cli("sweep", "base.toml", *vary, "--scheduler", cluster.scheduler_address, "--out", "address").status == 0
        )
    assert_same_tables(tmp_path / "address", whole.folder)


@pytest.mark.parametrize(
    ("design", "index", "expected"), [("sobol", "total_order", [0.8, 0.2, 0]), ("lhs", "prcc", [-1, 1, 0])]
)
def test_rankings_find_the_weights_of_a_known_function(design, index, expected):
    keys = ["transmission.to_host", "transmission.to_vector", "transmission.vertical"]
    inputs = pd.DataFrame(points_of(SMALL, dict.fromkeys(keys, (0, 1)), design, 1024))
    table = sensitivity(design, inputs, pd.DataFrame({"outcome": "y", "mean": inputs @ np.array([1, -2, 0])}))
    assert table["key"].tolist() == [keys[1], keys[0], keys[2]]
    assert table[index].tolist() == pytest.approx(expected, abs=0.02 if design == "sobol" else 4 / np.sqrt(1024))


@pytest.mark.parametrize(
    "arguments",
    [
        [
            "--vary",
            "host.infectious=2,inf",
            "--vary",
            "transmission.to_host=[0.1,0.2,0.3,0.4],0.2",
            "--vary",
            "seed=1,2",
        ],
        ["--vary", "host.infectious=1:7:1", "--vary", "seeding.interval=1:7:1"],
        ["--vary", "host.infectious=1:9", "--vary", "space.size=5:9", "--design", "sobol", "--samples", "8"],
    ],
    ids=["curves", "heat map", "ranking"],
)
def test_the_command_draws_its_outcome(arguments, cli, tmp_path):
    SMALL.replace({"replicates": 2}).save("small.toml")
    assert "attack_rate_2 over" in cli("sweep", "small.toml", *arguments, "--outcome", "attack_rate_2").out
    assert (tmp_path / "results" / "sweep-small" / "sweep.png").exists()


@pytest.mark.parametrize(
    "path",
    [slow_if(path.stem == "sensitivity", path) for path in sorted((ROOT / "runs" / "experiments").glob("*.toml"))],
    ids=lambda path: path.name,
)
def test_the_example_experiments_run(path, cli):
    assert cli("sweep", path, "--set", "replicates=1", "--set", "days=5", "--no-figures", "--out", "out").status == 0
    assert runs.Sweep.load("out").keys == list(read_experiment(str(path))[1]["vary"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "space.host_fraction=0.5,1.5"], "At space.host_fraction = 1.5"),
        (["--vary", "seed=0:9999:1", "--vary", "days=1:1000:1"], "10,000,000 points"),
        (["--vary", "seed=1,2", "--outcome", "attack_rate"], "Did you mean attack_rate_"),
        (["--vary", "days=1:9", "--design", "sobol", "--samples", "100"], "power of 2"),
        ([], "at least one key"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(arguments, message, cli, tmp_path):
    outcome = cli("sweep", "thesis", *arguments)
    assert (outcome.status, message in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_single_key_gets_all_of_the_variance():
    inputs = pd.DataFrame(points_of(SMALL, {"transmission.to_host": (0, 1)}, "sobol", 1024))
    table = sensitivity("sobol", inputs, pd.DataFrame({"outcome": "y", "mean": inputs["transmission.to_host"]}))
    assert table[["total_order", "first_order"]].to_numpy() == pytest.approx(1, abs=0.02)
