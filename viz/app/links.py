"""The settings as the query of the page's address, so that a reload keeps them and a link passes them on.

A link holds a preset's name and values, and never a path. A scenario that reads files is known by a digest alone.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from abm import InputError, Scenario
from abm.errors import listed
from abm.running import ENGINES
from abm.scenario import (
    FILE_KEYS,
    FLAG,
    KEYS,
    REPLICATES,
    THIS_RUN,
    Choice,
    Domain,
    attachments_of,
    checked,
    plain,
    preset_names,
)
from viz.app.fields import spelled, typed
from viz.app.guides import GUIDES
from viz.app.launch import Launch
from viz.app.player import SPEEDS
from viz.app.settings import Settings
from viz.app.shows import SHOWS
from viz.figures import BY_WOLBACHIA, COLOURINGS, TOWN_COLOURINGS, colourings_for

Query = Mapping[str, str]

FROM_A_LINK = "from a link"
ODE = "ode"  # It begins the names of that view.
VIEW = "view"
VISIT = "visit"
STEP = "step"

_WHOLE = "own-"  # The link has every value that is not the default, so any server can open it.
_BY_DIGEST = "file-"  # Only a server that was started with the same scenario can.
_LONGEST_WHOLE = 2000
LOOKS: dict[str, Domain] = {
    "speed": Choice(SPEEDS),
    "colouring": Choice((*(COLOURINGS | TOWN_COLOURINGS), BY_WOLBACHIA)),
    "show": Choice(tuple(SHOWS)),
    "mean_field": FLAG,
    "beside": FLAG,
    "shortcuts": FLAG,
}
"""The parts of a `Wish` that a link holds, once the user has chosen them."""


@dataclass(frozen=True)
class Opening:
    """How the page starts: its settings, the parts of a `Wish` that the link has, and why a link was refused."""

    settings: Settings
    looks: dict[str, Any]
    refusal: str = ""


def query_of(search: str | None) -> dict[str, str]:
    """Return the names and texts in what follows the question mark."""
    return dict(parse_qsl(search or "", keep_blank_values=True))


def as_text(value: Any) -> str:
    """Spell a value as TOML that reads back exactly. None is no text."""
    value = plain(value)
    if isinstance(value, list):
        return f"[{','.join(map(as_text, value))}]"
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{name}={as_text(each)}" for name, each in value.items()) + "}"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)


def settings_named(name: str, launch: Launch) -> Settings:
    """Return the settings of an entry in the menu of scenarios."""
    if name == launch.name and not _is_a_preset(launch):
        return Settings(name, launch.scenario, replicate=launch.scenario.this_run.replicate)
    return Settings(name, preset(name), replicate=GUIDES[name].replicate)


def is_of_a_preset(settings: Settings, launch: Launch) -> bool:
    """Say whether some settings began as a preset."""
    return _is_a_preset(launch) if settings.name == launch.name else settings.name in preset_names()


def link_to(settings: Settings, looks: Mapping[str, Any], launch: Launch) -> dict[str, str]:
    """Return the query that `opening_of` turns back into these settings and looks."""
    scenario = settings.scenario
    if is_of_a_preset(settings, launch):
        query = {"scenario": settings.name, **_changes(preset(settings.name), scenario)}
    else:
        digest = launch.digest if settings.name == launch.name else ""
        query = {"scenario": _WHOLE + digest, **_changes(Scenario(), scenario)}
        if attachments_of(scenario) or (digest and len(urlencode(query)) > _LONGEST_WHOLE):
            query = {"scenario": _BY_DIGEST + digest, **_changes(launch.scenario, scenario)}
    if settings.engine != ENGINES[0]:
        query["engine"] = settings.engine
    if settings.replicate != _base_of(query["scenario"], launch).replicate:
        query["replicate"] = str(settings.replicate)
    return query | {name: spelled(value) for name, value in looks.items()}


def opening_of(query: Query, launch: Launch) -> Opening:
    """Return what a link asks for. One with any fault is refused as a whole."""
    own = {name: text for name, text in query.items() if name not in (VIEW, VISIT, STEP) and not name.startswith(ODE)}
    try:
        looks = {name: checked(name, typed(own.pop(name)), domain) for name, domain in LOOKS.items() if name in own}
        settings = _settings_in(own, launch)
        if "colouring" in looks:
            checked("colouring", looks["colouring"], Choice(tuple(colourings_for(settings.scenario))))
        return Opening(settings, looks)
    except InputError as error:
        refusal = f"The link was not used, and this is {launch.name} instead. {error}"
        return Opening(settings_named(launch.name, launch), {}, refusal)


def _settings_in(query: dict[str, str], launch: Launch) -> Settings:
    base = _base_of(query.pop("scenario"), launch) if "scenario" in query else settings_named(launch.name, launch)
    engine = checked("engine", query.pop("engine", base.engine), Choice(ENGINES))
    replicate = checked("replicate", typed(query.pop("replicate", str(base.replicate))), REPLICATES)
    if query.keys() & FILE_KEYS:
        raise InputError("A link cannot name a file.")
    if unknown := query.keys() - KEYS.keys():
        raise InputError(f"There is no key {listed(sorted(unknown))}.")
    scenario = base.scenario
    if query:
        scenario = scenario.replace({THIS_RUN: None} | {name: typed(text) for name, text in query.items()})
    return Settings(base.name, scenario, engine, replicate).checked()


def _base_of(name: str, launch: Launch) -> Settings:
    """Return the settings that a link's values are changes to."""
    if name in preset_names():
        is_shadowed = name == launch.name and not _is_a_preset(launch)
        return Settings(FROM_A_LINK if is_shadowed else name, preset(name), replicate=GUIDES[name].replicate)
    if name.startswith(_WHOLE):
        return Settings(launch.name if name == _WHOLE + launch.digest else FROM_A_LINK, Scenario())
    if name == _BY_DIGEST + launch.digest:
        return settings_named(launch.name, launch)
    if name.startswith(_BY_DIGEST):
        raise InputError("Its scenario has files or long lists, so the app must be started with that same scenario.")
    raise InputError("Its scenario is no preset, and a link cannot name a file.")


def _changes(base: Scenario, scenario: Scenario) -> dict[str, str]:
    changed = [name for name in KEYS if name not in FILE_KEYS and scenario[name] != base[name]]
    return {name: as_text(scenario[name]) for name in changed}


@cache
def preset(name: str) -> Scenario:
    """Return one, which is read once."""
    return Scenario.load(name)


def _is_a_preset(launch: Launch) -> bool:
    return launch.name in preset_names() and launch.scenario == preset(launch.name)
