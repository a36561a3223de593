"""A scenario's values as tables, the doubts that follow from it, and the command that repeats a result."""

import shlex
from collections.abc import Iterable, Iterator, Mapping

from abm.display import TextTable, label_of
from abm.scenario import (
    FILE_KEYS,
    KEYS,
    Planned,
    Scenario,
    data_of,
    has_own_interventions,
    has_places,
    keys_of,
    shown,
    stored,
    used_keys,
)
from runs.reports.page import Code, Part, Points

_HEADER = ["Setting", "Key", "Value", "Unit"]
_MOST_ITEMS = 20


def settings_of(scenario: Scenario) -> list[str]:
    """Return the keys that decide its runs, but for the interventions."""
    keys = [key for key in used_keys(scenario) if not key.startswith(("record.", "burden.", "interventions"))]
    if scenario.space.places and scenario.space.districts == 1:  # Its table may have districts of its own.
        keys.remove("space.districts")
    return [key for key in keys if scenario[key] not in (None, ())]


def keys_table(
    scenario: Scenario, keys: Iterable[str], title: str = "", instead: Mapping[str, str] | None = None
) -> TextTable:
    """Return some values. `instead` has a text to show for any key."""
    rows = []
    for key in keys:
        about = KEYS[key].about
        value = "not given" if scenario[key] is None else shown(scenario[key], _MOST_ITEMS)
        unit = about.unit_for(has_places=has_places(scenario))
        rows.append([about.label, key, (instead or {}).get(key, value), unit])
    return TextTable(_HEADER, rows, len(_HEADER), title)


def assumptions_of(scenario: Scenario, title: str = "", open_keys: Mapping[str, str] | None = None) -> list[Part]:
    """Return all its values. `open_keys` says of some, or of parts of them, how they were varied or fitted."""
    instead: dict[str, str] = {}
    remarks = []
    for name, how in (open_keys or {}).items():
        if name in KEYS and name != "interventions":
            instead[name] = how
        else:
            remarks.append(f"In place of any value shown here, {name} is {how}.")
    keys = dict.fromkeys([*settings_of(scenario), *instead])
    return [keys_table(scenario, keys, title, instead), *interventions_of(scenario.interventions, title), *remarks]


def interventions_of(entries: Iterable[object], owner: str) -> Iterator[Part]:
    """Yield the values of each of some interventions."""
    prefix = f"{owner}: " if owner else ""
    for entry in entries:
        if isinstance(entry, Planned):
            given = entry.given()
            rows = [
                [key.about.label, key.name, shown(given[key.name], _MOST_ITEMS), key.about.unit]
                for key in keys_of(entry.kind, "")[1:]
                if key.name in given
            ]
            yield TextTable(_HEADER, rows, len(_HEADER), prefix + label_of(entry.kind))
        else:
            yield f"{prefix}{stored(entry).name} was written in Python, and the folder keeps only its name."


def doubts_on(scenario: Scenario) -> list[str]:
    """Return what was done to its run besides, and what was left out or filled in when its files were read."""
    doubts = list(scenario.this_run.altered)
    for key in FILE_KEYS:
        if scenario[key] and key != "space.nodes":  # Those are read with the network.
            doubts += [f"{key}: {note}" for note in data_of(scenario, key).notes]
    return list(dict.fromkeys(doubts))


def as_doubts(doubts: list[str]) -> list[Part]:
    """Return the section."""
    always = "The intervals leave out any error in the model itself, and in the values that it assumes."
    return [Points([*doubts, always])]


def command_for(words: list[str], scenarios: Iterable[Scenario]) -> list[Part]:
    """Return the section, given the arguments that name the folder's own files."""
    for scenario in scenarios:
        if has_own_interventions(scenario) or scenario.this_run.table():
            return ["No command repeats this, since it came from Python code that the folder does not keep."]
    command, *arguments = words
    text = shlex.join(["dengue-abm", command, "--out", "again", *arguments])
    return ["In the folder of this result, this gives the same numbers again:", Code(text)]
