"""The names of the scenarios in a comparison."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from abm.scenario import Scenario, ScenarioLike, as_scenario

Others = ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike]


def by_name(others: Sequence[Others]) -> dict[str, Scenario]:
    """Name each scenario by its key, its file, or its kinds of intervention. A name that is taken gets a number."""
    named: dict[str, Scenario] = {}
    for key, source in _with_keys(others):
        scenario = as_scenario(source)
        name = str(key) if key else _own_name(source, scenario)
        if name in named or name == "baseline":
            name = f"{name} ({len(named) + 1})"
        named[name] = scenario
    return named


def _with_keys(others: Sequence[Others]) -> Iterator[tuple[str | None, Any]]:
    for given in others:
        if isinstance(given, Mapping):
            yield from given.items()
        elif isinstance(given, list | tuple):
            yield from ((None, source) for source in given)
        else:
            yield None, given


def _own_name(source: ScenarioLike, scenario: Scenario) -> str:
    if isinstance(source, str | Path):
        return Path(source).stem
    kinds = [getattr(entry, "kind", type(entry).__name__) for entry in scenario.interventions]
    return " + ".join(kinds) or "other"
