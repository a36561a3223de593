"""Numbers and tables as people read them, in a terminal, a notebook or the app."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from abm.errors import printable

_MOST_ROWS = 20  # Of a table in a notebook.
_LONGEST_TEXT = 300


class TextTable(NamedTuple):
    """Rows of text under a header, and perhaps a title. The columns from `numbers_from` on are aligned right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers_from: int = 1
    title: str = ""

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[str]], *, title: str = "") -> "TextTable":
        """Take columns by their headings."""
        return cls(list(columns), list(zip(*columns.values(), strict=True)), title=title)


def label_of(column: str) -> str:
    """Spell out a column's name."""
    return "DALYs" if column == "dalys" else column.replace("_", " ").capitalize()


def rounded(number: float) -> str:
    """Spell a number with four digits or all before the point, and a missing one as a dash."""
    if not math.isfinite(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:z.4g}"


def percent(share: float) -> str:
    """Spell a share with one decimal, and a missing one as a dash. What rounds to zero has no sign."""
    return f"{share:z.1%}" if math.isfinite(share) else "-"


def counted(number: int, noun: str) -> str:
    """Spell "1 day" or "1,000 days"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def ages_in_words(start: float, end: float) -> str:
    """Spell the ages from `start` up to, but without, `end`. They are equal for one exact age."""
    if end == math.inf:
        return f"{start:.4g}+"
    return f"{start:.4g}" if start == end else f"{start:.4g} to under {end:.4g}"


def one_line(text: str) -> str:
    """Return a short `repr`, which cannot steer a terminal whatever users have put in it."""
    return f"<{_cut(' '.join(text.split()))}>"


def as_html(title: str, parts: Iterable[str | TextTable]) -> str:
    """Return paragraphs and tables for a notebook. All of them are shown as text."""
    body = "".join(_element("p", part) if isinstance(part, str) else _table(part) for part in parts)
    # The classes keep Jupyter from typesetting what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{_element("strong", title)}{body}</div>'


def _cut(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}...")


def _element(tag: str, text: str, align: str = "left") -> str:
    return f'<{tag} style="text-align: {align}">{escape(_cut(text))}</{tag}>'


def _table(table: TextTable) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left" if column < table.numbers_from else "right" for column in range(len(cells))]
        return f"<tr>{''.join(_element(tag, cell, side) for cell, side in zip(cells, sides, strict=True))}</tr>"

    title = _element("p", table.title) if table.title else ""
    body = "".join(row("td", cells) for cells in table.rows[:_MOST_ROWS])
    left_out = len(table.rows) - _MOST_ROWS
    rest = _element("p", f"And {counted(left_out, 'more row')}.") if left_out > 0 else ""
    return f"{title}<table><thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table>{rest}"
