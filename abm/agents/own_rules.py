"""Which of the agents' rules are a user's own. The model takes short cuts only past the built-in ones."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from abm.agents.guards import STATE
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.errors import InputError
from abm.user_objects import is_ours, overrides

_BASES: dict[str, type] = {"host_class": Host, "vector_class": Vector}


class OwnRules:
    """The classes of a model's agents, and the methods that were replaced on single agents.

    Attributes:
        classes: The class for each role, which is the name of the model's argument.
        names: The methods and properties that are a user's, as of the latest `refresh`.
        patched: Those that were assigned to an agent.
    """

    def __init__(self, host_class: Any, vector_class: Any) -> None:
        given = {"host_class": host_class, "vector_class": vector_class}
        self.stated = {role for role, kind in given.items() if kind is not None}
        self.classes = {role: _BASES[role] if kind is None else kind for role, kind in given.items()}
        for role, kind in self.classes.items():
            _check(role, kind)
        self.patched: set[str] = set()
        self.refresh()

    def refresh(self) -> None:
        """Look at the classes again, since they can be patched at any time."""
        self._by_role = {
            role: {name for name in _rules_of(_BASES[role]) if overrides(kind, name)}
            for role, kind in self.classes.items()
        }
        self.names = self.patched.union(*self._by_role.values())

    def note_patch(self, name: str) -> None:
        """Take note of a method that was assigned to an agent."""
        self.patched.add(name)
        self.names.add(name)

    def has(self, *names: str) -> bool:
        """Say whether any of some rules is a user's."""
        return not self.names.isdisjoint(names)

    def class_names(self) -> dict[str, str]:
        """Return the names of the classes that have rules of their own, by role."""
        return {role: self.classes[role].__name__ for role, names in self._by_role.items() if names}

    def user_code(self) -> str:
        """Name the classes and methods through which a user's code reaches the agents, if any."""
        classes = [kind.__name__ for role, kind in self.classes.items() if self._by_role[role] or not is_ours(kind)]
        return ", ".join([*classes, *sorted(self.patched)])

    def tells_sources_apart(self) -> bool:
        """Say whether `transmission_probability` may depend on more of a source than the built-in one does."""
        name = "transmission_probability"
        methods = [vars(base)[name] for kind in self.classes.values() for base in kind.__mro__ if name in vars(base)]
        return name in self.patched or any(not is_ours(method) and _looks_at_source(method) for method in methods)


def _check(role: str, kind: Any) -> None:
    base = _BASES[role]
    if not (isinstance(kind, type) and issubclass(kind, base)):
        raise InputError(f"{role} is {kind!r}, but must be a subclass of abm.{base.__name__}.")
    for name in STATE:
        is_set_anew = base is Host or name in ("phase", "serotype", "infection_timer", "dies")
        value = getattr(kind, name, None)
        if is_set_anew and isinstance(value, property) and value.fset is None:
            raise InputError(f"{kind.__name__}.{name} is a property without a setter, but the rules assign to it.")
        if is_set_anew and value != getattr(base, name, None) and not inspect.isdatadescriptor(value):
            raise InputError(f"{kind.__name__}.{name} would be hidden by each agent's own {name}. Set it in a method.")


@lru_cache
def _rules_of(base: type) -> list[str]:
    names = [name for name in dir(base) if not name.startswith("__")]
    return [name for name in names if inspect.isfunction(rule := getattr(base, name)) or isinstance(rule, property)]


@lru_cache(maxsize=64)
def _looks_at_source(method: Callable[..., float]) -> bool:
    """Say False only if a method's text shows that it just reads its source's serotype, or hands it to `super()`.

    A wrong True costs time, and changes no result.
    """
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(method.__code__)))
    except (OSError, TypeError, AttributeError, SyntaxError):
        return True
    function = tree.body[0]
    if not isinstance(function, ast.FunctionDef) or len(function.args.args) != 2:
        return True
    harmless: list[ast.AST] = []
    for node in ast.walk(function):
        if isinstance(node, ast.Attribute) and node.attr in ("serotype", "enhanced"):
            harmless.append(node.value)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "super().transmission_probability":
            harmless += node.args
    source = function.args.args[1].arg
    return any(isinstance(node, ast.Name) and node.id == source and node not in harmless for node in ast.walk(function))
