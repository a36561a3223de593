"""Reading a user's text: a file, however it was saved, or a typed value."""

import tomllib
from pathlib import Path
from typing import Any

from abm.errors import InputError
from abm.inputs.charsets import charset_of

FORMULA = r"'*\s*[=+@\t\r-]"
"""How a text opens if our CSV files put an apostrophe before it, so that no spreadsheet runs it."""

MEGABYTE = 2**20


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the content of a file, which is refused unread if it has more than `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; a file is needed.")
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                content = file.read(limit + 1)  # A pipe has no size until it is read.
            if len(content) <= limit:
                return content
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    raise InputError(f"{path} is larger than the limit of {limit // MEGABYTE} MB for this kind of file.")


def decode(content: bytes, name: object, codec: str | None = None) -> str:
    """Return the text in the content of the file called `name`, with plain line ends and spaces."""
    codec = codec or charset_of(content).codec
    try:
        text = content.decode(codec, "strict" if codec.startswith(("utf-16", "utf-32")) else "replace")
    except UnicodeDecodeError:
        raise InputError(f"{name} starts as {codec} text but is damaged or cut short.") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file of at most `limit` bytes."""
    return decode(read_bytes(path, limit), path)


def parse_value(text: str) -> Any:
    """Read a TOML value. Anything that does not open a list, table or string is a bare word."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith(("[", "{", '"', "'")):
            raise InputError(f"{text[:100]} is not a valid TOML value. A list looks like [0.1, 0.2].") from None
    try:
        return float(text)  # TOML does not allow .5 or 5.
    except ValueError:
        return text
