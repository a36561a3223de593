"""What is fitted: the unknowns, a simulation of the reported counts, and their distance from the real ones."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm import InputError, Scenario
from abm.fast import FastEngine, Setting
from abm.results import Count
from abm.scenario import unrecorded
from abm.stepping import require_memory
from runs.sweeps import allowed_near, bounds_of, scenario_at

Values = NDArray[np.float64]

_QUANTILES = np.array([0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97])
_FIXED_BY_THE_FIT = ("days", "replicates", "seed", "start_date")
_FEWEST_WEEKS = 8
MOST_FREE = 10


class Problem:
    """A scenario, counts, and the range of each unknown.

    Three unknowns are always there. `reporting` is the share of symptomatic cases that are counted. `start` is day 0
    of the run, in days after the first date. `noise` is the coefficient of variation of a period's reporting.

    Attributes:
        data: The counts by `date`, in periods of at least a week if there are enough.
        bounds: The range of each unknown, over which its prior is uniform.
        keys: The unknowns that are keys of the scenario.
    """

    def __init__(self, scenario: Scenario, cases: pd.DataFrame, free: Mapping[str, Any]) -> None:
        scenario.this_run.require_unaltered()
        self.scenario = unrecorded(scenario)
        self.first = cases["date"].iloc[0].date()
        self._starts = (cases["date"] - cases["date"].iloc[0]).dt.days.to_numpy()
        self._ends = self._starts + cases["days"].to_numpy()
        self._period = _weeks(self._starts)
        self.data = cases.groupby(self._period).agg({"date": "first", "days": "sum", "cases": "sum"})
        if len(self.data) < 5 or self.data["cases"].sum() < 10:
            raise InputError(
                f"A fit needs 5 counts and 10 cases, but there are {len(self.data)} and {self.data['cases'].sum():g}."
            )
        first_rows = np.unique(self._period, return_index=True)[1]
        self._edges = np.append(self._starts[first_rows], self._ends[-1])
        day_by = dict(zip(_QUANTILES, self._times(self.data["cases"].to_numpy()), strict=True))
        self._time_scale = max((day_by[0.88] - day_by[0.12]) / 25, 1)
        lead = max(2 * (day_by[0.5] - day_by[0.03]), 30)  # How long an epidemic may have grown unseen.
        earliest = round(min(day_by[0.03] - lead, 0))
        latest = min([round(day_by[0.12]), *_dated_days(scenario, self.first)])
        own = {"reporting": (0.0, 1.0), "start": (float(min(earliest, latest - 1)), float(latest)), "noise": (0.0, 0.6)}
        self.keys = [name for name in free if name not in own]
        ranges = dict(free) | {name: bounds for name, bounds in own.items() if name not in free}
        self.bounds = {name: bounds_of(name, bounds) for name, bounds in ranges.items()}
        self.observed = self.summarise(self.data["cases"].to_numpy())
        self._check()

    def _check(self) -> None:
        if len(self.keys) > MOST_FREE:
            raise InputError(f"{len(self.keys)} keys are free, and the limit is {MOST_FREE}.")
        for name in self.keys:
            if name in _FIXED_BY_THE_FIT:
                raise InputError(f"{name} cannot be free. The start is fitted in any case, as start.")
        if self.bounds["reporting"][0] < 0 or self.bounds["reporting"][1] > 1 or self.bounds["noise"][0] < 0:
            raise InputError("reporting must lie from 0 to 1, and noise must not be negative.")
        if self.bounds["start"][1] >= self._ends[-1]:
            raise InputError(f"start must lie before day {self._ends[-1]} of the data, where they end.")
        names = [*self.keys, "start"]
        for corner in product(*(self.bounds[name] for name in names)):
            require_memory(self.scenario_for(dict(zip(names, corner, strict=True))), "numba")

    def rounded(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return the values that are really used: some keys take only whole numbers or steps."""
        return {
            name: round(value) if name == "start" else allowed_near(self.scenario, name, float(value))
            for name, value in values.items()
        }

    def scenario_for(self, values: Mapping[str, float]) -> Scenario:
        """Return the scenario from `start` to the end of the data. A season keeps its place in the calendar."""
        scenario = self.scenario
        values = self.rounded(values)
        start = self.first + timedelta(values["start"])
        numbered = [entry.day for entry in scenario.interventions if isinstance(getattr(entry, "day", None), int)]
        days = max([int(self._ends[-1] - values["start"]), *numbered, *_dated_days(scenario, start)])
        changes: dict[str, Any] = {name: values[name] for name in self.keys} | {"start_date": start, "days": days}
        if scenario.start_date and (season := scenario.transmission.season):
            peak = changes.get("transmission.season.peak", season.peak)
            changes["transmission.season.peak"] = peak - (start - scenario.start_date).days
        return scenario_at(scenario, changes)

    def simulate(self, values: Mapping[str, float], replicate: int) -> Values:
        """Return the symptomatic cases of one run in each period."""
        scenario = self.scenario_for(values)
        engine = FastEngine(Setting(scenario), replicate)
        engine.run_to(scenario.days)
        so_far = np.append(0, engine.counts[Count.SYMPTOMATIC_CASES].sum(axis=1).cumsum())
        start = round(values["start"])
        before = so_far[np.maximum(self._starts - start, 0)]
        after = so_far[np.maximum(self._ends - start, 0)]
        return np.bincount(self._period, after - before).astype(float)

    @staticmethod
    def observe(cases: Values, values: Mapping[str, float], rng: np.random.Generator) -> Values:
        """Draw how many of the cases in each period are counted."""
        variance = max(values["noise"], 1e-6) ** 2
        shares = np.minimum(values["reporting"] * rng.gamma(1 / variance, variance, len(cases)), 1)
        return rng.binomial(cases.astype(int), shares).astype(float)

    def summarise(self, counts: Values) -> Values:
        """Return the size, the roughness and the timing of a curve, each in units of what matters."""
        roots = np.sqrt(counts + 0.375)  # Anscombe's transform, after which all counts vary alike.
        # Third differences ignore an epidemic's own bend.
        roughness = np.sqrt(np.average(np.diff(roots, 3) ** 2, weights=(roots[1:-2] + roots[2:-1]) ** 2))
        return np.array(
            [np.log(counts.sum() + 1) / 0.07, np.log(roughness + 0.1) / 0.2, *self._times(counts) / self._time_scale]
        )

    def _times(self, counts: Values) -> Values:
        """Return the days by which some shares of all cases had come."""
        so_far = np.append(0, np.cumsum(counts + 1e-9))
        return np.interp(_QUANTILES * so_far[-1], so_far, self._edges)


def _dated_days(scenario: Scenario, start: date) -> list[int]:
    """Return the days from a start until each intervention that begins on a date."""
    firsts = [getattr(entry, "day", None) for entry in scenario.interventions]
    return [(first - start).days for first in firsts if isinstance(first, date)]


def _weeks(starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """Number the periods, joining days into weeks unless that leaves too few."""
    firsts = [0]
    for index, day in enumerate(starts):
        if day - starts[firsts[-1]] >= 7:
            firsts.append(index)
    rows = np.arange(len(starts))
    if len(firsts) < _FEWEST_WEEKS:
        return rows
    return np.searchsorted(firsts, rows, side="right") - 1
