"""Text with a row in each line. We choose the separator, and pyarrow splits."""

import csv
import re
from collections import Counter
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from abm.errors import InputError
from abm.inputs.cells.grid import MOST_CELLS_OF_A_SHEET, MOST_COLUMNS, Cells, Grid, Places, text_cells
from abm.inputs.text import MEGABYTE

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_STATED_SEPARATOR = re.compile(rb'"?sep=([\t;,|])"?[ \t;,]*(?=\n)')
_FENCE = re.compile(rb"```\w*(?=\n)")  # Around a table that was copied from Markdown.
_LINES_SAMPLED = 500
# R writes a first column of row names, and a header that is one cell short.
_ROW_NAMES_OF_R = re.compile(rb'"[^\n]*"\n"1"[ \t;,][^\n]*\n"2"[ \t;,]')


def split_text(text: bytes, name: object, encoding: str, notes: list[str], separator: str | None = None) -> Grid:
    """Split UTF-8 at the separator that gives the most rows of one width."""
    if not text.endswith(b"\n"):
        text += b"\n"
    if opening := _FENCE.match(text):
        text = text[opening.end() :].rstrip().removesuffix(b"```") + b"\n"
    if stated := _STATED_SEPARATOR.match(text):
        separator = stated[1].decode()
        text = text[stated.end() :]
    try:
        separator = separator or _separator(_first_lines(text))
        text = _without_padding(text, separator)
        widths = [len(cells) for cells in _reader(_first_lines(text), separator)]
        if _ROW_NAMES_OF_R.match(text) and widths[0] < widths[-1]:
            text = b'""' + separator.encode() + text
        usual_width = max(Counter(widths).most_common(1), default=(1, 0))[0]
        columns, widths_found = _split(text, separator, usual_width, name)
    except (csv.Error, pa.ArrowInvalid) as error:
        cause = str(error).partition("(try")[0][:100]
        raise InputError(f"{name} is not a table: {cause}. Is a quotation mark left open?") from None
    lines = _line_numbers(columns, text, separator, name)
    if not text.isascii() or any(space.encode() in text for space in {" ", "\t", '"'} - {separator}):
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
    form = f"{encoding} text, split at {_SEPARATORS[separator]}"
    return Grid(columns, lines, widths_found, form, notes, separator).without_empty_rows()


def _first_lines(text: bytes) -> list[str]:
    lines = text[:MEGABYTE].decode(errors="ignore").split("\n", 4 * _LINES_SAMPLED)[:-1]
    return [line for line in lines if line.strip()][:_LINES_SAMPLED]


def _reader(lines: list[str], separator: str) -> Any:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    def score(separator: str) -> float:
        widths = Counter(len(cells) for cells in _reader(lines, separator) if len(cells) > 1)
        # Words in titles and notes are split by spaces too, so spaces must win by far.
        return max(widths.values(), default=0) * (0.4 if separator == " " else 1)

    best = max(_SEPARATORS, key=score)
    is_one_column = best == " " and len(lines) > 3 and score(best) < 0.1 * len(lines)
    return "\t" if is_one_column else best


def _without_padding(text: bytes, separator: str) -> bytes:
    """Remove the spaces that pyarrow would take for empty cells, or that would hide a quotation mark from it."""
    if separator == " ":
        text = text.replace(b"\t", b" ")
        while b"  " in text:
            text = text.replace(b"  ", b" ")
        return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
    if b'"' in text and b' "' in text:
        return re.sub(rb'(^|[\n%s]) +"' % re.escape(separator.encode()), rb'\1"', text)
    return text


def _split(text: bytes, separator: str, width: int, name: object) -> tuple[list[Cells], Places]:
    """Return the columns and each row's width. pyarrow takes the rows of the usual width, and Python the others."""
    _check_size(1, width, text, name)
    try:
        columns = _read(text, separator, width, None)
        return columns, np.broadcast_to(width, len(columns[0]))
    except pa.ArrowInvalid:
        pass
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    usual = _read(text, separator, width, set_aside)
    odd_rows = [next(csv.reader([line], delimiter=separator), []) for line in odd.values()]
    count = len(usual[0]) + len(odd)
    widths = np.full(count, width, np.int32)
    widths[list(odd)] = [len(cells) for cells in odd_rows]
    _check_size(count, widths.max(), text, name)
    is_odd = np.zeros(count, bool)
    is_odd[list(odd)] = True
    empty = pa.chunked_array([pa.repeat("", len(usual[0]))])
    odd_columns = list(zip_longest(*odd_rows, fillvalue=""))
    pairs = zip_longest(usual, odd_columns)
    return [_merged(empty if a is None else a, text_cells(b or [""] * len(odd)), is_odd) for a, b in pairs], widths


def _merged(usual: Cells, odd: Cells, is_odd: np.ndarray) -> Cells:
    """Return a column with the odd rows back in their places. Titles and footnotes need no copy of the rest."""
    above = int(np.argmin(is_odd))
    if not is_odd[above : above + len(usual)].any():
        return pa.chunked_array([odd[:above], *usual.chunks, odd[above:]])
    places = np.where(is_odd, len(usual) + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    return pa.chunked_array([*usual.chunks, odd]).take(places)


def _read(text: bytes, separator: str, width: int, on_odd_row: Any) -> list[Cells]:
    names = [str(index) for index in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        # Only on one thread does pyarrow know the number of an odd row.
        pyarrow.csv.ReadOptions(
            column_names=names, use_threads=on_odd_row is None, block_size=max(2 * MEGABYTE, 4096 * width)
        ),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in text,
            ignore_empty_lines=False,
            invalid_row_handler=on_odd_row,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    return table.columns


def _check_size(rows: int, width: int, text: bytes, name: object) -> None:
    if width > MOST_COLUMNS:
        raise InputError(f"{name} has a row of {width:,} cells, and the limit is {MOST_COLUMNS:,}.")
    if rows * int(width) > max(MOST_CELLS_OF_A_SHEET, len(text)):
        raise InputError(f"{name} is not a table: one of its rows has {width:,} cells, and most have far fewer.")


def _line_numbers(columns: list[Cells], text: bytes, separator: str, name: object) -> Places:
    """Return each row's first line. A cell in quotation marks may hold several, but not the rows after it."""
    lines = np.arange(1, len(columns[0]) + 1, dtype=np.int32)
    if b'"' not in text or (text.count(b"\n") == len(lines) and not _ends_inside_a_cell(columns)):
        return lines
    breaks = [pc.count_substring(column, "\n").to_numpy() for column in columns]
    extra = np.sum(breaks, axis=0)
    lines = lines + np.cumsum(extra) - extra
    for column, counts in zip(columns, breaks, strict=True):
        for place in np.flatnonzero(counts):
            _, *inner, last = column[place].as_py().split("\n")
            holds_rows = bool(inner) and all(line.count(separator) == len(columns) - 1 for line in inner)
            runs_to_the_end = place == len(lines) - 1 and not last and not text.rstrip(b"\n").endswith(b'"')
            if holds_rows or runs_to_the_end:
                raise InputError(f"{name}: a quotation mark is left open on line {lines[place]}.")
    return lines


def _ends_inside_a_cell(columns: list[Cells]) -> bool:
    return any(column[-1].as_py().endswith("\n") for column in columns)
