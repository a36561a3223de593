"""From any file with rows and columns to its cells. The forms are told apart by content."""

import re
from collections.abc import Callable

from abm.errors import InputError
from abm.inputs.archives import sheet_inside, unpacked
from abm.inputs.attachment import Attachment
from abm.inputs.cells.delimited import split_text
from abm.inputs.cells.grid import Grid
from abm.inputs.cells.parquet import PARQUET_MARK, read_parquet
from abm.inputs.cells.workbooks import is_workbook, read_workbook

_OTHER_FORMS = (
    (re.compile(rb'\s*\{[^\0]{0,300}"(FeatureCollection|Feature)"'), "GeoJSON"),
    (re.compile(rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\['), "JSON"),
    (re.compile(rb"\s*<(!doctype html|html|table|head|meta)", re.IGNORECASE), "a web page"),
    (re.compile(rb"\s*<(\?xml|graphml|gexf)"), "XML"),
    (re.compile(rb"%PDF-"), "PDF"),
)


def read_cells(
    file: Attachment,
    limit: int,
    sheet: str | None = None,
    *,
    most_rows: int | None = None,
    likely_sheet: str | None = None,
    prepare: Callable[[bytes, list[str]], bytes] | None = None,
    separator_of: Callable[[bytes], str | None] | None = None,
    advice: str | None = None,
) -> Grid:
    """Read text, a workbook or Parquet, which may be packed.

    Args:
        file: What the user gave.
        limit: The most bytes that it may unpack to.
        sheet: The sheet of a workbook, or the file in a zip.
        most_rows: A limit that a text is held to before it is split.
        likely_sheet: A pattern for the name of the sheet, or the file, to take if none is asked for.
        prepare: Changes UTF-8 text before it is split, and may add notes.
        separator_of: Returns the separator of UTF-8 text, if it knows better than a count of cells.
        advice: How to choose among sheets or files, where the user has no option for that.
    """
    inner = unpacked(file, limit, sheet, likely=likely_sheet, advice=advice)
    sheet = sheet_inside(file, sheet)
    if is_workbook(inner):
        return read_workbook(inner, sheet, likely_sheet, advice)
    if inner.content.startswith(PARQUET_MARK):
        grid = read_parquet(inner, limit)
    else:
        grid = _read_text(inner, most_rows, prepare, separator_of)
    if sheet is not None:
        grid.notes.append(f"It has no sheets, so the option sheet ({sheet}) is not used.")
    return grid


def _read_text(
    file: Attachment,
    most_rows: int | None,
    prepare: Callable[[bytes, list[str]], bytes] | None,
    separator_of: Callable[[bytes], str | None] | None,
) -> Grid:
    _refuse_other_forms(file, file.content)
    notes: list[str] = []
    text, encoding = file.as_utf8(notes)
    _refuse_other_forms(file, text)
    if most_rows and text.count(b"\n") - text.count(b"\n\n") > most_rows:
        raise InputError(f"{file} has more lines than the limit of {round(most_rows, -5):,} rows.")
    if prepare:
        text = prepare(text, notes)
    return split_text(text, file, encoding, notes, separator_of(text) if separator_of else None)


def _refuse_other_forms(file: Attachment, content: bytes) -> None:
    for pattern, form in _OTHER_FORMS:
        if pattern.match(content[:2000]):
            raise InputError(f"{file} is {form}, and has no rows and columns. Save its table as CSV.")
