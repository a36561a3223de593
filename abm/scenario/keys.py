"""Dotted keys: how a parameter is declared, looked up and changed."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict

from abm.errors import InputError, did_you_mean, report
from abm.scenario.domains import Domain, Table, plain, shown


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError(
                f"A scenario is frozen, so its {name} cannot be set. scenario.replace({{key: value}}) makes a changed "
                "copy, and assigning that to model.parameters changes a model in mid-run."
            )
        super().__setattr__(name, value)


@dataclass(frozen=True)
class About:
    """What people are told of a key, or of a part of its value.

    Attributes:
        label: Its name in plain words.
        meaning: What it does, in a line.
        unit: What its numbers count.
        symbol: Its name in the thesis, if it has one.
        needs: The settings under which it applies.
        usual: For a key that people often change, the range that they mostly stay in.
        parts: For a list of fixed length, the label of each entry.
        unit_in_a_town: Its unit there, if that is another.
        can_be_set_alone: Whether it may differ from its default although its needs are not met; or which values may.
    """

    label: str
    meaning: str = ""
    unit: str = ""
    symbol: str = ""
    needs: tuple[tuple[str, Container[Any]], ...] = ()
    usual: tuple[float, float] | None = None
    parts: tuple[str, ...] = ()
    unit_in_a_town: str = ""
    can_be_set_alone: bool | tuple[Any, ...] = False

    def unit_for(self, *, has_places: bool) -> str:
        """Return its unit in some space."""
        if has_places and self.unit_in_a_town:
            return self.unit_in_a_town
        return self.unit


@dataclass(frozen=True)
class Key:
    """One parameter, as its declaration describes it."""

    name: str
    default: Any
    domain: Domain
    about: About

    def unmet_need(self, values: Mapping[str, Any]) -> str | None:
        """Return the key whose value makes this one meaningless, if there is one."""
        if self._is_set_alone(values):
            return None
        return next((name for name, allowed in self.about.needs if values[name] not in allowed), None)

    def _is_set_alone(self, values: Mapping[str, Any]) -> bool:
        allowed = self.about.can_be_set_alone
        if isinstance(allowed, tuple):
            return values[self.name] in allowed
        return allowed and values[self.name] != self.default


def declared(section: type[Section], prefix: str = "") -> Iterator[Key]:
    """Yield the keys of a section and of the sections within it."""
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from declared(type(field.default), f"{prefix}{name}.")
        else:
            domain = next(item for item in field.metadata if isinstance(item, Domain))
            about = next(item for item in field.metadata if isinstance(item, About))
            yield Key(prefix + name, field.default, domain, about)


def unknown_key(name: str, keys: Mapping[str, Key]) -> InputError:
    """Return the error for a key that does not exist."""
    same_leaf = [known for known in keys if known.rpartition(".")[2] == name.rpartition(".")[2]]
    if same_leaf:
        hint = f" Did you mean {' or '.join(same_leaf)}?"
    else:
        hint = did_you_mean(name, keys) or " `dengue-abm keys` lists them all."
    return InputError(f"Unknown key {name}.{hint}")


def flatten(tables: Mapping[str, Any], keys: Mapping[str, Key], prefix: str = "") -> dict[str, Any]:
    """Turn nested tables into dotted keys. A table that is the value of a key, or of a part of one, stays whole."""
    flat: dict[str, Any] = {}
    for part, value in tables.items():
        name = f"{prefix}{part}"
        if isinstance(value, Section):
            value = {field: getattr(value, field) for field in value.model_fields_set}
        is_value = name in keys or _owner_of(name, keys) is not None
        is_section = not is_value and any(known.startswith(f"{name}.") for known in keys)
        if not is_value and isinstance(value, Mapping) and (value or is_section):
            found = flatten(value, keys, f"{name}.")
        elif is_section:
            raise InputError(f"{name} is a section of keys, and cannot take a value itself.")
        else:
            found = {name: value}
        for twice in flat.keys() & found.keys():
            if shown(flat[twice], None) != shown(found[twice], None):
                report(twice, [f"It is given twice, and the later value holds: {shown(found[twice])}."])
        flat |= found
    return flat


def change(values: dict[str, Any], name: str, value: Any, keys: Mapping[str, Key]) -> None:
    """Set a dotted key, which may reach into a table (`host.latent.mean`) or a list (`initial.0.share`)."""
    owner = _owner_of(name, keys)
    if owner is None:
        values[name] = value
        return
    *path, leaf = name.removeprefix(f"{owner}.").split(".")
    values[owner] = plain(values.get(owner, keys[owner].default))
    if values[owner] is None and isinstance(keys[owner].domain.when_given, Table):
        values[owner] = {}
    place = values[owner]
    try:
        for part in path:
            place = place[_index_into(place, part)]
        place[_index_into(place, leaf)] = value
    except (TypeError, LookupError, ValueError):
        raise InputError(f"Cannot set {name}, since {owner} is {shown(values[owner])} and has no such part.") from None


def _owner_of(name: str, keys: Mapping[str, Key]) -> str | None:
    """Return the key of whose value a dotted name is a part, if there is one."""
    while "." in name:
        name, _, _ = name.rpartition(".")
        if name in keys:
            return name
    return None


def _index_into(place: Any, part: str) -> int | str:
    return int(part) if isinstance(place, list) else part


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Turn dotted keys into nested tables."""
    tables: dict[str, Any] = {}
    for name, value in flat.items():
        section, _, leaf = name.rpartition(".")
        if section:
            tables.setdefault(section, {})[leaf] = value
        else:
            tables[leaf] = value
    return tables
