"""One line of the validation table, and what a check needs to produce it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm import Results, Scenario, simulate

TWO_PERCENT = 0.02


class Check(NamedTuple):
    """An error, and the most that it may be."""

    check: str
    case: str
    setting: str
    error: float
    threshold: float


@dataclass(frozen=True)
class Bench:
    """How thorough to be, on how many cores, and a panel to draw on."""

    quick: bool
    workers: int | None = None
    panel: Any = None

    def run(self, scenario: Scenario) -> Results:
        """Simulate a scenario."""
        return simulate(scenario, workers=self.workers)


def setting_of(scenario: Scenario) -> str:
    """Say how large and how fine a run is."""
    return f"{scenario.replicates:,} x {scenario.sites:,} agents, dt {scenario.dt:g}, {scenario.days:,} days"


def error_of_peak(found: pd.DataFrame | pd.Series, expected: pd.DataFrame | pd.Series) -> float:
    """Return the largest gap between curves at any time, as a share of the expected curve's peak."""
    return float(np.max(abs(found.to_numpy() - expected.to_numpy()) / expected.to_numpy().max(axis=0)))
