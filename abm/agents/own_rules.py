"""Which of the agents' rules are a user's own. The model takes short cuts only past the built-in ones."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import lru_cache
from types import FunctionType
from typing import NamedTuple

from abm.user_objects import is_ours, overrides


class Role(NamedTuple):
    """`Host` or `Vector`, the class that a model uses in its place, and whether the user has named one."""

    base: type
    kind: type
    is_stated: bool


class OwnRules:
    """The classes of a model's agents, and the methods that were replaced on single agents.

    Attributes:
        roles: By the name of the model's argument.
        names: The methods and properties that are a user's, as of the latest `refresh`.
        patched: Those that were assigned to an agent.
    """

    def __init__(self, roles: dict[str, Role]) -> None:
        self.roles = roles
        self.patched: set[str] = set()
        self.refresh()

    def refresh(self) -> None:
        """Look at the classes again, since they can be patched at any time."""
        self._by_role = {
            name: {rule for rule in _rules_of(role.base) if overrides(role.kind, rule)}
            for name, role in self.roles.items()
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
        return {role: self.roles[role].kind.__name__ for role, names in self._by_role.items() if names}

    def user_code(self) -> str:
        """Name the classes and methods through which a user's code reaches the agents, if any."""
        classes = [
            role.kind.__name__ for name, role in self.roles.items() if self._by_role[name] or not is_ours(role.kind)
        ]
        return ", ".join([*classes, *sorted(self.patched)])

    def tells_sources_apart(self) -> bool:
        """Say whether `transmission_probability` may depend on more of a source than the built-in one does."""
        name = "transmission_probability"
        methods = [vars(base)[name] for role in self.roles.values() for base in role.kind.__mro__ if name in vars(base)]
        return name in self.patched or any(not is_ours(method) and _looks_at_source(method) for method in methods)


@lru_cache
def _rules_of(base: type) -> list[str]:
    names = [name for name in dir(base) if not name.startswith("__")]
    return [name for name in names if isinstance(getattr(base, name), FunctionType | property)]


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
