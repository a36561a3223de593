"""Which attributes of a model a user has assigned, and which follow from its parameters."""

from typing import Any

import numpy as np


def has_own(model: object, name: str, value: Any) -> bool:
    """Say whether a model makes such an attribute for itself, so that it may follow from the parameters."""
    own = getattr(model, name, None)  # This comes first, so that a cached property has stored its value.
    if name not in vars(model):
        return False
    cannot_be_compared = type(own).__eq__ is object.__eq__ and not callable(own)
    if type(own) is type(value) and cannot_be_compared:
        return True
    if callable(own) and callable(value):
        return getattr(own, "__code__", own) == getattr(value, "__code__", value)
    try:
        return bool(np.all(own == value))
    except ValueError:  # They are arrays of different shapes, or hold arrays.
        return repr(own) == repr(value)
