"""The scenario that the controls have made, and what is wrong with what was typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from abm import InputError, Scenario
from abm.errors import gathering_notes
from abm.running import ENGINES
from abm.scenario import (
    BY_AGE,
    FILE_KEYS,
    KEYS,
    KINDS,
    About,
    AtPlaces,
    Choice,
    PerSerotype,
    Table,
    geography_of,
    has_ages,
    has_places,
    plain,
    switched,
    used_keys,
    with_seed_stated,
)
from abm.stepping import require_memory
from viz.app.fields import Faults, Field, Part, refused_among
from viz.app.forms import Form

MOST_MESA_AGENTS = 100_000
COMMON = ""
ENGINE = "engine"

_WITHOUT_CONTROLS = ("record.", "replicates", "interventions", *FILE_KEYS)  # The browser opens no file.
_SECTIONS = {
    COMMON: "",
    "transmission": "Transmission",
    "seeding": "Seeding",
    "host": "Hosts",
    "vector": "Vectors",
    "space": "Space",
    "disease": "Illness",
    "forcing": "Weather",
    "ecology": "Breeding",
    "wolbachia": "Released Wolbachia",
    "burden": "Burden and cost",
    "initial": "Immunity at the start",
    "run": "Run",
}
_BETWEEN_SEROTYPES = ("seeding.interval", "transmission.ade_susceptibility", "host.cross_immunity")
_OF_ECOLOGY = ("ecology.", "wolbachia.")  # These stay in their sections, or they would push the plans out of sight.
_METRES_OF_A_RING = 100
_WHERE_AND_WHEN = ("region", "every", "until", "ring")
# The value that a control has when it is switched on or added.
_STARTS: dict[str, Any] = {
    "season": {"amplitude": 0.2},
    "screening": {"sensitivity": 0.9, "specificity": 0.95},
    "ring": {},
    "boosters": {"every": 1825},
    "catch_up": {"ages": [0, 15]},
    "maternal": {},
    "ages": [0, 15],
    "columns": [1, 2],
    "initial": {"share": 0.1, "had": [1]},
}


@dataclass(frozen=True)
class Settings:
    """A valid scenario, its name in the menu, the engine, the replicate to play, and what was refused.

    The `notes` are on the latest change.
    """

    name: str
    scenario: Scenario
    engine: str = "numba"
    replicate: int = 0
    faults: Faults = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        # The app shows a seed, so the scenario that it hands out must state it.
        object.__setattr__(self, "scenario", with_seed_stated(self.scenario))

    def checked(self) -> "Settings":
        """Return them, or refuse a run that is too large."""
        if self.engine == "mesa" and self.scenario.sites > MOST_MESA_AGENTS:
            raise InputError(f"In the browser, the Mesa engine takes at most {MOST_MESA_AGENTS:,} agents.")
        require_memory(self.scenario, self.engine)
        return self

    def with_text(self, name: str, text: str) -> "Settings":
        """Return the settings after a control was given a text."""
        try:
            if name not in self._controls:
                raise InputError(f"There is no control for {name}.")
            key, control = self._controls[name]
            changed = self._with(key, control.edit(text))
        except InputError as error:
            return replace(self, faults={**self.faults, name: (text, str(error))})
        return changed

    def with_interventions(self, entries: list[Any]) -> "Settings":
        """Return the settings with another list of interventions."""
        try:
            return self._with("interventions", entries)
        except InputError as error:
            return replace(self, faults={**self.faults, "interventions": ("", str(error))})

    def sections(self) -> dict[str, list[Field]]:
        """Return the controls of the keys that apply, by heading. The common ones come first, under none."""
        sections: dict[str, list[Field]] = {section: [] for section in _SECTIONS}
        order = list(_SECTIONS)
        for key in sorted(self._by_key, key=lambda key: order.index(_section_of(key))):
            sections[COMMON if self._is_common(key) else _section_of(key)] += self._by_key[key]
        return {_SECTIONS[section]: controls for section, controls in sections.items() if controls}

    def intervention_controls(self, index: int) -> list[Field]:
        """Return the controls of one intervention."""
        entries = plain(self.scenario.interventions)
        kind = entries[index]["kind"]
        if kind not in KINDS:
            return []
        key = KEYS["interventions"]
        part = Part(key.name, key.domain, key.about, entries, depth=-2).entry(index, Table(KINDS[kind]), key.about)
        _kind, *controls = self._form.parts_of(part)
        moot = _waiting_parts(entries[index])
        if has_places(self.scenario):
            moot += _moot_parts(entries[index])
        if issubclass(KINDS[kind], AtPlaces):
            controls.sort(key=_rank_at_places)
        return [control for control in controls if not control.name.endswith(moot)]

    @property
    def refused(self) -> Faults:
        """The faults of the fields that it has now."""
        return refused_among((control for _, control in self._controls.values()), self.faults) if self.faults else {}

    def _with(self, key: str, value: Any) -> "Settings":
        """Change a key, and forget what was wrong with it."""
        if key == ENGINE:
            changed = replace(self, engine=Choice(ENGINES).accept(value) or self.engine)
        else:
            with gathering_notes() as notes:
                scenario = _changed(self.scenario, key, value)
            changed = replace(self, scenario=scenario, notes=tuple(notes))
        faults = {name: fault for name, fault in self.faults.items() if not f"{name}.".startswith(f"{key}.")}
        return replace(changed.checked(), faults=faults)

    def _is_common(self, key: str) -> bool:
        is_moot = key in _BETWEEN_SEROTYPES and self.scenario.transmission.serotypes == 1
        return key in KEYS and KEYS[key].about.usual is not None and not is_moot and not key.startswith(_OF_ECOLOGY)

    @cached_property
    def _form(self) -> Form:
        return Form(self.scenario.transmission.serotypes, _STARTS | _starts_in_space(self.scenario), self.scenario)

    @cached_property
    def _by_key(self) -> dict[str, list[Field]]:
        parts = [
            Part(key, self._domain_of(key), self._about(key), plain(self.scenario[key]))
            for key in used_keys(self.scenario)
            if not key.startswith(_WITHOUT_CONTROLS) and not self._lacks_its_file(key) and not self._lacks_ages(key)
        ]
        parts.append(Part(ENGINE, Choice(ENGINES), About("Engine", "Both give the same result"), self.engine))
        return {part.name: list(self._form.fields_of(part)) for part in parts}

    @cached_property
    def _controls(self) -> Mapping[str, tuple[str, Field]]:
        plans = [
            each for index in range(len(self.scenario.interventions)) for each in self.intervention_controls(index)
        ]
        by_key = self._by_key | {"interventions": plans}
        return {
            each.name: (key, each) for key, controls in by_key.items() for each in controls if each.widget != "heading"
        }

    def _lacks_its_file(self, key: str) -> bool:
        space = self.scenario.space
        return (key == "space.sheet" and not space.file) or (key == "space.scale" and not (space.file or space.zones))

    def _lacks_ages(self, key: str) -> bool:
        return key in BY_AGE and not has_ages(self.scenario)

    def _about(self, key: str) -> About:
        about = KEYS[key].about
        return replace(about, unit=about.unit_for(has_places=has_places(self.scenario)))

    def _domain_of(self, key: str) -> Any:
        """Leave out the choices that need a key which has no control yet."""
        domain = KEYS[key].domain
        if key == "seeding.place" and self.scenario.seeding_place != "named":
            return replace(domain, given=Choice(("centre", "random", "none")))  # type: ignore[type-var]
        if key == "space.kind":
            return Choice(tuple(dict.fromkeys([self.scenario[key], "lattice", "mixed", "town"])))
        if key == "forcing.kind" and not has_places(self.scenario):
            return Choice(tuple(kind for kind in domain.options if kind != "ecology"))  # type: ignore[attr-defined]
        return domain


def _starts_in_space(scenario: Scenario) -> dict[str, Any]:
    """A region begins as the first half of the rows, or the western half of a town."""
    geography = geography_of(scenario)
    if shape := geography.shape:
        return {"region": {"rows": [0, shape[0] // 2], "columns": [0, shape[1] - 1]}}
    if not geography.has_places:
        return {"region": {"sites": [0]}}
    positions = geography.town.positions
    west, south = np.floor(positions.min(axis=0)).tolist()
    east, north = np.ceil(positions.max(axis=0)).tolist()
    x = [west, (west + east) / 2]
    return {"region": {"x": x}, "x": x, "y": [south, north], "ring": {"metres": _METRES_OF_A_RING}}


def _waiting_parts(entry: dict[str, Any]) -> tuple[str, ...]:
    """Return how the names end of a vaccination's controls that mean nothing until another is set."""
    needs = {"catch_up": "age", "completion": "schedule", "protection": "schedule"}
    return tuple(f".{name}" for name, other in needs.items() if name not in entry and other not in entry)


