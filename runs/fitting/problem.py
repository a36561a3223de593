"""What is fitted: the unknowns with their ranges, and the scenario that any values of them stand for."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import product
from typing import Any

import numpy as np

from abm import InputError, Scenario
from abm.scenario import DURATION, checked, geography_of, mean_of, unrecorded
from abm.stepping import require_memory
from runs.fitting.evidence import Evidence
from runs.fitting.summaries import Summaries
from runs.fitting.surveillance import Scatter, Surveillance
from runs.sweeps import allowed_near, blaming, bounds_of, scenario_at

MOST_FREE = 15
_OF_THE_REPORTS = ("reporting", "noise", "drift")
_OWN = (*_OF_THE_REPORTS, "start")
_FIXED_BY_THE_FIT = ("days", "replicates", "seed", "start_date")
_MOST_CORNERS = 256
_LONGEST_LEAD = 365
_LONGEST_DELAY = 365


class Problem:
    """A scenario, the evidence, and the range of each unknown.

    `reporting` is the share of symptomatic cases that are counted, and `noise` the coefficient of variation of a
    period's reporting. `drift` is that of its level from quarter to quarter, which a series of years has. `start` is
    day 0 of the run, in days after the first date. It is known if the scenario says by `initial_force` how the city
    stood on a date.

    Attributes:
        data: The counts by `date`, in periods of at least a week if there are enough.
        bounds: The range of each unknown, over which its prior is uniform.
        keys: The unknowns that are keys of the scenario.
    """

    def __init__(self, scenario: Scenario, evidence: Evidence, free: Mapping[str, Any], delay: Any = 0) -> None:
        scenario.this_run.require_unaltered()
        if not isinstance(free, Mapping) or not all(isinstance(name, str) for name in free):
            raise InputError('free must give each key its range, as {"space.contacts": (0.5, 3)} does.')
        self.evidence = evidence
        self.delay = checked("delay", delay, DURATION)
        if mean_of(self.delay) > _LONGEST_DELAY:
            raise InputError(f"delay is {mean_of(self.delay):g} days, and the limit is {_LONGEST_DELAY}.")
        self.data = evidence.periods()
        self.surveillance = Surveillance(evidence, self.delay)
        self.summaries = Summaries(evidence, self.surveillance)
        self.keys = [name for name in free if name not in _OWN]
        given = {name: bounds_of(name, bounds) for name, bounds in free.items()}
        lowest = {name: low for name, (low, _) in given.items() if name.startswith("initial_force")}
        # A free `initial_force` takes the place of `initial` here, and not again in each run.
        self.scenario = scenario_at(unrecorded(scenario), lowest)
        self._first = evidence.first
        self._known_start = ((scenario.start_date or self._first) - self._first).days
        own = {"reporting": (0.0, 1.0), "start": self._range_of_start(), "noise": (0.0, 0.6)}
        if self.summaries.is_long:  # The model's misses over many years count as noise and drift too.
            own |= {"noise": (0.0, 1.2), "drift": (0.0, 1.0)}
        if self.scenario.initial_force is not None:
            del own["start"]
        self.bounds = given | {name: bounds for name, bounds in own.items() if name not in given}
        self._check()

    def _range_of_start(self) -> tuple[float, float]:
        first_few, first_some, _, half, *_ = self.summaries.days_by(self.surveillance.observed.counts)
        lead = min(max(2 * (half - first_few), 30), _LONGEST_LEAD)  # How long an epidemic may have grown unseen.
        earliest = round(min(first_few - lead, 0) - mean_of(self.delay))
        latest = min([round(first_some), *self._dated_days(self._first)])
        return float(min(earliest, latest - 1)), float(latest)

    def _dated_days(self, start: date) -> list[int]:
        """Return the days from a start until the serosurvey, and until each intervention that begins on a date."""
        dates = [getattr(entry, "day", None) for entry in self.scenario.interventions]
        if self.evidence.survey:
            dates.append(self.evidence.survey.date)
        return [(each - start).days for each in dates if isinstance(each, date)]

    def _check(self) -> None:
        if len(self.keys) > MOST_FREE:
            raise InputError(f"{len(self.keys)} keys are free, and the limit is {MOST_FREE}.")
        for name in self.keys:
            if name.startswith(("record.", "burden.")) or name.endswith(".cost"):
                raise InputError(f"{name} cannot be free, since it changes no run.")
            if name in _FIXED_BY_THE_FIT:
                raise InputError(f"{name} cannot be free. To fit the date of day 0, give a range for start.")
        lowest = min(low for name, (low, _) in self.bounds.items() if name in _OF_THE_REPORTS)
        if lowest < 0 or self.bounds["reporting"][1] > 1:
            raise InputError("reporting must lie from 0 to 1, and noise and drift must not be negative.")
        self._check_start()
        for corner in self._corners():
            require_memory(self.scenario_for(corner), "numba")

    def _check_start(self) -> None:
        end = self.surveillance.ends[-1]
        if "start" in self.bounds:
            latest = round(self.bounds["start"][1])
            if latest >= end:
                raise InputError(f"start must lie before day {end} of the data, where they end.")
        else:
            latest = self._known_start
            if latest > 0:
                raise InputError(
                    f"start_date is {self.scenario.start_date}, but the cases begin on {self._first}. "
                    "Give an earlier start_date, or fit only the later cases with first."
                )
        survey = self.evidence.survey
        day_0 = self._first + timedelta(latest)
        if survey and survey.date < day_0:
            raise InputError(f"The serosurvey is of {survey.date}, but the run may start on {day_0}. Start it earlier.")

    def _corners(self) -> Iterator[dict[str, float]]:
        """Yield those of the ranges, or if there are very many, the lowest, the highest and some others."""
        names = self.of_the_run
        sides = np.array(list(product((0, 1), repeat=len(names))), int)
        if len(sides) > _MOST_CORNERS:
            sides = sides[[0, -1, *np.random.default_rng(0).choice(len(sides), _MOST_CORNERS)]]
        for corner in sides:
            yield {name: self.bounds[name][side] for name, side in zip(names, corner, strict=True)}

    @property
    def of_the_run(self) -> list[str]:
        """The unknowns on which a run depends, and not only its reports."""
        return [name for name in self.bounds if name not in _OF_THE_REPORTS]

    @property
    def worst_scatter(self) -> Scatter:
        """The highest `noise` and `drift`."""
        return Scatter.of({name: high for name, (_, high) in self.bounds.items()})

    @property
    def is_one_wave(self) -> bool:
        """Whether the data are of a wave from some seeds, of which it is luck whether and when it takes off."""
        return "start" in self.bounds and not self.summaries.is_long

    @property
    def has_r0(self) -> bool:
        """Whether each draw gets one. A town's can take seconds, and `town_r0` gives that of the fitted scenario."""
        geography = geography_of(self.scenario)
        return not geography.has_neighbours and not geography.has_places

    def rounded(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return the values that are really used: some keys take only whole numbers or steps."""
        return {
            name: round(value) if name == "start" else allowed_near(self.scenario, name, float(value))
            for name, value in values.items()
        }

    def scenario_for(self, values: Mapping[str, float], **more: Any) -> Scenario:
        """Return the scenario from `start` to the end of the data. A season keeps its place in the calendar."""
        scenario = self.scenario
        values = self.rounded(values)
        offset = values.get("start", self._known_start)
        start = self._first + timedelta(offset)
        point = {name: values[name] for name in self.keys}
        numbered = [entry.day for entry in scenario.interventions if isinstance(getattr(entry, "day", None), int)]
        numbered += [value for name, value in point.items() if re.fullmatch(r"interventions\.\d+\.day", name)]
        days = max([int(self.surveillance.ends[-1] - offset), *numbered, *self._dated_days(start)])
        changes: dict[str, Any] = point | {"start_date": start, "days": days}
        if scenario.start_date and (season := scenario.transmission.season):
            peak = changes.get("transmission.season.peak", season.peak)
            changes["transmission.season.peak"] = peak - (start - scenario.start_date).days
        with blaming({name: values[name] for name in self.of_the_run}):
            return scenario.replace(changes | more)
