"""Worker processes that die, and that lose their owner."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import abm
import runs
from abm.running.processes import ProcessPool
from tests.support import SMALL, assert_same_results


def test_a_call_that_kills_its_process_fails_alone(tmp_path):
    def bystander():
        if not (tmp_path / "begun").exists():
            (tmp_path / "begun").touch()
            time.sleep(600)  # Until the pool breaks.
        return "done again"

    def fatal():
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGKILL)

    with ProcessPool(2) as pool:
        before, culprit, after = pool.submit(bystander), pool.submit(fatal), pool.submit(abs, -1)
        with pytest.raises(ChildProcessError, match="died twice"):
            culprit.result()
        assert (before.result(), after.result()) == ("done again", 1)
        last = pool.submit(os.getpid).result()
    assert not psutil.pid_exists(last)


def test_an_error_of_the_call_itself_is_passed_on():
    with ProcessPool(1) as pool, pytest.raises(ZeroDivisionError):
        pool.submit(divmod, 1, 0).result()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlasts_the_owner_of_its_pool(stop):
    program = "from abm.running import ProcessPool; print(ProcessPool(2).submit(abs, 1).result(), flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as owner:
        owner.stdout.readline()
        children = psutil.Process(owner.pid).children(recursive=True)
        assert len(children) >= 2
        owner.send_signal(stop)
        give_up = time.monotonic() + 60
        while (left := list(filter(is_alive, children))) and time.monotonic() < give_up:
            time.sleep(0.05)
        for child in left:
            child.kill()
    assert left == []


class Crash:
    """Kills its process at one seed: each time, or only until it has left a mark."""

    def __init__(self, seed, mark=None):
        self.seed, self.mark = seed, mark

    def days(self, scenario):
        return [1]

    def act(self, today):
        if today.scenario.seed == self.seed and not (self.mark and self.mark.exists()):
            if self.mark:
                self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.slow
def test_a_run_is_the_same_after_a_process_was_killed(tmp_path):
    scenario = SMALL.replace({"replicates": 4, "interventions": [Crash(0, tmp_path / "killed")]})
    results = abm.simulate(scenario, engine="mesa", workers=2)
    assert (tmp_path / "killed").exists()
    assert_same_results(results, abm.simulate(scenario))


@pytest.mark.slow
def test_a_sweep_loses_only_the_point_that_kills_its_processes():
    scenario = SMALL.replace({"replicates": 1, "interventions": [Crash(1)]})
    with pytest.warns(RuntimeWarning, match="Point 1 .* died twice"):
        sweep = runs.sweep(scenario, {"seed": [0, 1, 2, 3]}, engine="mesa", workers=2)
    assert sweep.replicates["point"].tolist() == [0, 2, 3]
