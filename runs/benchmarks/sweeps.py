"""Sweeps: their speed, how they scale over cores, and their memory."""

from collections.abc import Iterator

import runs
from abm import Scenario, simulate
from runs.benchmarks.measuring import Row, in_fresh_process, peak_memory, timed

_FIGURES = {"seeding.interval": [60, 70, 80, 90], "transmission.serotypes": [3, 4]}


def _run(replicates: int, workers: int | None) -> tuple[float, int]:
    simulate(Scenario(days=1))
    seconds, _ = timed(lambda: runs.sweep(Scenario(replicates=replicates), _FIGURES, workers=workers))
    return seconds, peak_memory()


def thesis_sweep(quick: bool) -> Iterator[Row]:
    """Run the sweep behind the thesis's Figures 5.1 to 5.6, with every daily series written."""
    replicates = 20 if quick else 1000
    two, memory = in_fresh_process(_run, replicates, 2)
    yield Row(f"{8 * replicates:,} runs on two workers, with all tables", f"{two:.1f} s", "about 30 s")
    one, _ = in_fresh_process(_run, replicates, 1)
    yield Row("Times faster than on one", f"{one / two:.2f}", "at least 1.7")
    _, memory_of_fewer = in_fresh_process(_run, replicates // 10, 2)
    yield Row("Peak memory, over that for a tenth of the runs", f"{memory / memory_of_fewer:.2f}", "the same")
