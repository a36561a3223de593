"""What an option changes in a fit's scenario, done to another draw from that fit.

Each draw has its own day 0. The days that an option names are those of the fit's scenario, and keep their dates.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from numbers import Integral
from typing import TYPE_CHECKING, Any

from abm import Scenario, Today
from abm.scenario import KEYS, PerSerotype, Planned, interventions_in_days, plain, stored, weather_of

if TYPE_CHECKING:
    from runs.fitting import Problem

_IN_DAYS = ("seeding.days", "seeding.imports_from")
_SEASON = "transmission.season"
_SET_FOR_EACH_DRAW = ("interventions", "start_date", "days", "replicates")
_TIMES = ("day", "until")


@dataclass
class Moved:
    """A user's intervention that acts on its own dates in a run that begins on `day_0` of its scenario."""

    own: Any
    scenario: Scenario = field(compare=False)
    day_0: int

    @property
    def name(self) -> str:
        """The other's."""
        return str(getattr(self.own, "name", type(self.own).__name__))

    def days(self, scenario: Scenario) -> Iterable[Any]:
        """Return the other's, in the run's count."""
        return [day - self.day_0 if isinstance(day, Integral) else day for day in self.own.days(self.scenario)]

    def act(self, today: Today) -> None:
        """Let the other act."""
        self.own.act(today)


class Changes:
    """Those that lead from a fit's central scenario to an option.

    Attributes:
        keys: The changed keys, but for the interventions and the length and number of the runs.
    """

    def __init__(self, problem: "Problem", central: Scenario, option: Scenario) -> None:
        self._problem = problem
        self._central = central
        self._option = option
        self.keys = [key for key in KEYS if key not in _SET_FOR_EACH_DRAW and option[key] != central[key]]

    def interventions_lost(self) -> list[str]:
        """Return the kinds of those of the fit that it does not have as they were. Their cost may be another."""

        def without_costs(scenario: Scenario) -> list[Any]:
            entries = interventions_in_days(scenario)
            return [replace(each, cost=None) if isinstance(each, Planned) else each for each in entries]  # type: ignore[call-arg]

        kept = without_costs(self._option)
        lost = [entry for entry in without_costs(self._central) if entry not in kept]
        return [entry.kind if isinstance(entry, Planned) else stored(entry).name for entry in lost]

    def fitted_keys_set(self) -> Iterator[str]:
        """Yield the fitted keys that it gives a value of its own. An intervention that is dropped is not among them."""
        central = {key: self._central[key] for key in KEYS} | {"interventions": interventions_in_days(self._central)}
        option = {key: self._option[key] for key in KEYS}
        kept = dict(self._entries_with_origin())
        option["interventions"] = [kept.get(number) for number in range(len(self._central.interventions))]
        for name in self._problem.keys:
            key = next(key for key in KEYS if f"{name}.".startswith(f"{key}."))
            path = name.removeprefix(key).split(".")[1:]
            before, after = (_part_of(plain(values[key]), path) for values in (central, option))
            if after is not None and after != before:
                yield name

    def done_to(self, draw: Scenario, lead: int, last: int) -> Scenario:
        """Return the scenario of a draw with these changes.

        Args:
            draw: Its scenario as the fit ran it.
            lead: How many idle days come before its own day 0.
            last: The day of the central scenario up to which it runs, or that of its last intervention if later.
        """
        late = days_between(self._central, draw)
        day_0 = late - lead
        entries = [self._entry(entry, number, draw, late, day_0) for number, entry in self._entries_with_origin()]
        days = max([last - day_0, *(entry["day"] for entry in entries if isinstance(entry, dict))])
        changes = {key: self._value(key, draw, late) for key in self.keys}
        if changes.get("seeding.days") is not None:
            changes["seeding.interval"] = KEYS["seeding.interval"].default
        if not lead:
            return draw.replace(changes | {"days": days, "interventions": entries})
        changed = draw.replace(changes | {"days": 0, "interventions": []})
        return changed.replace(_with_lead(changed, lead) | {"days": days, "interventions": entries})

    def _value(self, key: str, draw: Scenario, late: int) -> Any:
        if self._option[key] is None:
            return None
        central, option, own = (_spelled_out(each, key) for each in (self._central, self._option, draw))
        if key in _IN_DAYS:
            central, option = ([max(day - late, 0) for day in days] for days in (central, option))
        elif key == _SEASON:
            central, option = (season and season | {"peak": season["peak"] - late} for season in (central, option))
        return _merged(central, option, own)

    def _entries_with_origin(self) -> Iterator[tuple[int | None, Any]]:
        """Yield each of the option's, after the number of the fit's own that it is, or was before an edit."""
        before = interventions_in_days(self._central)
        after = interventions_in_days(self._option)
        for number, entry in enumerate(after):
            if entry in before:
                yield before.index(entry), entry
            elif number < len(before) and before[number] not in after and type(before[number]) is type(entry):
                yield number, entry
            else:
                yield None, entry

    def _entry(self, entry: Any, number: int | None, draw: Scenario, late: int, day_0: int) -> Any:
        if not isinstance(entry, Planned):
            return Moved(entry, self._option, day_0) if day_0 else entry
        keys = plain(entry)
        if number is not None:
            central, own = (plain(interventions_in_days(each)[number]) for each in (self._central, draw))
            for time in own.keys() & _TIMES:
                is_fitted = f"interventions.{number}.{time}" in self._problem.keys
                own[time] = own[time] + late if is_fitted else central[time]
            keys = _merged(central, keys, own)
        return keys | {time: keys[time] - day_0 for time in _TIMES if time in keys}


