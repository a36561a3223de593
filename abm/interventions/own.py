"""A user's own intervention in a run: its private copy, and what that has come to remember."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, NamedTuple

from abm.errors import report
from abm.fingerprint import fingerprint
from abm.own_state import DELETED, State, attributes_of, chosen_state, plain_digest
from abm.plain_data import Encoder
from abm.scenario import Scenario


class Begun(NamedTuple):
    """A user's intervention that has acted: on which days, a digest of how it was set, and its state since."""

    name: str
    days: list[int]
    settings: str | None
    state: State


def settings_of(entry: Any) -> str | None:
    """Return a digest of the plain attributes of an object in a scenario."""
    encoder = Encoder()
    return plain_digest(
        {name: value for name, value in attributes_of(entry).items() if encoder.is_plain(value)}, encoder
    )


class Own:
    """Ties the object in a scenario to the copy that acts."""

    def __init__(self, name: str, entry: Any, copy: Any, days: list[int]) -> None:
        self.name, self.copy, self.days = name, copy, days
        self._entry = entry
        self._numbers = _numbers_of(entry)

    def report_edits(self) -> None:
        """Say so if the user has edited the object in the scenario, which the copy does not follow."""
        if repr(_numbers_of(self._entry)) != repr(self._numbers):
            advice = "To change it, assign model.parameters a scenario that holds the changed object."
            report(self.name, [f"It was edited during the run, which goes on with its own copy. {advice}"])

    def begun(self, scenario: Scenario, day: int) -> Begun:
        """Return its past up to a day. Its state is whatever acting has changed, so a branch can set the rest anew."""
        unused = deepcopy(self._entry)
        for name, value in self._numbers.items():
            object.__setattr__(unused, name, value)
        settings = settings_of(unused)
        state = chosen_state(self.copy)
        if state is None:
            if isinstance(days := unused.days(scenario), Iterable):
                list(days)  # It may set attributes too, which are no state.
            state = _changes(attributes_of(unused), attributes_of(self.copy))
        return Begun(self.name, [each for each in self.days if each <= day], settings, state)


def _numbers_of(entry: Any) -> State:
    return {name: value for name, value in attributes_of(entry).items() if isinstance(value, int | float | str)}


def _changes(before: State, after: State) -> State:
    changes = {
        name: value
        for name, value in after.items()
        if name not in before or fingerprint(value) != fingerprint(before[name])
    }
    if deleted := sorted(before.keys() - after.keys()):
        changes[DELETED] = deleted
    return changes
