"""The classes that a user gives a model for its hosts and vectors."""

import inspect
from collections.abc import Iterable
from typing import Any

from abm.agents.guards import HOST_CHECKS, VECTOR_CHECKS
from abm.agents.host import Host
from abm.agents.own_rules import Role
from abm.agents.vector import Vector
from abm.errors import InputError


def roles_of(host_class: Any, vector_class: Any) -> dict[str, Role]:
    """Check the two arguments of a model, and return them by name."""
    return {
        "host_class": _role("host_class", host_class, Host, HOST_CHECKS.keys()),
        "vector_class": _role("vector_class", vector_class, Vector, VECTOR_CHECKS.keys() - {"enhanced"}),
    }


def _role(argument: str, kind: Any, base: type, assigned_by_rules: Iterable[str]) -> Role:
    if kind is None:
        return Role(base, base, is_stated=False)
    if not (isinstance(kind, type) and issubclass(kind, base)):
        raise InputError(f"{argument} is {kind!r}, but must be a subclass of abm.{base.__name__}.")
    for name in sorted(assigned_by_rules):
        value = getattr(kind, name, None)
        if isinstance(value, property) and value.fset is None:
            raise InputError(f"{kind.__name__}.{name} is a property without a setter, but the rules assign to it.")
        if value != getattr(base, name, None) and not inspect.isdatadescriptor(value):
            raise InputError(f"{kind.__name__}.{name} would be hidden by each agent's own {name}. Set it in a method.")
    return Role(base, kind, is_stated=True)
