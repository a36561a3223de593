"""The fast engine beside slower ways to the same result, from the command line, and on large grids."""

import tempfile
from collections.abc import Iterator

import numpy as np

from abm import Scenario, simulate
from abm.record import Count
from abm.simulation import Task, run_task
from runs.benchmarks.measuring import Row, command_seconds, in_fresh_process, peak_memory, timed
from runs.benchmarks.plain_sweep import plain_sweep


def against_slower_engines(quick: bool) -> Iterator[Row]:
    """Time the same replicates of the thesis three ways on one core, set-up included."""
    scenario = Scenario().replace({"space.size": 21, "days": 200} if quick else {})
    replicates = range(20)
    run_task(Task(scenario, "numba", range(1)))
    plain_sweep(scenario, 0)
    fast, batch = min((timed(lambda: run_task(Task(scenario, "numba", replicates))) for _ in range(5)), key=_seconds)
    plain, curves = min((timed(lambda: [plain_sweep(scenario, r) for r in replicates]) for _ in range(2)), key=_seconds)
    mesa, on_mesa = timed(lambda: run_task(Task(scenario, "mesa", range(2))))
    if not (
        np.array_equal(curves, batch.counts[Count.HOSTS_INFECTIOUS])
        and np.array_equal(on_mesa.counts, batch.counts[:, :2])
    ):
        raise RuntimeError("The engines disagree, so their times cannot be compared.")
    fast, plain, mesa = fast / len(replicates), plain / len(replicates), mesa / 2
    yield Row("A replicate of thesis on the fast engine", f"{fast * 1e3:.2f} ms")
    yield Row("on a plain compiled sweep", f"{plain * 1e3:.1f} ms")
    yield Row("on the Mesa engine", f"{mesa:.2f} s")
    yield Row("Times faster than the plain sweep", f"{plain / fast:.0f}", "at least 15")
    yield Row("Times faster than Mesa", f"{mesa / fast:,.0f}", "at least 200")


def _seconds(timing: tuple[float, object]) -> float:
    return timing[0]


def command_line(quick: bool) -> Iterator[Row]:
    """Time whole commands, once the kernel is compiled."""
    simulate(Scenario(days=1))
    yield Row("dengue-abm --help", f"{command_seconds('--help'):.2f} s", "0.5 s")
    with tempfile.TemporaryDirectory() as folder:
        seconds = command_seconds("run", "thesis", "--out", folder, *["--set", "replicates=10"] * quick)
    yield Row("dengue-abm run thesis, with files and figures", f"{seconds:.1f} s", "about 10 s")


def large_grids(quick: bool) -> Iterator[Row]:
    """Run the thesis with shortcuts, so that the epidemic covers a large grid."""
    size = 301 if quick else 3163
    seconds, attack_rate, peak = in_fresh_process(_run_alone, Scenario(space={"size": size, "shortcuts": 0.01}))
    yield Row(f"{size**2:,} agents: time", f"{seconds:.1f} s")
    yield Row("attack rate of serotype 1", f"{attack_rate:.1%}")
    yield Row("peak memory of the process", f"{peak / 1e6:.0f} MB", "under 1000 MB")


def _run_alone(scenario: Scenario) -> tuple[float, float, int]:
    simulate(Scenario(days=1))
    seconds, results = timed(lambda: simulate(scenario))
    return seconds, results.replicates["attack_rate_1"].iloc[0], peak_memory()


def mixed_spaces(quick: bool) -> Iterator[Row]:
    """Run a year of a large mixed population, and decades of a city."""
    shrink = 100 if quick else 1
    simulate(Scenario(days=1))
    space = {"kind": "mixed", "hosts": 10_000_000 // shrink, "contacts": 2}
    year = Scenario(days=365, space=space, transmission={"route": "direct", "serotypes": 1}, seeding={"count": 100})
    seconds, results = timed(lambda: simulate(year))
    attack_rate = results.replicates["attack_rate_1"].iloc[0]
    yield Row(f"A year of {year.sites:,} hosts, {attack_rate:.0%} infected", f"{seconds:.1f} s", "seconds")
    city = Scenario.load("endemic-city").replace(dict.fromkeys(["space.hosts", "space.vectors"], 500_000 // shrink))
    seconds, _, peak = in_fresh_process(_run_alone, city)
    yield Row(f"endemic-city: {city.sites:,} agents for 50 years", f"{seconds:.1f} s", "60 s")
    shorter = in_fresh_process(_run_alone, city.replace({"days": 1825}))[2]
    yield Row("its peak memory, over that for 5 years", f"{peak / shorter:.2f}", "flat")
