"""Telling what a user's object is, without importing the library that it may be from."""

import inspect
from typing import Any


def is_graph(value: Any) -> bool:
    """Say whether a value is a networkx graph."""
    return hasattr(value, "is_multigraph")


def is_intervention(value: Any) -> bool:
    """Say whether a value is an intervention written in Python, and not the keys of a built-in one."""
    return hasattr(value, "act")


def is_ours(thing: Any) -> bool:
    """Say whether a class, function or property is this package's or Mesa's."""
    if isinstance(thing, property):
        thing = thing.fget
    module = getattr(thing, "__module__", None)
    return str(module).startswith(("abm.", "mesa."))


def overrides(kind: type, *names: str) -> bool:
    """Say whether a class has a user's code for any of some methods, by inheritance or by a patch."""
    return not all(is_ours(getattr(kind, name)) for name in names)


def declared_attributes(kind: type) -> set[str]:
    """Return the attributes that this package's classes declare for instances of a class."""
    return {name for base in kind.__mro__ if is_ours(base) for name in inspect.get_annotations(base)}
