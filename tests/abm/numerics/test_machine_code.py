"""The cache of machine code, on a function that compiles in no time."""

import errno
import os
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

import abm
from abm.fast.town import TownState
from abm.numerics import machine_code, sources
from tests.support import COMMAND


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a way to get `times` as a new process would, from the folders `abm` and `cache` in tmp_path."""
    (package := tmp_path / "abm").mkdir()
    (package / "factor.py").write_text("FACTOR = 3")
    (package / "times.py").write_text("def times(number):\n    return FACTOR * number")
    monkeypatch.setattr(sources, "_ABM", package)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def start(*, new_process=True):
        if new_process:
            sources.source_digest.cache_clear()
        names = {"__name__": __name__}
        for path in (package / "factor.py", package / "times.py"):
            exec(compile(path.read_text(), str(path), "exec"), names)
        return machine_code.cached(numba.njit(names["times"]))

    yield start
    sources.source_digest.cache_clear()


def answer_and_hits(function):
    return function(2), sum(function.stats.cache_hits.values())


@pytest.mark.parametrize("folder", ["writable", "a file"])
def test_code_is_kept_until_another_source_file_changes(folder, start, tmp_path):
    if folder == "a file":
        (tmp_path / "cache").touch()
    assert answer_and_hits(start()) == (6, 0)
    assert answer_and_hits(start()) == (6, 1)
    (tmp_path / "abm" / "factor.py").write_text("FACTOR = 4")
    assert answer_and_hits(start()) == (8, 0)


def test_a_process_that_loads_edited_sources_neither_uses_nor_spoils_the_cache_of_the_old_ones(start, tmp_path):
    start()(2)
    (tmp_path / "abm" / "factor.py").write_text("FACTOR = 4")
    assert start(new_process=False)(2) == 8
    (tmp_path / "abm" / "factor.py").write_text("FACTOR = 3")
    assert answer_and_hits(start()) == (6, 1)


def test_what_editors_leave_beside_the_sources_does_not_count(start, tmp_path):
    start()
    (tmp_path / "abm" / ".#factor.py").symlink_to("nowhere")
    (tmp_path / "abm" / ".ipynb_checkpoints").mkdir()
    (tmp_path / "abm" / ".ipynb_checkpoints" / "factor.py").write_text("FACTOR = 5")
    assert not sources.sources_changed()


DAMAGES = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "a hole": lambda content: content[:100] + bytes(40) + content[140:],
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_heals(suffix, damage, start, tmp_path):
    start()(2)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert answer_and_hits(start()) == (6, 0)
    assert answer_and_hits(start()) == (6, 1)


def test_code_under_the_name_of_another_signature_is_not_run(start, tmp_path):
    times = start()
    assert (times(2), times(0.5)) == (6, 1.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert start()(0.5) == 1.5


def test_old_code_under_a_new_index_is_not_run(start, tmp_path):
    start()(2)
    (old,) = tmp_path.rglob("*.nbc")
    (tmp_path / "abm" / "factor.py").write_text("FACTOR = 4")
    start()(2)
    (new,) = set(tmp_path.rglob("*.nbc")) - {old}
    new.write_bytes(old.read_bytes())
    assert start()(2) == 8


def test_a_full_disk_costs_only_the_cache(start, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    assert start()(2) == 6


def test_without_the_compiler_a_function_refuses_to_run(start, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(abm.InputError, match="NUMBA_DISABLE_JIT"):
        start()(2)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run thesis", "run thesis --engine mesa", "sweep thesis --vary seed=1,2"])
def test_without_the_compiler_a_command_is_refused(command, tmp_path):
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([*COMMAND, *command.split()], env=env, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "NUMBA_DISABLE_JIT" in done.stderr


def test_a_new_process_finds_the_engine_in_the_cache():
    abm.simulate(abm.Scenario(days=1))
    program = "import abm; abm.simulate(abm.Scenario(days=1)); print(len(abm.fast.kernel.advance.stats.cache_hits))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1\n"


@pytest.mark.slow
def test_a_run_on_the_lattice_compiles_nothing_for_a_town(tmp_path):
    program = """
import abm
from numba.core import event

with event.install_recorder("numba:compile") as compiled:
    abm.simulate(abm.Scenario(days=1))
for _, each in compiled.buffer:
    print(each.data["dispatcher"].py_func.__module__, *each.data["args"])
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    compiled = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
    assert "abm.fast.kernel World(" in compiled
    assert [word for word in (TownState.__name__, "abm.ecology", "abm.towns") if word in compiled] == []
