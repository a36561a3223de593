"""Limits on memory, in made-up trees of control groups."""

import psutil
import pytest

import abm
from abm import free_memory
from abm.stepping.memory import require_memory
from tests.support import SMALL

MB = 1_000_000


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Return a way to put this process in some groups, whose tree is mounted in a folder with a space in its name."""
    monkeypatch.setattr(free_memory, "_THIS_PROCESS", tmp_path)

    def make(cgroup, files, top="/", filesystem="cgroup2 cgroup2 rw"):
        (tmp_path / "cgroup").write_text(cgroup)
        mount_point = str(tmp_path / "the groups").replace(" ", r"\040")
        (tmp_path / "mountinfo").write_text(
            f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 {top} {mount_point} rw shared:9 - {filesystem}\n"
        )
        for name, content in files.items():
            (path := tmp_path / "the groups" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{content}\n")

    return make


def test_the_tightest_group_above_the_process_counts_less_what_is_in_use_but_for_file_cache(machine):
    files = {
        "slurm/memory.max": 900 * MB,
        "slurm/memory.current": 500 * MB,
        "slurm/job/memory.max": 300 * MB,
        "slurm/job/memory.current": 250 * MB,
        "slurm/job/memory.stat": f"anon {90 * MB}\nfile {160 * MB}\ninactive_file {100 * MB}\nactive_file {50 * MB}",
        "slurm/job/step/memory.max": "max",
        "slurm/other/memory.max": 1,
    }
    machine("0::/slurm/job/step\n", files)
    assert free_memory.available_memory() == 200 * MB


def test_the_first_version_of_control_groups_is_read_too(machine):
    files = {
        "memory.limit_in_bytes": 2**63 - 4096,
        "job:7/memory.limit_in_bytes": 300 * MB,
        "job:7/memory.usage_in_bytes": 250 * MB,
        "job:7/memory.stat": f"inactive_file 7\ntotal_inactive_file {20 * MB}\ntotal_active_file {10 * MB}",
    }
    machine("5:cpu:/\n4:memory:/job:7\n0::/\n", files, filesystem="cgroup cgroup rw,memory")
    assert free_memory.available_memory() == 80 * MB


@pytest.mark.parametrize(("path", "top"), [("/", "/"), ("/docker/1f", "/docker/1f"), ("/elsewhere", "/docker/1f")])
def test_a_container_sees_its_own_group_at_the_top(path, top, machine):
    machine(f"0::{path}\n", {"memory.max": 300 * MB, "memory.current": 100 * MB}, top)
    assert free_memory.available_memory() == 200 * MB


def test_a_system_without_groups_has_the_memory_of_the_machine(machine, monkeypatch):
    reading = psutil.virtual_memory()._replace(available=123 * MB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: reading)
    assert free_memory.available_memory() == 123 * MB


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux enforces these limits")
@pytest.mark.parametrize(("resource", "measure"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_ulimit_counts(resource, measure):
    process, resource = psutil.Process(), getattr(psutil, resource)
    soft, hard = process.rlimit(resource)
    process.rlimit(resource, (getattr(process.memory_info(), measure) + 500 * MB, hard))
    try:
        assert free_memory.available_memory() == pytest.approx(500 * MB, rel=0.3)
    finally:
        process.rlimit(resource, (soft, hard))


def test_a_run_too_large_for_its_job_is_refused(machine):
    machine("0::/job\n", {"job/memory.max": 400 * MB, "job/memory.current": 300 * MB})
    with pytest.raises(abm.InputError, match=r"0\.1 GB is available"):
        abm.simulate(SMALL.replace({"space.size": 3000}))


def test_each_process_of_the_mesa_engine_needs_room_of_its_own(machine):
    machine("0::/job\n", {"job/memory.max": 700 * MB})
    assert require_memory(SMALL, "mesa") == 2 < require_memory(SMALL, "numba")
