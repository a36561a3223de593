"""What was done to a model besides what its scenario says."""

from collections.abc import Iterable

from abm.errors import listed
from abm.storage import Snapshot

_EDITED_WHEN_MADE = "Its agents or contacts were changed by hand when the model was made."


class Journal:
    """Tells the model's own changes, which it makes within a step, from a user's, and keeps the reasons for those.

    Attributes:
        day: The last day simulated.
        is_stepping: Whether the model is within a step, or is being set up.
        has_uncounted_edits: Whether today's record lacks something that a user has done since the step.
    """

    def __init__(self, day: int, altered: Iterable[str]) -> None:
        self.day = day
        self.is_stepping = True
        self.has_uncounted_edits = False
        self._is_under_construction = True
        self._was_edited_when_made = False
        self._reasons = {sentence: sentence for sentence in altered}

    @property
    def altered(self) -> tuple[str, ...]:
        """A sentence for each reason why the scenario alone does not give this run."""
        return tuple(self._reasons.values())

    def note(self, kind: str, sentence: str) -> None:
        """Keep a reason, if it is the first of its kind."""
        self._reasons.setdefault(kind, sentence)

    def note_change_of_keys(self, names: list[str]) -> None:
        """Take note that the run goes on with other values of some keys, if there are any."""
        if names:
            self.note("keys", f"After day {self.day} it went on with a change of {listed(names)}.")

    def note_edit(self, part: str) -> None:
        """Take note that a user's code has changed the "agents" or the "contacts"."""
        if not self.is_stepping:
            self.has_uncounted_edits = True
        if self._is_under_construction:
            self._was_edited_when_made = True
            self.note(_EDITED_WHEN_MADE, _EDITED_WHEN_MADE)
        else:
            self.note(part, f"Its {part} were changed by hand, first after day {self.day}.")

    def end_construction(self) -> None:
        """Take note that the outermost `__init__` has returned."""
        self._is_under_construction = False

    def repeats_the_set_up_of(self, past: Snapshot) -> bool:
        """Say whether construction has made edits that the run in a checkpoint began with too."""
        return self._was_edited_when_made and _EDITED_WHEN_MADE in past.altered
