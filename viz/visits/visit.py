"""The folder of a visit. It holds all that the visitor has said, so a reload or a restart loses nothing."""

import re
import secrets
import shutil
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from threading import RLock
from typing import Any

import tomli_w

from abm import InputError
from abm.scenario import read_toml
from abm.storage import make_writable, replacing
from viz.visits.commands import Command, Outcome, Work, outcome_of

Answers = Mapping[str, Any]
"""By dotted name. None stands for a key that is switched off."""

FORMAT = 1
UPLOADS = "uploads"
_ANSWERS = "visit.toml"
_NAME = re.compile(r"\d{4}-\d\d-\d\d-\d{6}-[0-9a-f]{4}", re.ASCII)
_LATER_STEPS = {"fit": ("compare.", "report."), "compare": ("report.",)}
_OPEN: dict[Path, "Visit"] = {}  # Two tabs of one visit, and a tab after its reload, share its command.
_OPENING = RLock()


class Visitor:
    """The visits of one browser. Their folder is named after its cookie, so an address opens them nowhere else."""

    def __init__(self, root: Path, cookie: str) -> None:
        self._folder = root / ".visits" / sha256(cookie.encode()).hexdigest()[:20]

    def names(self) -> list[str]:
        """Return those of the visits that hold anything, the latest first."""
        found = (path.parent.name for path in self._folder.glob(f"*/{_ANSWERS}"))
        return sorted(filter(_NAME.fullmatch, found), reverse=True)

    def new(self) -> "Visit":
        """Return a visit. Nothing is written before its first answer."""
        return self.open(f"{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}")

    def open(self, name: str) -> "Visit":
        """Return the visit of a name, which is empty if there is none."""
        if not _NAME.fullmatch(name):
            raise InputError("The address names no visit.")
        folder = self._folder / name
        with _OPENING:
            if folder not in _OPEN:
                _OPEN[folder] = Visit(folder)
            return _OPEN[folder]


class Visit:
    """Its answers, which are replaced and never changed, and the latest command that was started."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.answers: Answers = _read(folder / _ANSWERS) if (folder / _ANSWERS).exists() else {}
        self.command: Command | None = None
        self.is_deleted = False
        self._lock = RLock()

    def create(self) -> None:
        """Make the folder, for this user of the machine alone, since a file of cases may be of patients."""
        if self.is_deleted:
            raise InputError("This visit has been deleted.")
        make_writable(self.folder)
        self.folder.chmod(0o700)

    def answer(self, changes: Answers, forget: Callable[[str], bool] = lambda name: False) -> None:
        """Forget some answers, and then change some. An upload that none of them names any more is deleted."""
        with self._lock:
            answers = {name: value for name, value in self.answers.items() if not forget(name)} | dict(changes)
            dropped = _uploads_in(self.answers) - _uploads_in(answers)
            if dropped:
                self.require_idle()
            self._write(self.folder / _ANSWERS, answers)
            self.answers = answers
            for upload in dropped:
                shutil.rmtree((self.folder / upload).parent, ignore_errors=True)

    def require_idle(self) -> None:
        """Refuse to start a command, or to change the files, while one runs."""
        if self.command and self.command.is_running:
            raise InputError(f"The command {self.command.step} still runs. Wait for it, or press Cancel.")

    def start(self, work: Work, program: Sequence[str]) -> None:
        """Have some work done, or go on with it."""
        with self._lock:
            self.require_idle()
            if work.step in _LATER_STEPS:
                self._write(self._answers_at_the_last(work.step), self.answers)
            self.create()
            self.command = Command(work, self.folder, program)

    def outcome_of(self, work: Work) -> Outcome:
        """Say how far some work has come."""
        command = self.command
        if command and command.out == work.out:
            return command.outcome()
        return outcome_of(work.out, self.folder, is_running=False)

    def way_back_to(self, step: str) -> Answers | None:
        """Return the answers as they were when a step was last started, with those to later steps as they are.

        There is no way back if nothing has changed, or if a file of that time is gone.
        """
        path = self._answers_at_the_last(step)
        if step not in _LATER_STEPS or not path.exists():
            return None
        later = _LATER_STEPS[step]
        answers = {name: value for name, value in _read(path).items() if not name.startswith(later)}
        answers |= {name: value for name, value in self.answers.items() if name.startswith(later)}
        return answers if answers != self.answers and _uploads_in(answers) == _uploads_in(self.answers) else None

    def delete(self) -> None:
        """End any command, and remove all files."""
        with self._lock:
            if self.command:
                self.command.cancel()
            if self.folder.exists():
                shutil.rmtree(self.folder)
            self.answers = {}
            self.command = None
            self.is_deleted = True

    def _answers_at_the_last(self, step: str) -> Path:
        return self.folder / f"last-{step}.toml"

    def _write(self, path: Path, answers: Answers) -> None:
        given = {name: value for name, value in answers.items() if value is not None}
        tables = {"format": FORMAT, "switched_off": [name for name in answers if name not in given], "answers": given}
        self.create()
        with replacing(path) as draft:
            draft.write_text(tomli_w.dumps(tables), encoding="utf-8", errors="replace")


def _read(path: Path) -> Answers:
    tables = read_toml(path)
    try:
        answers = {**tables["answers"], **dict.fromkeys(tables["switched_off"])}
    except (KeyError, TypeError):
        raise InputError(f"{path} is damaged.") from None
    if not all(re.fullmatch(rf"{UPLOADS}/\w+/[^/\\]+", str(upload)) for upload in _uploads_in(answers)):
        raise InputError(f"{path} names a file that is no upload.")
    return answers


def _uploads_in(answers: Answers) -> set[str]:
    return {value for name, value in answers.items() if name.startswith("file.")}
