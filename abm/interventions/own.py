"""A user's own intervention in a run: its private copy, and what that has come to remember."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, NamedTuple

from abm.errors import report
from abm.scenario import Scenario
from abm.user_objects import DELETED, Encoder, State, attributes_of, chosen_state, fingerprint, plain_digest

_MOST_ITEMS_AT_A_GLANCE = 100


class Begun(NamedTuple):
    """A user's intervention that has acted: on which days, two digests of how it was set, and its state since."""

    name: str
    days: list[int]
    settings: str | None
    state: State
    objects: str | None = None


def settings_of(entry: Any) -> str | None:
    """Return a digest of the plain attributes of an object in a scenario."""
    encoder = Encoder()
    return plain_digest(
        {name: value for name, value in attributes_of(entry).items() if encoder.is_plain(value)}, encoder
    )


def objects_of(entry: Any) -> str | None:
    """Return a digest of its other attributes, if it has any. Another version of Python may give another."""
    objects = {name: value for name, value in attributes_of(entry).items() if not Encoder().is_plain(value)}
    return fingerprint(objects) if objects else None


class Own:
    """Ties the object in a scenario to the copy that acts."""

    def __init__(self, name: str, entry: Any, copy: Any, days: list[int]) -> None:
        self.name = name
        self.copy = copy
        self.days = days
        self._entry = entry
        self._as_given = entry

    def watch(self) -> None:
        """Keep the object in the scenario as it is now, since the user can reach it while the run goes on."""
        self._as_given = deepcopy(self._entry)

    def report_edits(self, *, thoroughly: bool) -> None:
        """Say so if the user has edited that object, which the copy does not follow. A glance skips what is large."""
        digests = (settings_of, objects_of) if thoroughly else (_glance_at,)
        if any(digest(self._entry) != digest(self._as_given) for digest in digests):
            advice = "To change it, assign model.parameters a scenario that holds the changed object."
            report(self.name, [f"It was edited during the run, which goes on with its own copy. {advice}"])

    def begun(self, scenario: Scenario, day: int) -> Begun:
        """Return its past up to a day. Its state is whatever acting has changed, so a branch can set the rest anew."""
        state = chosen_state(self.copy)
        if state is None:
            unused = deepcopy(self._as_given)
            days = unused.days(scenario)
            if isinstance(days, Iterable):
                list(days)  # It may set attributes too, which are no state.
            state = _changes(attributes_of(unused), attributes_of(self.copy))
        past = [each for each in self.days if each <= day]
        return Begun(self.name, past, settings_of(self._as_given), state, objects_of(self._as_given))


def _glance_at(entry: Any) -> str:
    """Spell out its numbers and texts, and those in its short lists and dicts."""
    attributes = attributes_of(entry).values()
    values = list(attributes)
    for value in attributes:
        if isinstance(value, list | dict) and len(value) <= _MOST_ITEMS_AT_A_GLANCE:
            values.extend(value.values() if isinstance(value, dict) else value)
    return repr([value for value in values if isinstance(value, int | float | str)])


def _changes(before: State, after: State) -> State:
    changes = {
        name: value
        for name, value in after.items()
        if name not in before or fingerprint(value) != fingerprint(before[name])
    }
    if deleted := sorted(before.keys() - after.keys()):
        changes[DELETED] = deleted
    return changes
