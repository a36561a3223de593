"""The fast engine beside slower ways to the same result, from the command line, and on large grids."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import Scenario, simulate
from abm.errors import gathering_notes
from abm.fast import FastEngine, Setting
from abm.results import CARRIERS, Count
from abm.running import worker_count
from abm.scenario import DAYS_A_YEAR
from runs.benchmarks.measuring import Row, command_cost, command_seconds, in_fresh_process, peak_memory, quickest, timed
from runs.benchmarks.plain_sweep import plain_sweep


def against_slower_engines(quick: bool) -> Iterator[Row]:
    """Time the thesis three ways on one core, set-up and tables included. Of some rounds, the median ratio counts."""
    scenario = Scenario().replace({"space.size": 21, "days": 200} if quick else {})
    scenario = scenario.replace({"replicates": 4 if quick else 40})
    simulate(scenario, workers=1)
    plain_sweep(scenario, 0)
    rounds = []
    for _ in range(1 if quick else 15):  # In short turns, since the machine's speed drifts.
        fast, results = timed(lambda: simulate(scenario, workers=1))
        plain, curves = timed(lambda: [plain_sweep(scenario, replicate) for replicate in range(2)])
        rounds.append((fast / scenario.replicates, plain / 2))
    fast, plain = sorted(rounds, key=lambda times: times[1] / times[0])[len(rounds) // 2]
    mesa, on_mesa = timed(lambda: simulate(scenario.replace({"replicates": 2}), engine="mesa", workers=1))
    mesa /= 2
    first_two = results.series.query("replicate < 2")
    if not (np.array_equal(np.ravel(curves), first_two["hosts_infectious"]) and on_mesa.series.equals(first_two)):
        raise RuntimeError("The engines disagree, so their times cannot be compared.")
    yield Row("A replicate of thesis on the fast engine", f"{fast * 1e3:.2f} ms")
    yield Row("on a plain compiled sweep", f"{plain * 1e3:.1f} ms")
    yield Row("on the Mesa engine", f"{mesa:.2f} s")
    yield Row("Times faster than the plain sweep", f"{plain / fast:.0f}", "at least 30")
    yield Row("Times faster than Mesa", f"{mesa / fast:,.0f}", "at least 500")


def command_line(quick: bool) -> Iterator[Row]:
    """Time whole processes, first with no machine code in the cache."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        one = "run", "thesis", "--set", "replicates=1", "--no-figures", "--force", "--out", f"{folder}/one"
        yield Row(
            "A first result (one replicate), compiling included", f"{command_seconds(*one, env=env):.1f} s", "15 s"
        )
        yield Row("the same again", f"{min(command_seconds(*one, env=env) for _ in range(3)):.1f} s", "2 s")
        fewer = ["--set", "replicates=10"] if quick else []
        whole = "run", "thesis", "--force", "--out", f"{folder}/all", *fewer
        seconds, peak = min(command_cost(*whole, env=env) for _ in range(1 if quick else 3))
    yield Row("dengue-abm run thesis, with files and figures", f"{seconds:.1f} s", "6 s")
    yield Row("its peak memory", f"{peak / 1e6:.0f} MB", "500 MB")
    yield Row("dengue-abm --help", f"{command_seconds('--help'):.2f} s", "0.5 s")


def many_replicates(quick: bool) -> Iterator[Row]:
    """Time replicates of 100 agents on one core, tables included, and weigh many of the thesis."""
    small = Scenario(days=100, replicates=100 if quick else 5000, space={"size": 10})
    mixed = {"space": {"kind": "mixed", "hosts": 100}, "transmission": {"route": "direct", "serotypes": 1}}
    for what, scenario, target in (
        ("100 days of the thesis on 100 sites", small, "50 µs"),
        ("of direct SIR among 100 mixed hosts", Scenario(days=100, replicates=small.replicates, **mixed), "50 µs"),
        ("1,000 days of the thesis on 100 sites", small.replace({"days": 1000}), ""),
    ):
        seconds, _ = quickest(partial(simulate, scenario, workers=1), tries=5)
        yield Row(what, f"{seconds / scenario.replicates * 1e6:.0f} µs a replicate", target)
    many = Scenario(replicates=20 if quick else 10_000)
    seconds, peak = in_fresh_process(_time_and_peak, many)
    yield Row(f"{many.replicates:,} replicates of the thesis, in {seconds:.0f} s", f"{peak / 1e6:.0f} MB", "1,000 MB")


def _time_and_peak(scenario: Scenario) -> tuple[float, int]:
    return timed(lambda: simulate(scenario))[0], peak_memory()


class Cost(NamedTuple):
    """What some replicates took. The memory is that at the peak, beyond that of the process before."""

    set_up: float
    stepping: float
    infections: float
    attack_rate: float
    bytes_an_agent: float
    counts: NDArray[np.int32]

    @property
    def an_infection(self) -> float:
        """The seconds of stepping for each infection."""
        return self.stepping / self.infections


