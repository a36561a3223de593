"""Files inside a .zip, .gz, .bz2 or .xz."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.text import MEGABYTE

ZIP_MARK = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh91AY": bz2.open, b"\xfd7zXZ": lzma.open}
_STREAM_SUFFIX = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
_PART_OF_A_DOCUMENT = re.compile(r"xl/.*|content\.xml")  # A workbook is a zip too, and so is NumPy's archive.
_BESIDE_THE_DATA = re.compile(
    r"(^|/)(__MACOSX|\.|readme|licen[cs]e|thumbs\.db)|/$|\.(prj|tfw|ovr|aux\.xml|md|pdf|html?|docx?|png)$", re.I
)
_FAULTS = (zipfile.BadZipFile, OSError, EOFError, zlib.error, lzma.LZMAError, RuntimeError, ValueError, OverflowError)


def members_of(file: Attachment) -> list[str]:
    """Return the names of the data files in a zip. Any other file has none."""
    if not file.content.startswith(ZIP_MARK):
        return []
    with _unpacking(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        names = archive.namelist()
    is_numpy_archive = file.suffix == ".npz"
    if is_numpy_archive or any(map(_PART_OF_A_DOCUMENT.fullmatch, names)):
        return []
    if not (members := [name for name in names if not _BESIDE_THE_DATA.search(name)]):
        raise InputError(f"{file} holds no file of data, but only {listed(names) or 'nothing'}.")
    return members


def unpacked(
    file: Attachment,
    limit: int,
    member: str | None = None,
    option: str = "the option sheet",
    likely: str | None = None,
    notes: list[str] | None = None,
    advice: str | None = None,
) -> Attachment:
    """Return the file inside an archive, or the file itself if it is none.

    Args:
        file: What the user gave.
        limit: The most bytes that it may unpack to.
        member: Which of several files in a zip.
        option: How the user chooses the `member`.
        likely: A pattern for the name of the member to take if none is asked for.
        notes: Gets a note on that choice.
        advice: How to choose, where the user has no `option`.
    """
    if members := members_of(file):
        fitting = [name for name in members if likely and re.fullmatch(likely, PurePosixPath(name).stem, re.IGNORECASE)]
        if member is None and len(fitting) == 1 < len(members):
            member = fitting[0]
            if notes is not None:
                notes.append(f"Took {member}, and not {listed(name for name in members if name != member)}.")
        advice = advice or f'Choose one with {option}, as in "{members[0]}".'
        file = _from_zip(file, _chosen(file, members, member, advice), limit)
    for mark, opener in _STREAMS.items():
        if file.content.startswith(mark):
            with _unpacking(file), opener(io.BytesIO(file.content)) as stream:
                content = stream.read(limit + 1)
            check_within_limit(file, len(content), limit)
            file = replace(file, content=content, name=_STREAM_SUFFIX.sub("", file.name), is_in_a_copy=file.is_copy)
            break
    if file.content[257:262] == b"ustar" or members_of(file):
        raise InputError(f"{file} is a tar archive, or an archive inside another. Unpack it first.")
    return file


def check_unpacked_size(file: Attachment, limit: int) -> None:
    """Refuse a zip of any kind, unread, if all its parts together are past a limit."""
    with _unpacking(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    check_within_limit(file, size, limit)


def sheet_inside(file: Attachment, sheet: str | None) -> str | None:
    """Return what is left of the option `sheet` for the unpacked file: nothing, if it has chosen that file."""
    return None if _named(members_of(file), sheet) else sheet


def _named(members: list[str], member: str | None) -> list[str]:
    return [name for name in members if member in (name, PurePosixPath(name).name, PurePosixPath(name).stem)]


def _chosen(file: Attachment, members: list[str], member: str | None, advice: str) -> str:
    named = _named(members, member)
    if len(named) == 1 or len(members) == 1:
        return (named or members)[0]
    raise InputError(f"{file} holds {listed(members, 12)}. {advice}")


def _from_zip(file: Attachment, name: str, limit: int) -> Attachment:
    with _unpacking(file), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        entry = archive.getinfo(name)
        check_within_limit(file, entry.file_size, limit)
        if entry.flag_bits & 1:
            raise InputError(f"{file} needs a password. Unpack it first.")
        with archive.open(entry) as stream:
            content = stream.read(entry.file_size)  # No more than it states, whatever it really holds.
    return Attachment(content, f"{file}/{name}", is_in_a_copy=file.is_copy)


def check_within_limit(file: Attachment, size: int, limit: int) -> None:
    """Refuse a file whose unpacked `size` is past a limit."""
    if size > limit:
        raise InputError(f"{file} unpacks to more than the limit of {limit // MEGABYTE} MB for this kind of file.")


@contextmanager
def _unpacking(file: Attachment) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{file} is packed, but is damaged or cut short: {error}.") from None
