"""What a function reads from outside itself: globals, closures, defaults and other functions.

numba freezes all of these when it compiles, also in a helper that was compiled long before.
"""

import builtins
import hashlib
import sys
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

Function = Callable[..., Any]

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "pandas", "scipy"}


def fingerprint(function: Function) -> Hashable:
    """Return a key that changes when the function, or anything that it reads, has changed."""
    return _fingerprint(function, (), frozenset())


def rebound(
    function: Function, substitutes: Mapping[Any, Any] | None = None, wrap: Callable[[Function], Any] | None = None
) -> Function:
    """Return a plain Python copy of a function, which calls such copies of its helpers.

    Args:
        function: Plain or compiled.
        substitutes: For a library's function, the one to call in its place.
        wrap: Applied to the copy of the function and of each helper.
    """
    return _Copier(substitutes or {}, wrap).copy(function, ())


def mentions(function: Function, name: str) -> bool:
    """Say whether a function or any of its helpers uses a global or an attribute of some name."""
    copier = _Copier({}, None)
    copier.copy(function, ())
    return any(name in _names_in(found.__code__) for found in copier.copies if isinstance(found, FunctionType))


def _own_function(value: Any) -> FunctionType | None:
    """Return the Python function behind a value, unless it has none or belongs to a library."""
    if is_jitted(value):
        value = value.py_func
    if isinstance(value, FunctionType) and str(value.__module__).partition(".")[0] not in _LIBRARIES:
        return value
    return None


def _names_in(code: CodeType) -> tuple[str, ...]:
    """Return the globals and attributes named in some code, and in the functions defined within it."""
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names_in(constant)]
    return tuple(dict.fromkeys([*code.co_names, *inner]))


def _globals_of(function: FunctionType) -> dict[str, Any]:
    visible = vars(builtins) | function.__globals__
    return {name: visible[name] for name in _names_in(function.__code__) if name in visible}


def _closure_of(function: FunctionType) -> dict[int, Any]:
    contents = {}
    for place, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # The variable has no value yet.
            contents[place] = cell.cell_contents
    return contents


class _Identity:
    """Equal only for the same object, which it keeps alive so that no other takes its address."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.value is self.value


def _fingerprint(value: Any, names: tuple[str, ...], within: frozenset[int]) -> Hashable:
    if isinstance(value, np.ndarray | np.generic):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, int | float | complex | str):
        return type(value).__name__, repr(value)
    if id(value) in within:
        return _Identity(value)
    within |= {id(value)}
    if isinstance(value, tuple | list):
        return type(value), *(_fingerprint(item, names, within) for item in value)
    if function := _own_function(value):
        read = [*_globals_of(function).values(), *_closure_of(function).values(), function.__defaults__]
        read += (function.__kwdefaults__ or {}).values()
        return function.__code__, _fingerprint(read, _names_in(function.__code__), within)
    attributes = getattr(value, "__dict__", {})
    return _Identity(value), *(_fingerprint(attributes[name], names, within) for name in names if name in attributes)


class _Copier:
    def __init__(self, substitutes: Mapping[Any, Any], wrap: Callable[[Function], Any] | None) -> None:
        self.substitutes = {id(original): substitute for original, substitute in substitutes.items()}
        self.wrap = wrap
        self.copies: dict[Hashable, Any] = {}

    def copy(self, value: Any, names: tuple[str, ...]) -> Any:
        """Return what stands for a value in code that uses the given names."""
        if id(value) in self.substitutes:
            return self.substitutes[id(value)]
        if function := _own_function(value):
            return self.copies.get(function) or self._copy_function(function)
        if isinstance(value, ModuleType):
            return self.copies.get((value, names)) or self._copy_module(value, names)
        if type(value) is tuple:
            return tuple(self.copy(item, names) for item in value)
        return value

    def _copy_function(self, function: FunctionType) -> Any:
        names = _names_in(function.__code__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(function.__code__, dict(function.__globals__), None, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        # It is filed before it is filled in, since a function may call itself.
        self.copies[function] = self.wrap(copy) if self.wrap else copy
        for name, value in _globals_of(function).items():
            copy.__globals__[name] = self.copy(value, names)
        for place, value in _closure_of(function).items():
            cells[place].cell_contents = self.copy(value, names)
        return self.copies[function]

    def _copy_module(self, module: ModuleType, names: tuple[str, ...]) -> ModuleType:
        self.copies[module, names] = module
        used = {name: vars(module)[name] for name in names if name in vars(module)}
        copied = {name: self.copy(value, names) for name, value in used.items()}
        if any(copied[name] is not used[name] for name in used):
            stand_in = ModuleType(module.__name__)
            vars(stand_in).update(vars(module) | copied)
            self.copies[module, names] = stand_in
        return self.copies[module, names]
