"""A digest of what a user's object would do: its state, its class's code, and the globals that this code reads.

Pickle cannot serve, since it stores a class by its name alone, and the same object need not give the same bytes.
"""

import dis
import secrets
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from abm.user_objects.kinds import is_graph
from abm.user_objects.plain_data import stored_module_of

_OWN_PACKAGES = ("abm", "ode_reference", "runs", "viz")
_WRITING = ("append", "extend", "add", "write")


def fingerprint(value: Any, opaque: tuple[type, ...] = (), named: Mapping[str, Any] | None = None) -> str:
    """Return a digest that is the same in any process for the same value.

    Objects of `opaque` types are not entered, and `named` ones count by their name alone.
    """
    try:
        return _Walk(opaque, named or {}).digest(value)
    except RecursionError:
        return secrets.token_hex(8)  # What cannot be compared is never taken for the same.


class _Walk:
    def __init__(self, opaque: tuple[type, ...], named: Mapping[str, Any]) -> None:
        self._opaque = opaque
        # Each value is held, so that no other gets its id.
        self._known = {id(thing): (thing, name) for name, thing in named.items()}

    def digest(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "a cycle"
            parts = [type(value).__qualname__, *map(self.digest, self._parts(value))]
            self._known[id(value)] = value, sha256(repr(parts).encode()).hexdigest()[:16]
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, self._opaque):
            return []
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(map(self.digest, value))
        if isinstance(value, bytes):
            return [sha256(value).hexdigest()]
        if isinstance(value, np.ndarray) and not isinstance(value, np.ma.MaskedArray):
            return [str(value.dtype), value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()]
        if isinstance(value, pd.DataFrame | pd.Series):
            return [value.to_csv()]
        if isinstance(value, PurePath):
            return [str(value), Path(value).read_bytes() if Path(value).is_file() else None]
        if isinstance(value, type | CodeType | FunctionType | MethodType | ModuleType | property | cached_property):
            return _code_parts(value)
        if is_graph(value):  # A networkx graph keeps views, which depend on what was last asked of it.
            return [list(value.nodes(data=True)), list(value.edges(data=True)), value.graph]
        if (callable(value) or isinstance(value, classmethod)) and hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        return [type(value), _reduced(value)]


def _reduced(value: Any) -> Any:
    """Return what a copy would be made from, or nothing for such things as an open file."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return None
    if isinstance(reduced, str):
        return reduced
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]


def _code_parts(value: Any) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if _is_library(sys.modules.get(value.__module__)):
        return [stored_module_of(value), value.__qualname__, getattr(value, "__wrapped__", None)]
    if isinstance(value, type):
        # Python adds members of its own between underscores, some of them only once an object is copied.
        members = {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType)
        }
        members.pop("__annotate_func__", None)
        return [value.__name__, value.__bases__, members]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, _read_from_outside(value)]


def _read_from_outside(function: FunctionType) -> dict[str, Any]:
    """Return the globals and enclosed variables that a function reads. A log that it only adds to is left out."""
    outside = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            outside[name] = cell.cell_contents
        except ValueError:
            continue
    read = {}
    for load, following in pairwise(_instructions(function.__code__)):
        name = load.argval
        if load.opname not in ("LOAD_GLOBAL", "LOAD_DEREF") or name not in outside:
            continue
        attribute = following.argval if following.opname in ("LOAD_ATTR", "LOAD_METHOD") else None
        if isinstance(outside[name], ModuleType) and attribute and not _is_library(outside[name]):
            read[f"{name}.{attribute}"] = getattr(outside[name], attribute, None)
        elif attribute not in _WRITING:
            read[name] = outside[name]
    return read


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _is_library(module: ModuleType | None) -> bool:
    """Say whether a module is installed code, which its name stands for."""
    if module is None or module.__name__ == "__main__":
        return False
    if module.__name__.partition(".")[0] in (*_OWN_PACKAGES, *sys.stdlib_module_names):
        return True
    return str(getattr(module, "__file__", "")).startswith(
        (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
    )
