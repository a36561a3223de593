"""Long work, which is one of our commands in a process of its own. It needs no open page, and ends with the app."""

import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from abm import Scenario
from abm.scenario import identity_of
from abm.storage import is_complete, manifest_of

_NEWS = re.compile(r"^(?!Note:|Error:)[A-Z][\w ]+: (?:(\d+)%|compiling).*", re.MULTILINE)
_LAST_LINES_OF_A_CRASH = 3


@dataclass(frozen=True)
class Work:
    """A command with its options and arguments, and the scenarios whose files they name.

    Its result is named after all that, so what the page shows is never of other settings than those beside it.
    """

    step: str
    options: Mapping[str, object]
    arguments: Sequence[str]
    scenarios: Sequence[Scenario] = field(default=(), compare=False)
    suffix: str = ""

    @property
    def words(self) -> list[str]:
        """The command, but for `--out`. No text of a user's can pass for an option."""
        options = [
            f"--{name}={each}"
            for name, value in self.options.items()
            for each in (value if isinstance(value, list) else [value])
            if each is not None
        ]
        return [self.step, *options, "--", *self.arguments]

    @cached_property
    def out(self) -> str:
        """The folder or the file of its result, in that of the visit."""
        return f"{self.step}-{_digest(repr(self.words))}{self.suffix}"


def file_of(scenario: Scenario) -> str:
    """Return where a command finds a scenario."""
    return f"scenarios/{_digest(identity_of(scenario))}.toml"


def _digest(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:12]


class Command:
    """Some work that has been started in a folder."""

    def __init__(self, work: Work, folder: Path, program: Sequence[str]) -> None:
        self.step = work.step
        self.out = work.out
        self._folder = folder
        for scenario in work.scenarios:
            scenario.save(folder / file_of(scenario))
        command, *rest = work.words
        # It must find our packages where we did, although it starts in another folder.
        paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
        with _log_of(work.out, folder).open("wb") as log:
            self._process = subprocess.Popen(
                [*program, command, f"--out={work.out}", *rest],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": paths, "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )

    @property
    def is_running(self) -> bool:
        """Whether it still does."""
        return self._process.poll() is None

    def outcome(self) -> "Outcome":
        """Say how far it has come."""
        return outcome_of(self.out, self._folder, is_running=self.is_running)

    def cancel(self) -> None:
        """End it at once. Its workers follow, and what it has stored stays whole."""
        self._process.kill()
        self._process.wait()


class Outcome(NamedTuple):
    """How far some work has come, with the latest `news` of its progress, its notes, and why it ended too soon."""

    is_running: bool = False
    is_done: bool = False
    was_stopped: bool = False
    news: str = ""
    percent: int = 0
    notes: tuple[str, ...] = ()
    error: str = ""


def outcome_of(out: str, folder: Path, *, is_running: bool) -> Outcome:
    """Read it from what the command has written. It may have been started before the app was."""
    log = _log_of(out, folder)
    if not log.exists():
        return Outcome()
    said = log.read_text(encoding="utf-8", errors="replace")
    if is_running:
        lines = list(_NEWS.finditer(said))
        if not lines:
            return Outcome(is_running=True, news="Starting")
        return Outcome(is_running=True, news=lines[-1][0], percent=int(lines[-1][1] or 0))
    notes = tuple(dict.fromkeys(re.findall(r"^Note: (.*)", said, re.MULTILINE)))
    if _is_whole(folder / out):
        return Outcome(is_done=True, notes=notes)
    if error := re.search(r"^Error: (.*)", said, re.MULTILINE | re.DOTALL):
        return Outcome(notes=notes, error=error[1].strip())
    if "Traceback" in said:
        ending = " ".join(said.splitlines()[-_LAST_LINES_OF_A_CRASH:])
        return Outcome(notes=notes, error=f"This failed: {ending} The rest is in {log}.")
    return Outcome(was_stopped=True)


def _is_whole(result: Path) -> bool:
    if not result.is_dir():
        return result.exists()
    return manifest_of(result).exists() and is_complete(manifest_of(result))


def _log_of(out: str, folder: Path) -> Path:
    return folder / f"{out}.log"
