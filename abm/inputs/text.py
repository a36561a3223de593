"""Reading a user's text: a file, however it was saved, or a typed value."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from abm.errors import InputError

MEGABYTE = 2**20
_UNUSED_IN_CP1252 = re.compile(b"[\x81\x8d\x8f\x90\x9d]")

# The UTF-32 marks come first because the little-endian one begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def encoding_of(content: bytes) -> str:
    """Name the encoding of some text: by its mark, else UTF-16 or UTF-8 if it fits, else Western."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) // 4:
        return "utf-16-be"
    loosely = content.decode("utf-8", "replace")
    beyond_ascii = len(loosely) - len(loosely.encode("ascii", "ignore"))
    if loosely.count("\N{REPLACEMENT CHARACTER}") <= beyond_ascii / 2:
        return "utf-8"  # But for a stray byte, perhaps.
    return "latin-1" if _UNUSED_IN_CP1252.search(content) else "cp1252"


def decode(content: bytes, name: object) -> str:
    """Return the text in the content of the file called `name`, with plain line ends and spaces."""
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding, "replace" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise InputError(f"{name} starts as {encoding} text but is damaged or cut short.") from None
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
