"""The scenario that the controls have made, and what is wrong with what was typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from abm import InputError, Scenario
from abm.inputs import parse_value
from abm.running import ENGINES
from abm.scenario import (
    FILE_KEYS,
    IN_MEMORY,
    KEYS,
    Choice,
    Domain,
    Number,
    Table,
    keys_of,
    shown,
    switched,
    used_keys,
    with_seed_stated,
)
from abm.stepping import require_memory

MOST_MESA_AGENTS = 100_000


def spelled(value: Any) -> str:
    """Return a value as it is typed in a control."""
    if value is None:
        return ""
    return value if isinstance(value, str) else shown(value, most=None)


def typed(text: str) -> Any:
    """Return the value of what was typed in a control."""
    return parse_value(text) if text.strip() else None


def control(name: str, value: Any, domain: Domain, meaning: str, unit: str, fault: tuple[str, str] | None) -> dict:
    """Describe the control of a declared value. A `fault` is a text that was refused, and why."""
    text, error = fault or (spelled(value), "")
    return {
        "name": name,
        "text": text,
        "error": error,
        "meaning": meaning,
        "unit": unit,
        "allowed": domain.allowed,
        "hint": _hint(domain.when_given),
        "options": _options(domain),
        "range": [0, 1] if isinstance(value, float) and _holds_shares(domain.when_given) else None,
    }


def _hint(domain: Domain) -> str:
    """Return an empty table to fill in, for a key that takes one."""
    if not isinstance(domain, Table):
        return ""
    parts = ", ".join(f"{part.name} =" for part in fields(domain.form))
    return f"{{ {parts} }}"


def _options(domain: Domain) -> list[str]:
    given = domain.when_given
    if not isinstance(given, Choice):
        return []
    options = [spelled(option) for option in given.options]
    return ["", *options] if domain.optional else options


def _holds_shares(domain: Domain) -> bool:
    single = getattr(domain, "each", domain)
    return isinstance(single, Number) and (single.low, single.high) == (0, 1)


def _could_name_a_file(name: str) -> bool:
    """Say whether a name is that of a key for a file, or of a table that holds one."""
    return any(key == name or key.startswith(f"{name}.") for key in (*FILE_KEYS, *IN_MEMORY))


@dataclass(frozen=True)
class Settings:
    """A valid scenario and engine, and by key the text that was refused and the reason."""

    name: str
    scenario: Scenario
    engine: str = "numba"
    faults: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The app shows a seed, so the scenario that it hands out must state it.
        object.__setattr__(self, "scenario", with_seed_stated(self.scenario))

    def with_text(self, name: str, text: str) -> "Settings":
        """Return the settings after something was typed for a key, or for "engine"."""
        try:
            if name == "engine":
                changed = replace(self, engine="mesa" if text == "mesa" else "numba")
            elif _could_name_a_file(name):
                raise InputError("The browser opens no file. Name it in the scenario that you start the app with.")
            else:
                changed = replace(self, scenario=switched(self.scenario, name, typed(text)))
            if changed.engine == "mesa" and changed.scenario.sites > MOST_MESA_AGENTS:
                raise InputError(f"In the browser, the Mesa engine takes at most {MOST_MESA_AGENTS:,} agents.")
            require_memory(changed.scenario, changed.engine)
        except InputError as error:
            return replace(self, faults={**self.faults, name: (text, str(error))})
        return replace(changed, faults={key: fault for key, fault in self.faults.items() if key != name})

    def with_interventions(self, entries: list[Any]) -> "Settings":
        """Return the settings with another list of interventions. What was wrong in the old one is forgotten."""
        faults = {key: fault for key, fault in self.faults.items() if not key.startswith("interventions")}
        return replace(self, faults=faults).with_text("interventions", spelled(entries))

    def intervention_controls(self, index: int) -> list[dict]:
        """Return the controls of one intervention."""
        entry = self.scenario.interventions[index]
        _kind, *keys = keys_of(entry.kind, "")
        controls = []
        for key in keys:
            name = f"interventions.{index}.{key.name}"
            described = self._control(name, getattr(entry, key.name), key.domain, key.about.meaning, key.about.unit)
            controls.append(described | {"label": key.name})
        return controls

    def controls(self) -> dict[str, list[dict]]:
        """Return the controls of the keys that apply: the thesis's under "", and the others by section."""
        groups: dict[str, list[dict]] = {"": []}
        for name in used_keys(self.scenario):
            if name.startswith(("record.", "replicates", "interventions", *FILE_KEYS)):
                continue
            key = KEYS[name]
            if key.about.symbol:
                section = ""
                meaning = f"{key.about.meaning} ({key.about.symbol})"
            else:
                section = name.rpartition(".")[0] or "run"
                meaning = key.about.meaning
            described = self._control(name, self.scenario[name], key.domain, meaning, key.about.unit)
            if name == "seeding.place" and self.scenario.seeding_place != "named":
                described["options"].remove("named")  # The keys that it needs would have no control yet.
            groups.setdefault(section, []).append(described)
        engine = self._control("engine", self.engine, Choice(ENGINES), "Both give the same result", "")
        first = [each for each in groups[""] if each["name"].startswith(("seeding.", "transmission."))]
        rest = [each for each in groups[""] if each not in first]
        groups[""] = [engine | {"label": "Engine"}, *first, *rest]
        return groups

    def _control(self, name: str, value: Any, domain: Domain, meaning: str, unit: str) -> dict:
        return control(name, value, domain, meaning, unit, self.faults.get(name))
