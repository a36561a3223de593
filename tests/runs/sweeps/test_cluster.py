"""Clusters that are not as they should be. Every scheduler, worker and port is the test's own, on this machine."""

import os
import pickle
import shutil
import socket
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pandas as pd
import pytest

import abm
import runs
from abm.running.tasks import Task
from abm.stepping import memory
from runs.sweeps import cluster
from tests.support import ROOT, SMALL

distributed = pytest.importorskip("distributed")
parcel = pytest.importorskip("runs.sweeps.parcel")

VARY = {"seed": [1, 2, 3]}


@pytest.fixture
def client():
    """A client of a scheduler in this process, which has no workers yet."""
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as local, local.get_client() as client:
        yield client


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_ANSWER", 0.5)
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0)


@contextmanager
def worker_process(client, folder, python=sys.executable):
    """Run a worker that imports from a folder first."""
    command = [python, "-m", "distributed.cli.dask_worker", client.scheduler.address, "--host=127.0.0.1"]
    options = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with subprocess.Popen([*command, *options], cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}) as process:
        try:
            client.wait_for_workers(1, timeout=120)
            yield process
        finally:
            process.kill()


@contextmanager
def waiting_sweep(client, *arguments, **options):
    """Yield the future of a sweep, once it has said that it waits for a worker."""
    noted = threading.Event()
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("always", abm.InputWarning)
        warnings.showwarning = lambda message, *_: "no workers" in str(message) and noted.set()
        pool = stack.enter_context(ThreadPoolExecutor(1))
        stack.callback(client.close)  # Or a failed test would wait for its sweep.
        sweep = pool.submit(runs.sweep, *arguments, scheduler=client, **options)
        assert noted.wait(120)
        yield sweep


def edited_copy(folder):
    for package in ("abm", "ode_reference", "viz", "runs"):
        shutil.copytree(ROOT / package, folder / package)
    with (folder / "abm" / "errors.py").open("a") as file:
        file.write("EDITED = True\n")


def without_the_package(folder):
    for package in ("abm", "runs"):
        (folder / f"{package}.py").touch()


@pytest.mark.slow
@pytest.mark.parametrize("install", [edited_copy, without_the_package])
def test_a_worker_with_other_code_stops_a_sweep_that_it_joins_and_is_refused_by_the_next(install, client, tmp_path):
    install(tmp_path)
    with waiting_sweep(client, SMALL, VARY, out=tmp_path / "late") as sweep, worker_process(client, tmp_path) as worker:
        with pytest.raises(ConnectionError, match=r"worker at tcp://127\.0\.0\.1:\d+ .* other code"):
            sweep.result()
        with pytest.raises(abm.InputError, match=r"worker at tcp://127\.0\.0\.1:\d+ .* other code"):
            runs.sweep(SMALL, VARY, out=tmp_path / "early", scheduler=client)
        assert worker.poll() is None
    assert not list((tmp_path / "late").rglob("*.csv"))
    assert not (tmp_path / "early").exists()


class Crash:
    def days(self, scenario):
        return [1]

    def act(self, today):
        os._exit(1)


@pytest.mark.slow
def test_a_point_that_kills_workers_fails_with_advice(client):
    client.cluster.scheduler.allowed_failures = 0
    with worker_process(client, ROOT), pytest.warns(RuntimeWarning, match="Point 0 .* enough memory"):
        runs.sweep(SMALL.replace({"interventions": [Crash()]}), {"seed": [1]}, scheduler=client)


def own_intervention():
    class Nothing:  # It cannot be imported, like a class of a script.
        def days(self, scenario):
            return [1]

        def act(self, today):
            pass

    return SMALL.replace({"interventions": [Nothing()]})


@pytest.mark.slow
@pytest.mark.skipif("OTHER_PYTHON" not in os.environ, reason="OTHER_PYTHON names no other Python with the dask extra")
def test_a_worker_on_another_python_gives_the_same_tables_and_is_sent_no_bytecode(client):
    with worker_process(client, ROOT, os.environ["OTHER_PYTHON"]) as worker:
        remote = runs.sweep(SMALL, VARY, scheduler=client)
        with pytest.raises(ConnectionError, match="your own script"):
            runs.sweep(own_intervention(), VARY, scheduler=client)
        assert worker.poll() is None
    pd.testing.assert_frame_equal(remote.replicates, runs.sweep(SMALL, VARY).replicates, check_exact=True)


@pytest.mark.parametrize(
    ("module", "name", "value", "error", "words"),
    [
        (parcel, "source_digest", lambda: "another", ImportError, "other code"),
        (parcel, "sources_changed", lambda: True, ImportError, "edited"),
        (parcel, "_PYTHON", "3.99", ImportError, "has Python 3.99"),
        (memory, "available_memory", lambda: 1000, abm.InputError, "GB of memory"),
    ],
    ids=["other code", "edited", "other Python", "no room"],
)
def test_a_parcel_opens_only_on_a_worker_that_suits_it(module, name, value, error, words, monkeypatch):
    content, files = parcel.pack(Task(own_intervention(), "numba", range(2)))
    assert pickle.loads(content, buffers=files).summary.replicate.tolist() == [0, 1]
    monkeypatch.setattr(module, name, value)
    with pytest.raises(error, match=words):
        pickle.loads(content, buffers=files)


def test_an_input_file_is_sent_once_and_reaches_a_worker_that_joins_later(client, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0)
    ring = "".join(f"{site:x>150} {(site + 1) % 2000:x>150}\n" for site in range(2000))
    (tmp_path / "ring.txt").write_text(ring)
    scenario = abm.Scenario(days=20, space={"kind": "graph", "file": tmp_path / "ring.txt"})
    sizes, submit = [], client.submit

    def measured(function, content, **options):
        sizes.append(len(content))
        return submit(function, content, **options)

    monkeypatch.setattr(client, "submit", measured)
    with waiting_sweep(client, scenario, VARY) as sweep:
        client.cluster.scale(1)
        pd.testing.assert_frame_equal(sweep.result().replicates, runs.sweep(scenario, VARY).replicates)
    assert len(ring) < sum(sizes) < 1.1 * len(ring)


def test_a_port_that_stays_silent_is_no_scheduler(impatient, cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        outcome = cli("sweep", "thesis", "--vary", "seed=1,2", "--scheduler", f"127.0.0.1:{silent.getsockname()[1]}")
    assert (outcome.status, "dashboard" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_scheduler_that_stops_answering_stops_the_sweep(client, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0)
    thaw = threading.Event()
    with waiting_sweep(client, SMALL, VARY) as sweep:
        monkeypatch.setattr(cluster, "_SECONDS_TO_ANSWER", 0.1)
        monkeypatch.setattr(cluster, "version", lambda package: "1999.1")
        client.loop.add_callback(thaw.wait)
        try:
            with pytest.raises(ConnectionError, match=r"stopped answering. It has Dask .* this machine has 1999\.1"):
                sweep.result(120)
        finally:
            thaw.set()
