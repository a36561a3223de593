"""The gist of a scenario: its size, and where it departs from the thesis's model."""

from collections.abc import Mapping
from typing import Any

from abm.display import TextTable, as_html, counted, one_line
from abm.errors import listed
from abm.scenario.domains import shown
from abm.scenario.interventions import Planned, stored
from abm.scenario.keys import Key
from abm.scenario.kinds import geography_of

_IN_THE_HEADLINE = ("days", "replicates", "space.kind", "transmission.serotypes")
_MOST_IN_A_LINE = 3


def headline(scenario: Any) -> str:
    """Return the size of a scenario in a few words."""
    geography = geography_of(scenario)
    return (
        f"{counted(geography.sites, 'agent')} in a {geography.name} space, "
        f"{counted(scenario['transmission.serotypes'], 'serotype')}, {counted(scenario['days'], 'day')}, "
        f"{counted(scenario['replicates'], 'replicate')}"
    )


def scenario_line(scenario: Any, keys: Mapping[str, Key]) -> str:
    """Return the headline and the first few departures."""
    settings = [f"{name} = {text}" for name, text in _departures(scenario, keys).items()]
    parts = [headline(scenario), *settings[:_MOST_IN_A_LINE]]
    if len(settings) > _MOST_IN_A_LINE:
        parts.append(f"and {counted(len(settings) - _MOST_IN_A_LINE, 'more key')}")
    return one_line(f"Scenario: {'; '.join(parts)}")


def scenario_html(scenario: Any, keys: Mapping[str, Key]) -> str:
    """Return the headline above a table of the departures."""
    has_places = geography_of(scenario).has_places
    rows = [
        [keys[name].about.label, name, text, keys[name].about.unit_for(has_places=has_places)]
        for name, text in _departures(scenario, keys).items()
    ]
    parts: list[str | TextTable] = [TextTable(["Setting", "Key", "Value", "Unit"], rows, 4)] if rows else []
    parts.append("All other keys are as in the thesis. print(scenario.to_toml()) lists them.")
    return as_html(f"Scenario: {headline(scenario)}", [*parts, *scenario.this_run.altered])


def _departures(scenario: Any, keys: Mapping[str, Key]) -> dict[str, str]:
    """Return the spelling of each value that is not the default."""
    texts = {
        name: shown(scenario[name])
        for name, key in keys.items()
        if name not in (*_IN_THE_HEADLINE, "interventions") and scenario[name] != key.default
    }
    if entries := scenario["interventions"]:
        names = (entry.kind if isinstance(entry, Planned) else stored(entry).name for entry in entries)
        texts["interventions"] = listed(names)
    return texts
