"""Clocks and memory gauges for benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil

from abm.running import ProcessPool

Result = TypeVar("Result")


class Row(NamedTuple):
    """One line of a benchmark's table."""

    what: str
    measured: str
    target: str = ""


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """Return the seconds that some work takes, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def quickest(work: Callable[[], Result], tries: int) -> tuple[float, Result]:
    """Return the same for the quickest of some tries."""
    return min((timed(work) for _ in range(tries)), key=lambda timing: timing[0])


def our_command(*arguments: object) -> list[str]:
    """Return the words that start `dengue-abm` in this Python."""
    return [sys.executable, "-m", "runs.cli", *map(str, arguments)]


def command_seconds(*arguments: object, env: dict[str, str] | None = None) -> float:
    """Return the seconds that a `dengue-abm` command takes, start-up included."""
    command = our_command(*arguments)
    return timed(lambda: subprocess.run(command, check=True, capture_output=True, env=env))[0]


def command_cost(*arguments: object, env: dict[str, str] | None = None) -> tuple[float, int]:
    """Return the same, and the most bytes that it was seen to hold in a look every 10 ms."""
    start = time.perf_counter()
    peak = 0
    with psutil.Popen(
        our_command(*arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=env
    ) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, peak


def peak_memory() -> int:
    """Return the most bytes that this process has held so far."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would include the peak of the parent.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource  # noqa: PLC0415  # Windows does not have it.

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_fresh_process(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in a process of its own, so that its peak memory is its own too."""
    with ProcessPool(1) as pool:
        return pool.submit(function, *arguments).result()
