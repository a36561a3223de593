"""A package's door: the names that it offers, each loaded on first use.

So a package can be imported for one light name, at no cost of Mesa, numba, pandas or Solara. Its `__init__` imports
what it offers under `if TYPE_CHECKING:`, where mypy and import-linter see it, and ends with
`__getattr__ = door(__name__)`.
"""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.resources import files
from typing import Any


def door(package: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a package."""
    homes = _imports_for_type_checking(package)

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(homes[name]), name)
        setattr(sys.modules[package], name, value)
        return value

    return load


def _imports_for_type_checking(package: str) -> dict[str, str]:
    """Return the module that each name is imported from."""
    source = files(package).joinpath("__init__.py").read_text(encoding="utf-8")
    homes: dict[str, str] = {}
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            for line in statement.body:
                if isinstance(line, ast.ImportFrom) and line.module:
                    homes |= {alias.name: line.module for alias in line.names}
    return homes
