"""Users' own state as JSON, which unlike a pickle runs no code when it is read."""

import random
import sys
from base64 import b64decode, b64encode
from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

_SEQUENCES: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_FACTORIES: dict[str, Any] = {kind.__name__: kind for kind in (int, float, list, set, dict)}
_BIT_GENERATORS = ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")
# A checkpoint names an enumeration by its module. Ours keep the stored names, wherever they are defined.
_STORED_MODULE = {"abm.biology.population": "abm.population", "abm.biology.seeding": "abm.seeding"}
_REAL_MODULE = {stored: real for real, stored in _STORED_MODULE.items()}


class NotPlainError(Exception):
    """A value is not plain data. The message names its type."""


class Encoder:
    """Turns values into JSON's types. Two references to one list, dict or array are still that when decoded."""

    def __init__(self, named: Mapping[str, Any] | None = None) -> None:
        """`named` has the objects, such as agents, that are stored as no more than their name."""
        self._names = {id(thing): name for name, thing in (named or {}).items()}
        self._seen: dict[int, tuple[int, Any]] = {}  # Each value is held, so that no other gets its id.

    def is_plain(self, value: Any) -> bool:
        """Say whether a value could be encoded."""
        try:
            self.fresh().encode(value)
        except (NotPlainError, RecursionError):
            return False
        return True

    def fresh(self) -> "Encoder":
        """Return an encoder that knows the same names, and has seen nothing."""
        other = Encoder()
        other._names = self._names
        return other

    def encode(self, value: Any) -> Any:
        """Return a number, a text or None as it is, and anything else as a list that begins with its kind."""
        if value is None or type(value) in (bool, int, float, str):
            return value
        if id(value) in self._names:
            return ["named", self._names[id(value)]]
        if isinstance(value, Enum):
            place = [stored_module_of(type(value)), type(value).__qualname__, value.name]
            if _member(*place) is value:
                return ["member", *place]
        if isinstance(value, np.generic):
            return ["scalar", self.encode(np.asarray(value))]
        if type(value) in (tuple, frozenset):
            return [type(value).__name__, None, [self.encode(item) for item in value]]
        if id(value) in self._seen:
            return ["same", self._seen[id(value)][0]]
        number = len(self._seen)
        self._seen[id(value)] = number, value
        kind, *content = self._mutable(value)
        return [kind, number, *content]

    def _mutable(self, value: Any) -> list[Any]:
        kind = getattr(value, "stands_for", type(value))
        if kind is list:
            return ["list", [self.encode(item) for item in value]]
        if kind is set:
            return ["set", sorted((self.encode(item) for item in value), key=repr)]
        if kind is deque:
            return ["deque", [self.encode(item) for item in value], value.maxlen]
        if kind in (dict, Counter) or (kind is defaultdict and value.default_factory in _FACTORIES.values()):
            name = f"defaultdict {value.default_factory.__name__}" if kind is defaultdict else kind.__name__
            return [name, [[self.encode(key), self.encode(item)] for key, item in value.items()]]
        if kind is np.ndarray and value.dtype.kind in "biufcUMm":
            return ["array", value.dtype.str, list(value.shape), b64encode(value.tobytes()).decode()]
        if kind is random.Random:
            return ["Random", self.encode(value.getstate())]
        if kind is np.random.Generator and type(value.bit_generator).__name__ in _BIT_GENERATORS:
            return ["Generator", self.encode(value.bit_generator.state)]
        raise NotPlainError(kind.__name__)


class Decoder:
    """Undoes what one `Encoder` did, in the same order. Anything else raises a ValueError, LookupError or TypeError."""

    def __init__(self, named: Mapping[str, Any] | None = None) -> None:
        self._named = named or {}
        self._seen: dict[int, Any] = {}

    def decode(self, data: Any) -> Any:
        """Return a new value."""
        if not isinstance(data, list):
            return data
        match data:
            case ["named", name]:
                return self._named[name]
            case ["same", number]:
                return self._seen[number]
            case ["member", module, owner, name] if (member := _member(module, owner, name)) is not None:
                return member
            case ["scalar", array]:
                return self.decode(array)[()]
            case ["tuple" | "frozenset" as kind, _, items]:
                return _SEQUENCES[kind](map(self.decode, items))
            case [kind, number, *content]:
                self._seen[number] = value = _empty(kind, content)
                self._fill(value, content[0])
                return value
        raise ValueError("This is not encoded data.")

    def _fill(self, value: Any, content: Any) -> None:
        if isinstance(value, dict):
            for key, item in content:
                decoded_key = self.decode(key)
                value[decoded_key] = self.decode(item)
        elif isinstance(value, set):
            value.update(map(self.decode, content))
        elif isinstance(value, list | deque):
            value.extend(map(self.decode, content))
        elif isinstance(value, random.Random):
            value.setstate(self.decode(content))
        elif isinstance(value, np.random.Generator):
            value.bit_generator.state = self.decode(content)


def _empty(kind: str, content: list[Any]) -> Any:
    """Return a container that is yet to be filled, since its items may refer to it."""
    if kind == "array":
        dtype, shape, text = content
        return np.frombuffer(b64decode(text), dtype).reshape(shape).copy()
    if kind == "deque":
        return deque(maxlen=content[1])
    if kind == "Generator":
        name = dict(map(tuple, content[0][2]))["bit_generator"]
        return np.random.Generator(getattr(np.random, _BIT_GENERATORS[_BIT_GENERATORS.index(name)])())
    if kind.startswith("defaultdict "):
        return defaultdict(_FACTORIES[kind.removeprefix("defaultdict ")])
    simple: dict[str, Any] = {"list": list, "set": set, "dict": dict, "Counter": Counter, "Random": random.Random}
    return simple[kind]()


def _member(module: str, owner: str, name: str) -> Enum | None:
    """Return a member of an enumeration that is already imported, if there is one."""
    found: Any = sys.modules.get(_REAL_MODULE.get(module, module))
    for part in owner.split("."):
        found = getattr(found, "__dict__", {}).get(part)  # Unlike getattr, this runs nobody's code.
    if isinstance(found, type) and issubclass(found, Enum):
        return found.__members__.get(name)
    return None


def stored_module_of(kind: Any) -> str:
    """Return the name by which stored files know the module of a class or function."""
    return _STORED_MODULE.get(kind.__module__, kind.__module__)
