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
    return "" if value is None else value if isinstance(value, str) else shown(value, most=None)


def typed(text: str) -> Any:
    """Return the value of what was typed in a control."""
    return parse_value(text) if text.strip() else None


def control(name: str, value: Any, domain: Domain, meaning: str, unit: str, fault: tuple[str, str] | None) -> dict:
    """Describe the control of a declared value. A `fault` is a text that was refused, and why."""
    given = getattr(domain, "given", domain)
    single = getattr(given, "each", given)
    is_share = isinstance(single, Number) and (single.low, single.high) == (0, 1) and isinstance(value, float)
    return {
        "name": name,
        "text": fault[0] if fault else spelled(value),
        "error": fault[1] if fault else "",
        "meaning": meaning,
        "unit": unit,
        "allowed": domain.allowed,
        "hint": f"{{ {', '.join(f'{part.name} =' for part in fields(given.form))} }}"
        if isinstance(given, Table)
        else "",
        "options": [""] * domain.optional + [spelled(o) for o in given.options] if isinstance(given, Choice) else [],
        "range": [0, 1] if is_share else None,
    }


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
            elif any(f"{key}.".startswith(f"{name}.") for key in (*FILE_KEYS, *IN_MEMORY)):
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
        entry, controls = self.scenario.interventions[index], []
        for key in keys_of(entry.kind, "")[1:]:
            name, about = f"interventions.{index}.{key.name}", key.about
            described = control(
                name, getattr(entry, key.name), key.domain, about.meaning, about.unit, self.faults.get(name)
            )
            controls.append(described | {"label": key.name})
        return controls

    def controls(self) -> dict[str, list[dict]]:
        """Return the controls of the keys that apply: the thesis's under "", and the others by section."""
        groups: dict[str, list[dict]] = {"": []}
        for name in used_keys(self.scenario):
            key = KEYS[name]
            if not name.startswith(("record.", "replicates", "interventions", *FILE_KEYS)):
                meaning = key.about.meaning + f" ({key.about.symbol})" * bool(key.about.symbol)
                section = "" if key.about.symbol else name.rpartition(".")[0] or "run"
                described = control(
                    name, self.scenario[name], key.domain, meaning, key.about.unit, self.faults.get(name)
                )
                groups.setdefault(section, []).append(described)
        groups[""].sort(key=lambda described: not described["name"].startswith(("seeding", "transmission")))
        engine = control(
            "engine", self.engine, Choice(ENGINES), "Both give the same result", "", self.faults.get("engine")
        )
        groups[""].insert(0, engine | {"label": "Engine"})
        return groups
