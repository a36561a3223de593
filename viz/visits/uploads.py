"""A file on its way from the browser to the folder of a visit."""

import re
import secrets
from contextlib import suppress
from hashlib import sha256

from abm import InputError
from abm.inputs import MEGABYTE, Attachment, town_tables_in
from viz.visits.slots import SLOTS, Slot
from viz.visits.visit import UPLOADS, Visit

_LONGEST_NAME = 50  # In characters, of which each may take 4 of a file system's 255 bytes.


class Arrival:
    """The pieces of one file, as they come. One past its reader's limit is refused before the first.

    `undone` has the answers that it has made void, once it is whole.
    """

    def __init__(self, visit: Visit, slot: Slot, name: str, size: int) -> None:
        self.name = _plain(name)
        if size > slot.limit:
            raise InputError(
                f"{self.name} has {size / MEGABYTE:,.1f} MB, and the limit is {slot.limit // MEGABYTE} MB for this "
                "kind of file."
            )
        if size <= 0:
            raise InputError(f"{self.name} is empty.")
        self.ticket = secrets.token_hex(8)
        self.size = size
        self.received = 0
        self.undone: list[str] = []
        self._visit = visit
        self._slot = slot
        self._digest = sha256(self.name.encode())
        self._draft = visit.folder / f".{self.ticket}.draft"
        visit.require_idle()
        visit.create()

    @property
    def is_whole(self) -> bool:
        """Whether all of it has come."""
        return self.received == self.size

    def add(self, piece: bytes) -> None:
        """Take the next piece. With the last, the file takes the place of any in its slot."""
        if not 0 < len(piece) <= self.size - self.received:
            raise InputError(f"{self.name} changed while it was sent. Choose it again.")
        with self._draft.open("ab") as file:
            file.write(piece)
        self._digest.update(piece)
        self.received += len(piece)
        if self.is_whole:
            self._put_in_place()

    def discard(self) -> None:
        """Remove what has come, unless it is in its place."""
        self._draft.unlink(missing_ok=True)

    def _put_in_place(self) -> None:
        self._visit.require_idle()
        upload = f"{UPLOADS}/{self._digest.hexdigest()[:12]}/{self.name}"
        answers = {slot.answer: upload for slot in self._slots_filled()}
        path = self._visit.folder / upload
        path.parent.mkdir(parents=True, exist_ok=True)
        self._draft.replace(path)
        # How a file is read stays in sight, and suits its next version. Changes to a model would overrule the new one.
        is_a_new_model = self._slot.name == "scenario" and self._visit.answers.get(self._slot.answer) != upload
        self.undone = [name for name in self._visit.answers if is_a_new_model and self._slot.is_about(name)]
        before = self._visit.answers
        # The tables that came in one workbook go together, also any that its next version lacks.
        replaced = {before.get(name) for name in answers} if len(answers) > 1 else set()
        gone = [slot.answer for slot in SLOTS.values() if slot.space and before.get(slot.answer) in replaced]
        self._visit.answer(answers, forget=lambda name: name in (*self.undone, *gone))

    def _slots_filled(self) -> list[Slot]:
        """A workbook or a zip may have several of a town's tables."""
        if self._slot.name in ("places", "zones"):
            with suppress(InputError):  # Its reader will say what is wrong.
                found = [SLOTS[name] for name in town_tables_in(Attachment(self._draft.read_bytes(), self.name))]
                first = self._slot if self._slot in found else next((each for each in found if not each.needs), None)
                if first:
                    return [first, *(each for each in found if each.needs == first.name)]
        return [self._slot]


def _plain(name: str) -> str:
    """Return the end of a name, with no folder and nothing that a file system or a command could misread."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^\w .,()+-]", "_", last)[-_LONGEST_NAME:].strip(". ") or "file"
