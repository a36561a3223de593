"""A file that a scenario carries with it, so that it is the same on every worker and in every stored copy."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path, PurePath

from abm.inputs.text import MEGABYTE, read_bytes

MOST_BYTES_OF_A_TABLE = 64 * MEGABYTE
MOST_BYTES_OF_A_SPACE = 512 * MEGABYTE
_DIGEST = re.compile(r"^[0-9a-f]{12}-")


@dataclass(frozen=True)
class Attachment:
    """The bytes of a file, which alone decide whether two are equal; its name; and where it was read, if anywhere."""

    content: bytes = field(repr=False)
    name: str = field(compare=False)
    path: Path | None = field(default=None, compare=False)

    @classmethod
    def read(cls, path: str | Path, limit: int) -> "Attachment":
        """Read a file of at most `limit` bytes."""
        path = Path(path).expanduser()
        return cls(read_bytes(path, limit), path.name, path.resolve())

    @cached_property
    def stored_name(self) -> str:
        """Where a copy goes, from the scenario's folder. Other content never gets the same name."""
        plain = _DIGEST.sub("", re.sub(r"[^\w.-]", "_", self.name, flags=re.ASCII))
        return f"inputs/{sha256(self.content).hexdigest()[:12]}-{plain[-80:]}"

    @property
    def is_copy(self) -> bool:
        """Whether it was read from a stored copy."""
        return _DIGEST.match(self.name) is not None

    @property
    def suffix(self) -> str:
        """The end of the name, in lower case."""
        return PurePath(self.name).suffix.lower()

    def __str__(self) -> str:
        return self.name
