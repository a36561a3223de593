"""The `dengue-abm` command: its arguments, and what it prints.

A command imports a heavy package, and takes names from it only when it runs. Doors are lazy, so help is instant.
"""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.cli.commands import app, main

__all__ = ["app", "main"]

__getattr__ = door(__name__)
