"""Workbooks: .xlsx, .xls and .ods."""

import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from abm.errors import InputError, listed
from abm.inputs.archives import ZIP_MARK, check_unpacked_size
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells.delimited import split_text
from abm.inputs.cells.grid import MOST_CELLS_OF_A_SHEET, Grid

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_SCRIPT = Path(__file__).with_name("sheet_script.py")
_DATE_MODE_RECORD = re.compile(b"\x22\x00\x02\x00([\x00\x01])\x00")
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)|null-date [^>]*1904-01-01""")


def is_workbook(file: Attachment) -> bool:
    """Say whether a file that is no archive begins as a workbook does."""
    return file.content.startswith((ZIP_MARK, _OLD_EXCEL_MARK))


def sheet_names(file: Attachment) -> list[str]:
    """Return them all, hidden ones too."""
    found, _ = _run_calamine(file, None)
    return found["names"]


def read_workbook(file: Attachment, sheet: str | None, likely: str | None, advice: str | None) -> Grid:
    """Read the `sheet`, or else the one whose name fits the pattern `likely`, or else the longest that is shown.

    With `advice`, the name is the user's way to choose, so a single sheet that fits needs no note.
    """
    in_either_case = f"(?i){likely}" if likely else None
    found, text = _run_calamine(file, in_either_case if sheet is None else re.escape(sheet))
    if sheet is not None and sheet not in found["names"]:
        raise InputError(f"{file} has no sheet {sheet}. It has: {listed(found['names'], 20)}.")
    lengths = found["lengths"]
    if not any(lengths.values()):
        hint = f" Its hidden sheets are {listed(found['hidden'])}." if found["hidden"] else ""
        raise InputError(f"{file} has no rows in {listed(lengths) or 'any sheet that it shows'}.{hint}")
    name = max(lengths, key=lengths.get)
    others = [other for other in found["names"] if other != name and lengths.get(other, 1)]
    notes = []
    is_named = advice and likely and len(lengths) == 1 and re.fullmatch(likely, name, re.IGNORECASE)
    if others and sheet is None and not is_named:
        which = "sheet" if len(lengths) == 1 else "longest sheet,"
        shown = (f"{other} (hidden)" if other in found["hidden"] else other for other in others)
        advice = advice or "The option sheet chooses another."
        notes.append(f"Took the {which} {name}, and not {listed(shown)}. {advice}")
    grid = replace(split_text(text, file, "", notes, ","), form=f"workbook, sheet {name}", separator="")
    return replace(grid, first_serial="1904-01-01") if _counts_days_from_1904(file) else grid


@lru_cache(2)
def _run_calamine(file: Attachment, pattern: str | None) -> tuple[dict[str, Any], bytes]:
    if file.content.startswith(ZIP_MARK):
        check_unpacked_size(file, MOST_BYTES_OF_A_SPACE)
    command = [sys.executable, "-P", str(_SCRIPT), json.dumps([MOST_CELLS_OF_A_SHEET, pattern])]
    done = subprocess.run(command, input=file.content, capture_output=True, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        if re.search("MemoryError|memory allocation|capacity overflow", said):
            raise InputError(
                f"{file} has a sheet that spans more than the limit of {MOST_CELLS_OF_A_SHEET:,} cells, or is damaged."
            )
        if "password" in said.lower():
            raise InputError(f"{file} needs a password. Save it without one.")
        cause = said.rpartition("\n")[2].partition(": ")[2][:200]
        raise InputError(f"{file} is not a workbook that can be read: {cause}. Save it as .xlsx or .csv.")
    head, _, text = done.stdout.partition(b"\n")
    return json.loads(head), text


def _counts_days_from_1904(file: Attachment) -> bool:
    """The library applies this to cells that are formatted as dates, but does not tell it for the others."""
    if file.content.startswith(_OLD_EXCEL_MARK):
        record = _DATE_MODE_RECORD.search(file.content)
        return record is not None and record[1] == b"\x01"
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            for name in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
                with archive.open(name) as part:
                    return _FROM_1904.search(part.read(2**22)) is not None
    except zipfile.BadZipFile as error:
        raise InputError(f"{file} is damaged: {error}.") from None
    return False
