"""The commands that fit a model to a visit's data, and what they can be asked to find."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

from abm import InputError, Scenario
from abm.scenario import (
    KEYS,
    PROBABILITY,
    PerSerotype,
    as_typed,
    decides_the_agents,
    geography_of,
    has_ages,
    plain,
    used_keys,
)
from viz.visits.commands import Work, file_of
from viz.visits.given import Given
from viz.visits.slots import OF_FILES, SLOTS, TABLE_OPTIONS

_NEVER_FREE = (
    "days",
    "replicates",
    "seed",
    "dt",
    "record",
    "burden",
    "transmission.serotypes",
    "seeding.sites",
    "seeding.nodes",
)
_OF_THE_FIT = {
    "reporting": ("Share of cases reported", [0.0, 1.0]),
    "start": ("Day 0, in days after the first date", [-90.0, 0.0]),
    "noise": ("Scatter of the reports", [0.0, 0.6]),
    "drift": ("Drift of the reporting", [0.0, 1.0]),
}
_FORCE_IF_UNKNOWN = 0.04


def unknowns_of(scenario: Scenario) -> dict[str, str]:
    """Return the label of each name that can be given a range."""
    labels = {name: label for name, (label, _) in _numbers_in(scenario).items()}
    return labels | {name: label for name, (label, _) in _OF_THE_FIT.items()}


def range_for(scenario: Scenario, name: str) -> list[float]:
    """Return one to start with: from half the value to twice that."""
    if name in _OF_THE_FIT:
        return _OF_THE_FIT[name][1]
    _, value = _numbers_in(scenario)[name]
    key = KEYS.get(name) or KEYS.get(name.rpartition(".")[0])
    domain = key.domain.when_given if key else None
    is_a_part = name.startswith(("interventions.", "initial.", "transmission.season."))
    is_a_share = 0 <= value <= 1 if is_a_part else getattr(domain, "each", domain) == PROBABILITY
    low, high = sorted([value / 2, value * 2]) if value else (0.0, 1.0)
    return [low, min(high, 1.0) if is_a_share else high]


def free_keys(given: Given, scenario: Scenario) -> Mapping[str, list[float]]:
    """Return the ranges that were answered, or else one for the key that sets how fast the virus spreads."""
    if "fit.free" in given.answers:
        return given.answers["fit.free"]
    geography = geography_of(scenario)
    if geography.has_places:
        wanted = "vector.bites"
    else:
        wanted = "transmission.to_host" if geography.has_neighbours else "space.contacts"
    return {name: range_for(scenario, name) for name in _numbers_in(scenario) if name.startswith(wanted)}


def _numbers_in(scenario: Scenario) -> dict[str, tuple[str, float]]:
    """Return the label and the value of each number that a fit could vary, by its dotted name."""
    numbers = {}
    for key in used_keys(scenario):
        if key.partition(".")[0] in _NEVER_FREE or key in (*_NEVER_FREE, *OF_FILES) or decides_the_agents(key):
            continue
        is_by_serotype = isinstance(KEYS[key].domain.when_given, PerSerotype)
        for path, value in _parts_of(plain(scenario[key])):
            words = [f"serotype {part + 1}" if is_by_serotype and isinstance(part, int) else str(part) for part in path]
            numbers[".".join(map(str, [key, *path]))] = ", ".join([KEYS[key].about.label, *words]), value
    if has_ages(scenario) and scenario.initial_force is None:
        numbers["initial_force"] = KEYS["initial_force"].about.label, _FORCE_IF_UNKNOWN
    return {name: each for name, each in numbers.items() if not name.endswith(".cost") and ".had." not in name}


def _parts_of(value: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], float]]:
    if isinstance(value, dict | list):
        for place, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _parts_of(part, (*path, place))
    elif isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) != float("inf"):
        yield path, float(value)


def fit_work(given: Given, scenario: Scenario) -> Work:
    """Return `dengue-abm fit` for a visit that has a file of cases."""
    free = free_keys(given, scenario)
    for name, (low, high) in free.items():
        if low >= high:
            raise InputError(f"The range of {name} must go from a lower value to a higher one.")
    options: dict[str, object] = {
        "free": [f"{name}={as_typed(low)}:{as_typed(high)}" for name, (low, high) in free.items()],
        **{name.replace("_", "-"): given[f"cases.{name}"] for name in TABLE_OPTIONS},
        "delay": as_typed(given["fit.delay"]),
        "simulations": given["fit.simulations"],
        "samples": given["fit.samples"],
    }
    if survey := given.answers.get(SLOTS["serosurvey"].answer):
        if not has_ages(scenario):
            raise InputError(
                "A serosurvey needs a model with ages. Start from endemic-city, or add a population by age."
            )
        options["serosurvey"] = survey
        options |= {f"serosurvey-{name}": given[f"serosurvey.{name}"] for name in ("date", "where", "sheet")}
        options |= {name: given[f"serosurvey.{name}"] for name in ("sensitivity", "specificity")}
    return Work("fit", options, [file_of(scenario), given.answers[SLOTS["cases"].answer]], [scenario])


def serosurvey_work(given: Given) -> Work:
    """Return `dengue-abm serosurvey` for a visit that has one."""
    options = {name: given[f"serosurvey.{name}"] for name in ("where", "sheet", "sensitivity", "specificity")}
    return Work("serosurvey", options, [given.answers[SLOTS["serosurvey"].answer]])
