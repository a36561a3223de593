"""The error that bad input raises, and help for wording it."""

import inspect
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import islice

_NOT_THE_USERS = ("abm", "ode_reference", "viz", "runs", "pydantic", "contextlib", "functools")
_GATHERED: ContextVar[dict[str, None] | None] = ContextVar("gathered notes", default=None)


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and needs no traceback."""


class InputWarning(UserWarning):
    """Something in the user's data was left out, filled in or chosen among several readings."""


def report(name: object, notes: Iterable[str]) -> None:
    """Warn of each note on a file, a key or an intervention."""
    warn_of(f"{name}: {note}" for note in notes)


def warn_of(notes: Iterable[str]) -> None:
    """Give an `InputWarning` for each note, unless they are being gathered."""
    gathered = _GATHERED.get()
    for note in notes:
        if gathered is None:
            warnings.warn(note, InputWarning, stacklevel=_level_of_the_user())
        else:
            gathered[note] = None


def _level_of_the_user() -> int:
    """Return the `stacklevel` at which the caller's warning shows a line of the user's, and none of ours."""
    level = 0  # That of this function; its caller has 1.
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USERS:
        frame = frame.f_back
        level += 1
    return level


@contextmanager
def gathering_notes() -> Iterator[dict[str, None]]:
    """Hold this thread's notes back, each once, since a worker's warnings would never reach the user."""
    gathered: dict[str, None] = {}
    token = _GATHERED.set(gathered)
    try:
        yield gathered
    finally:
        _GATHERED.reset(token)


def listed(items: Iterable[object], most: int = 6) -> str:
    """Spell out the first few of some items."""
    first = [str(item)[:60] for item in islice(items, most + 1)]
    if len(first) > most:
        first[most] = "..."
    return ", ".join(first)


def printable(text: str) -> str:
    """Return a text without the control characters by which a user's file could steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\N{REPLACEMENT CHARACTER}", text)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or nothing if none is near."""
    near = get_close_matches(word, list(known), n=1)
    return f" Did you mean {near[0]}?" if near else ""
