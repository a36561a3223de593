"""The options that a visit compares over its fit, and the commands that compare them and write the report."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any, cast

from abm import InputError, Scenario
from abm.display import label_of
from abm.results import Fit
from abm.scenario import DAYS_A_YEAR, has_ages, kinds_for, plain
from viz.visits.commands import Work, file_of
from viz.visits.given import Given
from viz.visits.questions import OF_A_RELEASE, OF_ALL_OPTIONS

Option = Mapping[str, Any]
"""A `name`, and `interventions` as plain data."""

MOST_OPTIONS = 8
_LONGEST_NAME = 40
_COURSES = {"Qdenga": "qdenga-course", "Dengvaxia": "dengvaxia-course"}
_DAYS_OF_AN_ENDEMIC_SERIES = 2 * DAYS_A_YEAR


class Future:
    """A fit, carried on as the answers say.

    Attributes:
        has_weather: Whether it has a table of that, which the runs may go beyond.
        options: Those to compare.
        day_0: That of the fit, before which none can begin.
        end_of_data: The first date after them.
        first_date: When a new one begins: after years of data; or with those of one outbreak, which is then over.
        years: How far the runs go past the data.
    """

    def __init__(self, fit: Fit, given: Given) -> None:
        self._given = given
        self._fitted = fit.scenario
        self.day_0 = cast(date, fit.scenario.start_date)
        self.has_weather = fit.scenario.forcing.file is not None
        self.options: list[Option] = given.answers.get("compare.options", [])
        first = fit.predictive["date"].iloc[0].date()
        self.end_of_data: date = self.day_0 + timedelta(fit.scenario.days)
        is_endemic = (self.end_of_data - first).days >= _DAYS_OF_AN_ENDEMIC_SERIES
        self.first_date: date = self.end_of_data if is_endemic else max(first, self.day_0)
        years = given["compare.years"]
        self.years: float = (10 if is_endemic else 1) if years is None else years
        self._days = fit.scenario.days + round(self.years * DAYS_A_YEAR)

    def value_of(self, key: str) -> Any:
        """Return that of a key which holds for all options."""
        name = f"compare.{key}"
        return self._given[name] if name in self._given.answers else self._fitted[key]

    @property
    def has_a_release(self) -> bool:
        """Whether any option has."""
        return any(map(_has_a_release, self.options))

    def draft_of(self, option: Option) -> Scenario:
        """Return the fit's scenario with only an option's own interventions, for their controls."""
        beyond = {"forcing.beyond": "average"} if self.has_weather else {}
        return self._fitted.replace({"days": self._days, "interventions": option["interventions"], **beyond})

    def _scenario_of(self, option: Option) -> Scenario:
        """It comes on top of the fit's own interventions."""
        strain = self._answered(OF_A_RELEASE) if _has_a_release(option) else {}
        interventions = [*self._fitted.interventions, *option["interventions"]]
        for_all = self._for_all
        try:
            self.draft_of(option)  # So that an error counts its interventions as the page does.
            return for_all.replace(strain | {"interventions": interventions})
        except InputError as error:
            raise InputError(f"{option['name']}: {error}") from None

    @cached_property
    def _for_all(self) -> Scenario:
        try:
            return self._fitted.replace(self._answered(OF_ALL_OPTIONS) | {"days": self._days})
        except InputError as error:
            raise InputError(f"For all options: {error}") from None

    def _answered(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: self.value_of(key) for key in keys if f"compare.{key}" in self._given.answers}

    def on_offer(self) -> dict[str, list[Any]]:
        """Return the interventions with which an option can begin, by its name."""
        scenario = self._fitted
        offered = {
            label_of(kind): [{"kind": kind, "day": self.first_date, "coverage": 0.5}] for kind in kinds_for(scenario)
        }
        if has_ages(scenario) and scenario.transmission.serotypes == 4:
            for name, preset in _COURSES.items():
                entries = plain(Scenario.load(preset).interventions)
                offered[name] = [entry | {"day": self.first_date} for entry in entries]
        return offered

    def with_another(self, name: str) -> list[Option]:
        """Return the options, and one of those on offer."""
        if len(self.options) == MOST_OPTIONS:
            raise InputError(f"The app compares at most {MOST_OPTIONS} options.")
        taken = [option["name"] for option in self.options]
        names = [name, *(f"{name} {number}" for number in range(2, MOST_OPTIONS + 1))]
        free = next(each for each in names if each not in taken)
        return [*self.options, {"name": free, "interventions": self.on_offer()[name]}]

    def with_changed(self, index: int, **changes: Any) -> list[Option]:
        """Return the options, with another name or other interventions in one."""
        options = list(self.options)
        options[index] = {**options[index], **changes}
        name = options[index]["name"]
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise InputError(f"A name has 1 to {_LONGEST_NAME} printable characters.")
        if name == "baseline" or [option["name"] for option in options].count(name) > 1:
            raise InputError(f"The name {name} is taken.")
        return options

    def work(self, fit: Work) -> Work:
        """Return `dengue-abm compare`."""
        for option in self.options:
            if not option["interventions"]:
                raise InputError(f"{option['name']} has no intervention. Add one, or remove the option.")
        scenarios = {option["name"]: self._scenario_of(option) for option in self.options}
        days = [entry["day"] for option in self.options for entry in option["interventions"]]
        earliest = min(day if isinstance(day, date) else self.day_0 + timedelta(day) for day in days)
        first = self._given["compare.count_from"] or earliest
        last = self.day_0 + timedelta(self._days)
        if not self.day_0 <= first <= last:
            raise InputError(f"Count from is {first}, but the runs go from {self.day_0} to {last}.")
        options = {"count-from": first, "outbreak-threshold": self._given["compare.outbreak_threshold"]}
        named = [f"{name}={file_of(scenario)}" for name, scenario in scenarios.items()]
        return Work("compare", options, [fit.out, *named], list(scenarios.values()))


def _has_a_release(option: Option) -> bool:
    return any(entry["kind"] == "release" for entry in option["interventions"])


def report_work(given: Given, result: Work) -> Work:
    """Return `dengue-abm report` for a fit or a comparison."""
    return Work("report", {"question": given["report.question"]}, [result.out], suffix=".html")
