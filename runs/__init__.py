"""What people run: the command line, and the functions behind it. They load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from runs.sweeps import Sweep, sweep
    from runs.validation import validate

__all__ = ["Sweep", "sweep", "validate"]

_HOMES = {"Sweep": "runs.sweeps", "sweep": "runs.sweeps", "validate": "runs.validation"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'runs' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
