"""What each step is handed: the visit as it stands, and the ways to change it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import solara

from abm import InputError, Scenario
from abm.errors import gathering_notes
from viz.app.fields import Faults
from viz.app.jobs import Job
from viz.visits import Answers, Given, Visit


@dataclass(frozen=True, eq=False)
class Desk:
    """A visit in one tab.

    Attributes:
        visit: Its folder.
        given: Its answers at this moment.
        offered: The scenarios to start from.
        program: The words that start one of our commands.
        refresh: Shows the visit anew.
        refused: The faults of each group of controls, as long as they are shown in red.
    """

    visit: Visit
    given: Given
    offered: dict[str, Scenario]
    program: Sequence[str]
    refresh: Callable[[], None]
    refused: dict[object, Faults]

    def answer(self, changes: Answers, forget: Callable[[str], bool] = lambda name: False) -> None:
        """Store some answers, and show what follows from them."""
        self.visit.answer(changes, forget)
        self.refresh()

    def require_nothing_refused(self) -> None:
        """Start no work with the old value of a field that shows another."""
        refused = [fault for faults in self.refused.values() for fault in faults.values()]
        if refused:
            text, error = refused[0]
            raise InputError(f'First mend the field in which "{text[:40]}" was refused. {error}')


def use_refused(desk: Desk, faults: Faults) -> None:
    """Let the desk know of some fields that show a refused text, as long as they do."""
    group = solara.use_memo(object, [])

    def tell() -> Callable[[], Any]:
        desk.refused[group] = faults
        return lambda: desk.refused.pop(group)

    solara.use_effect(tell, [faults])


def use_attempt() -> tuple[Callable[[Callable[[], Any]], Callable[[], None]], str]:
    """Return a function that turns an action into a button's handler, and why the latest such action failed."""
    fault, set_fault = solara.use_state("")

    def attempt(action: Callable[[], Any]) -> Callable[[], None]:
        return lambda: set_fault(tried(action).error)

    return attempt, fault


def tried(work: Callable[[], Any] | None) -> Job:
    """Do some quick work, if there is any, and return its value and notes or its error."""
    try:
        with gathering_notes() as notes:
            value = work() if work else None
    except (InputError, OSError) as error:
        return Job(error=str(error))
    return Job(value, notes=tuple(notes))