def _moot_parts(entry: dict[str, Any]) -> tuple[str, ...]:
    """Return how the names end of the controls that an intervention in a town has no use for."""
    moot = [".region.nodes"]
    if not (entry.get("region") or {}).get("sites"):
        moot.append(".region.sites")
    if (entry.get("ring") or {}).get("metres") is not None:
        moot.append(".ring.radius")
    return tuple(moot)


def _rank_at_places(control: Field) -> int:
    """Put what a measure does before where and how often, since only the first few controls are in sight."""
    part = control.name.split(".")[2]
    return _WHERE_AND_WHEN.index(part) if part in _WHERE_AND_WHEN else -1


def _section_of(key: str) -> str:
    section = "initial" if key == "initial_force" else key.partition(".")[0]
    return section if section in _SECTIONS else "run"


def _changed(scenario: Scenario, key: str, value: Any) -> Scenario:
    """Change a key, and with it what one control at a time could not keep consistent."""
    if key == "initial":
        value = [_with_a_serotype(group, scenario.transmission.serotypes) for group in value]
    if key == "transmission.serotypes" and (count := KEYS[key].domain.accept(value)):
        lists = {
            name: [*scenario[name], *[scenario[name][-1]] * count][:count]
            for name, declared in KEYS.items()
            if isinstance(declared.domain.when_given, PerSerotype) and isinstance(scenario[name], tuple)
        }
        initial = [_with_a_serotype(group, count) for group in plain(scenario.initial)]
        return scenario.replace({key: count, "initial": initial, **lists})
    return switched(scenario, key, value)


def _with_a_serotype(group: dict[str, Any], serotypes: int) -> dict[str, Any]:
    if group.get("phase", "susceptible") == "susceptible":
        return {name: value for name, value in group.items() if name != "serotype"}
    return {"serotype": 1} | group if serotypes > 1 else group