def days_between(one: Scenario, other: Scenario) -> int:
    """Return by how many days the second of two dated scenarios begins later."""
    first: Any = one.start_date
    return (other.start_date - first).days


def _part_of(value: Any, path: list[str]) -> Any:
    for part in path:
        if isinstance(value, dict):
            value = value.get(part)
        elif isinstance(value, list):
            value = value[int(part)] if int(part) < len(value) else None
    return value


def _spelled_out(scenario: Scenario, key: str) -> Any:
    """Return a value as plain data, and one by serotype as a list, so that its parts can be told apart."""
    if key == "seeding.days":
        return list(scenario.seeding_days)
    if key == "seeding.imports_from":
        return [day or 0 for day in scenario.per_serotype(key)]
    if isinstance(KEYS[key].domain.when_given, PerSerotype) and scenario[key] is not None:
        return list(scenario.per_serotype(key))
    return plain(scenario[key])


def _merged(central: Any, option: Any, draw: Any) -> Any:
    """Return a draw's value, with those parts of an option's that differ from the central one's."""
    if option == central:
        return draw
    three = central, option, draw
    if all(isinstance(each, dict) for each in three):
        return {name: _merged(central.get(name), value, draw.get(name)) for name, value in option.items()}
    if all(isinstance(each, list) for each in three) and len(central) == len(draw):
        shared = [_merged(*parts) for parts in zip(*three, strict=False)]
        return shared + option[len(shared) :]
    return option


def can_wait(scenario: Scenario) -> bool:
    """Say whether idle days can come before day 0: nobody is infected yet, and any weather has dates."""
    has_undated_weather = scenario.forcing.file and not weather_of(scenario).is_dated
    return not has_undated_weather and not any(group.phase in ("latent", "infectious") for group in scenario.initial)


def _with_lead(scenario: Scenario, lead: int) -> dict[str, Any]:
    """Return the changes by which it begins so many days sooner, and all that happens keeps its date."""
    start: date = scenario.start_date  # type: ignore[assignment]
    changes: dict[str, Any] = {"start_date": start - timedelta(lead)}
    if scenario.seeding_place != "none":
        changes["seeding.days"] = [day + lead for day in scenario.seeding_days]
        changes["seeding.interval"] = KEYS["seeding.interval"].default
    if any(scenario.per_serotype("seeding.imports")):
        changes["seeding.imports_from"] = [day + lead for day in _spelled_out(scenario, "seeding.imports_from")]
    if season := scenario.transmission.season:
        changes[f"{_SEASON}.peak"] = season.peak + lead
    return changes
