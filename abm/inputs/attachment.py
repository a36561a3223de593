"""A file that a scenario carries with it, so that it is the same on every worker and in every stored copy."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path, PurePath

from abm.errors import InputError, report
from abm.inputs.charsets import charset_of
from abm.inputs.text import MEGABYTE, decode, read_bytes

MOST_BYTES_OF_A_TABLE = 64 * MEGABYTE
MOST_BYTES_OF_A_SPACE = 512 * MEGABYTE
_DIGEST = re.compile(r"^[0-9a-f]{12}-")


@dataclass(frozen=True)
class Attachment:
    """The bytes of a file, which alone decide whether two are equal; its name; and where it was read, if anywhere."""

    content: bytes = field(repr=False)
    name: str = field(compare=False)
    path: Path | None = field(default=None, compare=False)
    is_in_a_copy: bool = field(default=False, compare=False, repr=False)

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

    @cached_property
    def is_copy(self) -> bool:
        """Whether it was read from a stored copy, or unpacked from one."""
        if self.is_in_a_copy:
            return True
        return _DIGEST.match(self.name) is not None and self.name[:12] == sha256(self.content).hexdigest()[:12]

    def doubt(self, reason: str) -> None:
        """Refuse a guess that has no evidence. A stored run must still open, so its copy only gets a warning."""
        if not self.is_copy:
            raise InputError(f"{self}: {reason}")
        report(self, [f"It is read as when the run was stored, but as a new file it would be refused: {reason}"])

    def as_utf8(self, notes: list[str]) -> tuple[bytes, str]:
        """Return its text with plain line ends and spaces, and the name of the encoding that it had."""
        charset = charset_of(self.content)
        if charset.rivals:
            self.doubt(f"its encoding could be {' or '.join([charset.name, *charset.rivals])}. Save it as UTF-8.")
        elif not charset.is_usual:
            notes.append(f"Took its encoding to be {charset.name}. If names look wrong, save it as UTF-8.")
        is_plain = self.content.isascii() and not any(byte in self.content for byte in b"\0\x1a")
        if is_plain and b"\r" not in self.content:
            return self.content, charset.name
        if is_plain:
            return self.content.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), charset.name
        return decode(self.content, self, charset.codec).encode(), charset.name

    @property
    def suffix(self) -> str:
        """The end of the name, in lower case."""
        return PurePath(self.name).suffix.lower()

    def __str__(self) -> str:
        return self.name
