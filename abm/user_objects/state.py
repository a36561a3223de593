"""What a checkpoint keeps of a user's own object: its attributes, or else what its `checkpoint_state()` returns."""

import json
from collections.abc import Container, Mapping
from hashlib import sha256
from typing import Any

from abm.errors import InputError
from abm.user_objects.plain_data import Encoder, NotPlainError

State = dict[str, Any]
"""Attributes by name. The two names below cannot be those of attributes."""

CHOSEN, DELETED = "checkpoint_state()", "deleted attributes"


def attributes_of(thing: Any, but: Container[str] = ()) -> State:
    """Return an object's attributes, those in slots too."""
    found: Any = object.__getstate__(thing) or {}
    if isinstance(found, tuple):
        in_dict, in_slots = found
        found = (in_dict or {}) | in_slots
    return {name: value for name, value in found.items() if name not in but}


def chosen_state(thing: Any) -> State | None:
    """Return the state that an object gives itself, or None if it leaves that to us."""
    methods = [hasattr(thing, name) for name in ("checkpoint_state", "restore_state")]
    if any(methods) and not all(methods):
        raise InputError(f"{type(thing).__name__} needs both checkpoint_state() and restore_state(state), or neither.")
    return {CHOSEN: thing.checkpoint_state()} if all(methods) else None


def restore(thing: Any, state: Mapping[str, Any]) -> None:
    """Give an object a state."""
    for name, value in state.items():
        if name == DELETED:
            for deleted in attributes_of(thing).keys() & value:
                delattr(thing, deleted)
        elif name != CHOSEN:
            object.__setattr__(thing, name, value)  # A frozen dataclass takes it too.
        elif hasattr(thing, "restore_state"):
            thing.restore_state(value)
        else:
            raise InputError(f"The checkpoint has a state for restore_state(), which {type(thing).__name__} lacks.")


def encoded(owner: str, state: State, encoder: Encoder) -> dict[str, Any]:
    """Return a state in JSON's types, or say which part of it is not plain data."""
    found = {}
    for name, value in state.items():
        try:
            found[name] = encoder.encode(value)
        except NotPlainError as error:
            raise InputError(
                f"A checkpoint cannot keep {owner}.{name}, which holds a {error}. It keeps numbers, texts, lists, "
                "sets, dicts, arrays and agents. Give the class a checkpoint_state() that returns its state as "
                "those, and a restore_state(state) that takes it back."
            ) from None
    return found


def plain_digest(value: Any, encoder: Encoder) -> str | None:
    """Return a digest of plain data that is the same in every release, or None for anything else."""
    if not encoder.is_plain(value):
        return None
    return sha256(json.dumps(encoder.fresh().encode(value)).encode()).hexdigest()[:16]
