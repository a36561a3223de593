"""What the readers make of a user's file, in words."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inspection.files import describe, describe_inputs

__all__ = ["describe", "describe_inputs"]

__getattr__ = door(__name__)