def _covered(size: int) -> Scenario:
    """Return the thesis with shortcuts, so that the epidemic covers a large grid."""
    return Scenario(days=1500, space={"size": size, "shortcuts": 0.01})


def _new_engine(scenario: Scenario, replicate: int, threads: int) -> FastEngine:
    return FastEngine(Setting(scenario), replicate, threads=threads)


def _cost(scenario: Scenario, replicates: int = 1, threads: int = 1) -> Cost:
    simulate(_covered(20))
    before = peak_memory()
    set_up = stepping = infections = 0.0
    rates = []
    for replicate in range(replicates):
        seconds, engine = timed(partial(_new_engine, scenario, replicate, threads))
        set_up += seconds
        seconds, _ = timed(partial(engine.run_to, scenario.days))
        stepping += seconds
        counts = engine.counts
        if counts[CARRIERS, -1].any() and scenario.space.shortcuts:
            raise RuntimeError("The epidemic is not over.")
        # Each infected vector shows in the record for just its infectious period.
        infections += (
            counts[Count.NEW_INFECTIONS].sum() + counts[Count.VECTORS_INFECTIOUS].sum() / scenario["vector.infectious"]
        )
        rates.append(counts[Count.NEW_INFECTIONS, :, 0].sum() / engine.hosts)
    return Cost(set_up, stepping, infections, float(np.mean(rates)), (peak_memory() - before) / scenario.sites, counts)


def _rows(scenario: Scenario, cost: Cost) -> Iterator[Row]:
    what = f"{scenario.sites:,} sites, {cost.attack_rate:.1%} attacked: {cost.set_up:.2f} + {cost.stepping:.2f} s"
    yield Row(f"{what} of set-up and stepping", f"{cost.an_infection * 1e9:.0f} ns an infection")
    if scenario.sites > 5_000_000:
        yield Row("peak memory, set-up included", f"{cost.bytes_an_agent:.1f} bytes an agent", "at most 24")


def large_grids(quick: bool) -> Iterator[Row]:
    """Measure the cost of an infection, of either species, on one core as the grid grows. Each is the best of three."""
    costs = []
    for scenario, replicates in (
        (Scenario(), 200),
        (_covered(101 if quick else 1001), 1),
        (_covered(301 if quick else 3163), 1),
    ):
        costs.append(min((in_fresh_process(_cost, scenario, replicates) for _ in range(3)), key=attrgetter("stepping")))
        yield from _rows(scenario, costs[-1])
    ratio = costs[-1].an_infection / costs[0].an_infection
    yield Row("The cost on the largest, over that on the smallest", f"{ratio:.1f}", "at most 2")


def one_run_on_all_cores(quick: bool) -> Iterator[Row]:
    """Run one large replicate on one core and on all, set-up included."""
    scenario = _covered(301 if quick else 3163)
    cores = worker_count(None)
    one, many = (in_fresh_process(_cost, scenario, 1, threads) for threads in (1, cores))
    if not np.array_equal(one.counts, many.counts):
        raise RuntimeError("The number of threads changed the result.")
    ratio = (one.set_up + one.stepping) / (many.set_up + many.stepping)
    yield Row(
        f"{scenario.sites:,} sites: times faster on {cores} cores than on one", f"{ratio:.2f}", "at least 1.5 on two"
    )


def hundred_million(quick: bool) -> Iterator[Row]:
    """Run one replicate of 100 million agents on all cores."""
    scenario = _covered(301 if quick else 10_001)
    yield from _rows(scenario, in_fresh_process(_cost, scenario, 1, worker_count(None)))


def _run_alone(scenario: Scenario) -> tuple[float, float, int]:
    """Return the seconds of a run, its attack rate, and the peak of memory."""
    with gathering_notes():  # This only loads the engine.
        simulate(scenario.replace({"days": 1, "space.hosts": 100}))
    seconds, results = timed(lambda: simulate(scenario))
    return seconds, results.replicates["attack_rate_1"].iloc[0], peak_memory()


def mixed_spaces(quick: bool) -> Iterator[Row]:
    """Run a year of a large mixed population, and decades of a city."""
    shrink = 100 if quick else 1
    space = {"kind": "mixed", "hosts": 10_000_000 // shrink, "contacts": 2}
    year = Scenario(
        days=DAYS_A_YEAR, space=space, transmission={"route": "direct", "serotypes": 1}, seeding={"count": 100}
    )
    seconds, attack_rate, _ = _run_alone(year)
    yield Row(f"A year of {year.sites:,} hosts, {attack_rate:.0%} infected", f"{seconds:.1f} s", "seconds")
    city = Scenario.load("endemic-city").replace(dict.fromkeys(["space.hosts", "space.vectors"], 500_000 // shrink))
    seconds, _, peak = in_fresh_process(_run_alone, city)
    yield Row(f"endemic-city: {city.sites:,} agents for 50 years", f"{seconds:.1f} s", "60 s")
    _, _, shorter = in_fresh_process(_run_alone, city.replace({"days": 5 * DAYS_A_YEAR}))
    yield Row("its peak memory, over that for 5 years", f"{peak / shorter:.2f}", "flat")
