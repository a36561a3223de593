"""Tables on standard output. They fit the terminal, and no word in them is broken."""

import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from abm.display import TextTable
from abm.errors import printable

_GAP = "  "
_WIDTH_OF_A_FILE = 200
_TIE = "\N{NO-BREAK SPACE}"
_INTERVAL = re.compile(r"\(\S+ to \S+\)")


def print_parts(parts: Iterable[str | TextTable]) -> None:
    """Print lines and tables."""
    for part in parts:
        if isinstance(part, TextTable):
            print_table(part.header, part.rows, numbers_from=part.numbers_from, title=part.title)
        else:
            print(*_wrapped(printable(part), _width()), sep="\n")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, numbers_from: int = 99, title: str = ""
) -> None:
    """Print rows under a header, with the columns from `numbers_from` on aligned right.

    Where even the longest words of the columns do not fit side by side, each row becomes a paragraph.
    """
    cells = [[_as_words(cell) for cell in row] for row in [header, *rows]]
    width = _width()
    lines = _wrapped(printable(title), width) if title else []
    if widths := _column_widths(cells, width):
        head, *body = (_side_by_side(row, widths, numbers_from) for row in cells)
        lines += [*head, _GAP.join("-" * each for each in widths), *(line for row in body for line in row)]
    else:
        lines += [line for row in cells[1:] for line in _paragraph(cells[0], row, width)]
    print("", *(line.replace(_TIE, " ") for line in lines), "", sep="\n")


def _as_words(cell: object) -> str:
    """Return a cell with one space between its words, of which an interval is one."""
    text = " ".join(printable(str(cell)).split())
    return _INTERVAL.sub(lambda found: found[0].replace(" ", _TIE), text)


def _width() -> int:
    is_known = sys.stdout.isatty() or "COLUMNS" in os.environ
    return shutil.get_terminal_size().columns if is_known else _WIDTH_OF_A_FILE


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(text, max(width, 1), subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _column_widths(cells: list[list[str]], width: int) -> list[int]:
    """Narrow the widest columns, down to their longest words. Return no widths if that is not enough."""
    columns = list(zip(*cells, strict=True))
    least = [max((len(word) for cell in column for word in cell.split(" ")), default=0) for column in columns]
    widths = [min(max(map(len, column)), width) for column in columns]
    room = width - len(_GAP) * (len(columns) - 1)
    if sum(least) > room:
        return []
    while sum(widths) > room:
        widest = max((column for column, each in enumerate(widths) if each > least[column]), key=widths.__getitem__)
        widths[widest] -= 1
    return widths


def _side_by_side(row: list[str], widths: list[int], numbers_from: int) -> list[str]:
    lines = []
    for pieces in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
        padded = [
            piece.ljust(width) if column < numbers_from else piece.rjust(width)
            for column, (piece, width) in enumerate(zip(pieces, widths, strict=True))
        ]
        lines.append(_GAP.join(padded).rstrip())
    return lines


def _paragraph(header: list[str], row: list[str], width: int) -> list[str]:
    lines = _wrapped(f"{header[0]}: {row[0]}", width, indent="    ")
    for title, cell in zip(header[1:], row[1:], strict=True):
        if cell:
            lines += _wrapped(f"  {title}: {cell}" if title else f"  {cell}", width, indent="    ")
    return lines
