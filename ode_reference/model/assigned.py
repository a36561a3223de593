"""Which attributes of a model a user has assigned, and which follow from its parameters."""

from typing import Any

import numpy as np


def has_own(model: object, name: str, value: Any) -> bool:
    """Say whether a model makes such an attribute for itself, so that it may follow from the parameters."""
    own = getattr(model, name, None)
    if name not in vars(model):
        return False
    if type(own) is type(value) and type(own).__eq__ is object.__eq__ and not callable(own):
        return True  # Such objects cannot be compared.
    if callable(own) and callable(value):
        return getattr(own, "__code__", own) == getattr(value, "__code__", value)
    try:
        return bool(np.all(own == value))
    except ValueError:  # They are arrays of different shapes, or hold arrays.
        return repr(own) == repr(value)
