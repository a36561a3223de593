"""Experiment files: a scenario, changes to it, and the keys to vary."""

from typing import Any

from abm import InputError, Scenario
from abm.errors import did_you_mean
from abm.scenario import anchored, beside, flatten, read_source

_OPTIONS = {
    "scenario": str,
    "set": dict,
    "vary": dict,
    "design": str,
    "samples": int,
    "outcome": str,
    "summaries_only": bool,
}


def read_experiment(source: str) -> tuple[Scenario, dict[str, Any]]:
    """Return the scenario and the options of an experiment file. A plain scenario or preset has no options."""
    tables = read_source(source)
    if "vary" not in tables and "scenario" not in tables:
        return Scenario.load(source), {}
    for name, value in tables.items():
        if name not in _OPTIONS:
            hint = did_you_mean(name, _OPTIONS) or " Changes to the scenario go under [set]."
            raise InputError(f"{source}: an experiment has no key {name}.{hint}")
        if not isinstance(value, _OPTIONS[name]):
            kind = "table" if _OPTIONS[name] is dict else _OPTIONS[name].__name__
            raise InputError(f"{source}: {name} must be a {kind}.")
    base = tables.pop("scenario", None)
    scenario = Scenario() if base is None else Scenario.load(beside(source, base))
    try:
        scenario = scenario.replace(anchored(tables.pop("set", {}), source))
        return scenario, tables | {"vary": flatten(tables.get("vary", {}), {})}
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
