"""How fast the agents near their limits: more agents, shorter steps and more shortcuts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from abm import Scenario
from runs.validation.check import TWO_PERCENT, Bench, Check, error_of_peak, setting_of
from runs.validation.counterparts import expected_curves
from viz.figures import GREY, INK


def _slope(bench: Bench, x: Sequence[float], y: Sequence[float], labels: tuple[str, str]) -> float:
    slope, intercept = np.polyfit(np.log(x), np.log(y), 1)
    bench.panel.loglog(x, np.exp(intercept) * np.power(x, slope), color=GREY)
    bench.panel.loglog(x, y, "o", color=INK)
    bench.panel.set(xlabel=labels[0], ylabel=labels[1], title=f"Fitted slope {slope:.2f}")
    bench.panel.set_xticks(x, [f"{value:,g}" for value in x])
    bench.panel.set_xticks([], minor=True)
    return slope


def noise(bench: Bench) -> Iterator[Check]:
    """The spread between replicates falls as one over the square root of the population."""
    sizes = [1000, 4000, 16_000, 64_000]
    if not bench.quick:
        sizes.append(256_000)
    spreads = []
    for size in sizes:
        changes = {"space.hosts": size, "space.vectors": size, "dt": 0.25, "replicates": 100 if bench.quick else 400}
        series = bench.run(Scenario.load("host-vector").replace(changes)).series
        spreads.append(np.sqrt(series.groupby("day")["hosts_infectious"].var().mean()) / size)
    slope = _slope(bench, sizes, spreads, ("Hosts", "Standard deviation of prevalence"))
    setting = f"{sizes[0]:,} to {sizes[-1]:,} hosts: slope {slope:.3f}"
    yield Check("slope of noise against N, from -1/2", "host-vector", setting, abs(slope + 0.5), 0.05)


def bias(bench: Bench) -> Iterator[Check]:
    """The gap between the agents' mean and the ODE model falls in proportion to the step."""
    steps = [1, 0.5, 0.25, 0.125]
    gaps = []
    expected = expected_curves("host-vector", 60)["hosts_infectious", 1]
    for dt in steps:
        scenario = Scenario.load("host-vector").replace({"dt": dt, "replicates": 32 if bench.quick else 400})
        gaps.append(error_of_peak(bench.run(scenario).mean["hosts_infectious"] / scenario.space.hosts, expected))
    slope = _slope(bench, steps, gaps, ("dt (days)", "Largest gap, as a share of the peak"))
    yield Check(
        "slope of bias against dt, from 1", "host-vector", f"dt 1 to 0.125: slope {slope:.3f}", abs(slope - 1), 0.15
    )


def shortcuts(bench: Bench) -> Iterator[Check]:
    """A lattice nears the mixed space as shortcuts grow, if each agent's total transmission stays the same."""
    size = 60
    total = 0.4
    replicates = 60 if bench.quick else 600
    outbreak = Scenario.load("sis").replace({"host.lasting_immunity": np.inf, "dt": 0.25, "days": 80})
    outbreak = outbreak.replace({"seeding.fraction": 0.05, "space.hosts": size**2, "replicates": 20 * replicates})
    mixed = bench.run(outbreak.replace({"transmission.to_host": total / outbreak.space.contacts}))
    gaps = {}
    for count in (0, 1, 4, 16, 64):
        contacts = 6 + 6 * count
        space = {"kind": "lattice", "hosts": 5000, "contacts": 6, "size": size, "periodic": True, "shortcuts": count}
        changes = {"transmission.to_host": total / contacts, "seeding.place": "random", "replicates": replicates}
        scenario = outbreak.replace({"space": space} | changes)
        gaps[contacts] = error_of_peak(bench.run(scenario).mean["hosts_infectious"], mixed.mean["hosts_infectious"])
    bench.panel.loglog(pd.Series(gaps), "o-", color=INK)
    bench.panel.set(xlabel="Mean contacts", ylabel="Largest gap, as a share of the peak", title="Lattice against mixed")
    errors = list(gaps.values())
    yield Check("lattice against mixed curve", "shortcuts = 64", setting_of(scenario), errors[-1], TWO_PERCENT)
    ratio = max(after / before for before, after in pairwise(errors))
    setting = "gaps " + ", ".join(f"{error:.1%}" for error in errors)
    yield Check("that gap over the one before, at most", "shortcuts = 0, 1, 4, 16, 64", setting, ratio, 1)
