"""From a CSV, text or xlsx file to rows of cells, and from cells to numbers."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.text import MEGABYTE, decode, encoding_of

MOST_CELLS_OF_A_SHEET = 20_000_000
NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?\d{1,3}([ '’\u202f]\d{3})+([.,]\d+)?")
DASHES = {"-", "–", "—"}
BLANKS = {"", "na", "n/a", "nan", "null", "none", "nd", "#n/a", ".", "..", "...", "?"}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_ZIP_MARK = b"PK\x03\x04"
_MISSING_CODES = (-99, -99.9, -999, -999.9, -9999, -9999.9, -99999)
_HIGH_CODES = (999.9, 9999, 9999.9, 99999)  # These mean missing only in weather, since a count can be that high.


class Row(NamedTuple):
    """The cells of a row that is not empty, and its line in the file."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """Return a cell, which is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


class Cells(NamedTuple):
    """The rows of a file, the form that it had in words, and notes on what was chosen."""

    rows: list[Row]
    form: str
    notes: list[str]


def simple(name: str) -> str:
    """Return a column's name in lower case, without accents, with single spaces between its words."""
    return " ".join(re.findall(r"[a-z0-9]+", normalize("NFKD", name).encode("ascii", "ignore").decode().lower()))


def is_workbook(file: Attachment) -> bool:
    """Say whether a file begins as an Excel file does, old or new."""
    return file.content.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


def read_cells(file: Attachment, sheet: str | None = None) -> Cells:
    """Read a text table or a workbook, told apart by content."""
    if file.content.startswith(_OLD_EXCEL_MARK):
        raise InputError(f"{file} is an old or password-protected Excel file. Save it as .xlsx or .csv.")
    if file.content.startswith(_ZIP_MARK):
        return _read_workbook(file, sheet)
    return split_text(decode(file.content, file), file)


def split_text(text: str, file: Attachment) -> Cells:
    """Split lines at the separator that gives the most rows of one width."""
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=([\t;,|])"?\s*', lines[0]):
        lines[0] = ""
    try:
        separator = stated[1] if stated else _separator([line for line in lines[:2000] if line.strip()][:500])
        reader = _reader(lines, separator)
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{file} is not a table: {error}. Is a quotation mark left open?") from None
    encoding = encoding_of(file.content).upper().replace("CP", "Windows-").removesuffix("-SIG")
    return Cells([row for row in rows if any(row.cells)], f"{encoding} text, split at {_SEPARATORS[separator]}", [])


def _reader(lines: Sequence[str], separator: str) -> Any:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    def score(separator: str) -> float:
        widths = Counter(len(cells) for cells in _reader(lines, separator) if len(cells) > 1)
        # Words in titles and notes are split by spaces too, so spaces must win by far.
        return max(widths.values(), default=0) * (0.4 if separator == " " else 1)

    return max(_SEPARATORS, key=score)


def _read_workbook(file: Attachment, sheet: str | None) -> Cells:
    import openpyxl  # noqa: PLC0415  # A heavy library, which text files do without.

    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES_OF_A_SPACE:
                raise InputError(f"{file} unpacks to more than the limit of {MOST_BYTES_OF_A_SPACE // MEGABYTE} MB.")
        with warnings.catch_warnings(action="ignore"):  # They are about styles.
            book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
            names = [each.title for each in book.worksheets]
            if sheet is not None and sheet not in names:
                raise InputError(f"{file} has no sheet {sheet}. It has: {listed(names, 20)}.")
            found = {name: _sheet_rows(book[name], file) for name in ([sheet] if sheet else names)}
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do.
        raise InputError(f"{file} is not a workbook that can be read: {error}") from None
    name = max(found, key=lambda name: len(found[name]))
    others = [other for other in found if found[other] and other != name]
    notes = []
    if others:
        notes.append(f"Took the longest sheet, {name}, and not {listed(others)}. The option sheet chooses another.")
    return Cells(found[name], f"xlsx, sheet {name}", notes)


def _sheet_rows(sheet: Any, file: Attachment) -> list[Row]:
    rows = []
    count = 0
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for line, values in enumerate(sheet.values, start=1):
        count += len(values) + 1  # An empty row counts too.
        if count > MOST_CELLS_OF_A_SHEET:
            raise InputError(f"{file} has more than the limit of {MOST_CELLS_OF_A_SHEET:,} cells in a sheet.")
        cells = [_spelled(value) for value in values]
        if any(cells):
            rows.append(Row(line, cells))
    return rows


def _spelled(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):  # A fourth decimal keeps 1.234 from looking like a thousand.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    return "" if value is None else str(value).strip()


def is_numeric(cells: Sequence[str]) -> bool:
    """Say whether most of the cells that hold anything hold numbers."""
    filled = [cell for cell in cells if cell.lower() not in BLANKS and cell not in DASHES]
    if not filled:
        return not DASHES.isdisjoint(cells)
    return sum(1 for cell in filled if NUMBER.fullmatch(cell)) > len(filled) / 2


def numbers(cells: Sequence[str], lines: Sequence[int], *, counts: bool) -> tuple[NDArray[np.float64], list[str]]:
    """Return a column's numbers, with NaN for those that are missing, and notes. Among `counts`, a dash is 0.

    Raises:
        ValueError: With the line and the content of a cell that is no number.
    """
    bare = [re.sub(r"[ '’\u202f]", "", cell) for cell in cells]
    thousands, notes = _thousands_mark(bare, counts)
    dash = 0.0 if counts else np.nan
    values = np.empty(len(cells))
    for index, cell in enumerate(bare):
        try:
            values[index] = dash if cell in DASHES else _number(cell, thousands)
        except ValueError:
            raise ValueError(f'line {lines[index]} has "{cells[index][:40]}", which is no number') from None
    is_code = np.isin(values, _MISSING_CODES if counts else _MISSING_CODES + _HIGH_CODES)
    if is_code.any():
        notes.append(f"took {listed(f'{code:g}' for code in np.unique(values[is_code]))} to mean missing")
    return np.where(is_code, np.nan, values), notes


def _number(cell: str, thousands: str) -> float:
    """Return the finite number in a cell, or NaN if it is blank. Anything else is a ValueError."""
    if cell.lower() in BLANKS:
        return np.nan
    if not NUMBER.fullmatch(cell):
        raise ValueError(cell)
    number = float(cell.replace(thousands, "").replace(",", "."))
    if math.isinf(number):
        raise ValueError(cell)
    return number


def _thousands_mark(cells: list[str], counts: bool) -> tuple[str, list[str]]:
    """Return the mark between a column's thousands, which is a space if there is no other, and notes."""
    marked = [cell for cell in cells if NUMBER.fullmatch(cell) and re.search("[.,]", cell)]
    for cell in marked:
        marks = re.findall("[.,]", cell)
        if len(marks) > 1 and re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+([.,]\d+)?", cell):
            return marks[0], []
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in marked)
    if marked and grouped and counts:
        return marked[0][-4], [f"read {marked[0]} as {re.sub('[.,]', '', marked[0])}, since counts are whole"]
    return " ", []
