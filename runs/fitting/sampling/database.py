"""The SQLite file in which pyABC keeps a fit's generations."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from sqlalchemy.exc import OperationalError

from abm import InputError
from abm.errors import report
from abm.storage import replacing


class Database(NamedTuple):
    """The file that pyABC works on, and the one in the fit's folder. They are the same where a URL can name it."""

    working: Path
    stored: Path

    @property
    def url(self) -> str:
        """What pyABC calls the working file."""
        return f"sqlite:///{self.working}"

    def keep(self) -> None:
        """See that the fit's folder has every generation so far."""
        if self.working != self.stored:
            with replacing(self.stored) as draft:
                shutil.copyfile(self.working, draft)


@contextmanager
def open_database(path: Path) -> Iterator[Database]:
    """Yield the database at a path. A damaged one is dropped, since the same generations can be made again."""
    path = path.resolve()
    if path.exists() and _is_damaged(path):
        report(path, ["The file is damaged, so the fit starts afresh."])
        path.unlink()
    with ExitStack() as stack:
        working = path
        if not _suits_a_url(path):
            working = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dengue-abm-")), path.name)
            if not _suits_a_url(working):
                raise InputError("fit needs a temporary folder with no ? or % in its path. Set TMPDIR to one.")
            if path.exists():
                shutil.copyfile(path, working)
        try:
            yield Database(working, path)
        except OperationalError as error:
            raise OSError(f"Cannot write {working}: {error.orig}") from error


def _suits_a_url(path: Path) -> bool:
    """Say whether SQLAlchemy reads the path as it stands. Escapes are no help: pyABC would not undo them."""
    return "?" not in str(path) and "%" not in str(path)


def _is_damaged(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as connection:  # Reading also undoes a write that a kill cut short.
            return connection.execute("PRAGMA quick_check").fetchone() != ("ok",)
    except sqlite3.OperationalError as error:  # The file is out of reach, and may well be sound.
        raise OSError(f"Cannot read {path}: {error}") from error
    except sqlite3.DatabaseError:
        return True
