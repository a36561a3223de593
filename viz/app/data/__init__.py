"""The view that leads from a user's files to a report."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.app.data.view import DataView, watched_in

__all__ = ["DataView", "watched_in"]

__getattr__ = door(__name__)
