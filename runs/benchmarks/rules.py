"""What daily interventions cost, against the same scenario without them."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from abm import Scenario, Today, simulate
from runs.benchmarks.measuring import Row, in_fresh_process, peak_memory, timed

RING = {
    "kind": "vector_control",
    "day": 0,
    "coverage": 0.3,
    "efficacy": 0.3,
    "ring": {"radius": 3, "delay": 7, "detection": 0.8},
}
ROUTINE = {"kind": "vaccination", "day": 0, "coverage": 0.8, "age": 9}
CAMPAIGN = {"kind": "vaccination", "day": 0, "coverage": 0.01}


class Idle:
    """Is called each day, and does nothing."""

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return all days."""
        return range(scenario.days + 1)

    def act(self, today: Today) -> None:
        """Do nothing."""


def daily_interventions(quick: bool) -> Iterator[Row]:
    """Time whole runs on one core, set-up and tables included."""
    thesis = Scenario(replicates=2 if quick else 20)
    city = Scenario.load("endemic-city")
    large = Scenario(space={"size": 200 if quick else 1000, "shortcuts": 0.01})
    if quick:
        city = city.replace({"days": 200, "space.hosts": 5000, "space.vectors": 5000})
    tries = 1 if quick else 7
    for what, scenario, intervention, target in (
        ("thesis, with a daily ring", thesis, RING, "at most 25 times; aim 10"),
        ("with an empty daily act", thesis, Idle(), ""),
        ("endemic-city, with daily routine vaccination", city, ROUTINE, "at most 2 times; aim 1.3"),
        ("with a vaccine that stops no infection", city, ROUTINE | {"against_infection": 0}, ""),
        (f"{large.sites:,} sites with shortcuts, and that ring", large, RING, "at most 4 times"),
    ):
        without, with_it = _seconds(scenario, intervention, tries)
        yield Row(what, f"{with_it:.2f} s over {without:.2f} s: {with_it / without:.1f} times", target)
    if not quick:
        huge = large.replace({"space.size": 3000, "days": 100})
        plain, treated = (in_fresh_process(_peak, huge.replace({"interventions": each})) for each in ([], [CAMPAIGN]))
        yield Row("Bytes an agent that a campaign for 1% of the hosts adds", f"{(treated - plain) / huge.sites:.1f}")


def _seconds(scenario: Scenario, intervention: Any, tries: int) -> tuple[float, float]:
    """Return those without it and with it, in the round of the median ratio. The machine's speed drifts."""
    both = scenario, scenario.replace({"interventions": [intervention]})
    simulate(both[1].replace({"replicates": 1}), workers=1)  # It may have to be compiled.
    rounds = [[timed(partial(simulate, each, workers=1))[0] for each in both] for _ in range(tries)]
    without, with_it = sorted(rounds, key=lambda both: both[1] / both[0])[tries // 2]
    return without, with_it


def _peak(scenario: Scenario) -> int:
    simulate(Scenario(interventions=[CAMPAIGN]), workers=1)  # Both processes then hold the same machine code.
    simulate(scenario, workers=1)
    return peak_memory()
