"""The benchmarks by name. Each is loaded only to be run, so that none pays for what another imports."""

import os
import platform
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from runs.benchmarks.measuring import Row

BENCHMARKS = {
    "engines": "engines.against_slower_engines",
    "command": "engines.command_line",
    "grids": "engines.large_grids",
    "networks": "networks.from_edges_to_tables",
    "replicates": "engines.many_replicates",
    "mixed": "engines.mixed_spaces",
    "town": "towns.outbreak_years",
    "rules": "rules.daily_interventions",
    "parallel": "engines.one_run_on_all_cores",
    "sweeps": "sweeps.thesis_sweep",
    "browser": "browser.frame_rates",
    "ode": "odes.two_strains",
    "files": "files.large_files",
    "peers": "peers.side_by_side",
    "huge": "engines.hundred_million",
}
ON_REQUEST = ("peers", "huge")  # One installs packages, and the other takes minutes and gigabytes.


def load(name: str) -> Callable[[bool], Iterator[Row]]:
    """Return a benchmark, which takes `quick` and yields rows."""
    module, function = BENCHMARKS[name].split(".")
    return getattr(import_module(f"runs.benchmarks.{module}"), function)


def describe_machine() -> str:
    """Return a line on the processor and Python."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
