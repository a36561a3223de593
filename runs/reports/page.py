"""The parts of a report, and the HTML that shows them. Every text passes `_element`, which escapes it."""

import io
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, NamedTuple

from abm.display import TextTable, counted
from abm.errors import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOTICE = (
    "This comes from a research model. It shows what follows from the assumptions below, and is no forecast and no "
    "advice for any place."
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_ROWS = 200
_ROWS_KEPT_TOGETHER = 15
_LONGEST_WORD = 40


class Picture(NamedTuple):
    """A PNG, and what it shows."""

    content: bytes
    caption: str

    @classmethod
    def of(cls, figure: "Figure", caption: str) -> "Picture":
        """Draw a figure."""
        figure.savefig(content := io.BytesIO(), format="png", metadata={"Software": None})
        return cls(content.getvalue(), caption)


class Points(NamedTuple):
    """A list of sentences."""

    items: Sequence[str]


class Code(NamedTuple):
    """What can be typed."""

    text: str


Part = str | TextTable | Picture | Points | Code


class Page(NamedTuple):
    """A question, what was done to answer it, and the sections by their headings. Empty ones are left out."""

    question: str
    method: list[str]
    sections: dict[str, Sequence[Part]]


def as_document(page: Page, footer: str) -> str:
    """Return a whole file, which has no script and may load nothing."""
    style = (files("runs.reports") / "page.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _element("title", page.question),
        f'<link rel="icon" href="data:,">\n<style>\n{style}</style>\n</head>\n<body>',
        _element("h1", page.question),
        *map(_part, page.method),
        _element("p", NOTICE, "notice"),
    ]
    for heading, parts in page.sections.items():
        if parts:
            lines += ["<section>", _element("h2", heading), *map(_part, parts), "</section>"]
    return "\n".join([*lines, _element("footer", footer), "</body>\n</html>\n"])


def _element(tag: str, text: str, kind: str = "") -> str:
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(printable(text))}</{tag}>"


def _part(part: Part) -> str:
    if isinstance(part, TextTable):
        return _table(part)
    if isinstance(part, Picture):
        image = f'<img alt="{escape(part.caption)}" src="data:image/png;base64,{b64encode(part.content).decode()}">'
        return f"<figure>{image}{_element('figcaption', part.caption)}</figure>"
    if isinstance(part, Points):
        return f"<ul>{''.join(_element('li', item) for item in part.items)}</ul>"
    if isinstance(part, Code):
        return _element("pre", part.text)
    return _element("p", part)


def _table(table: TextTable) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        html = []
        for column, cell in enumerate(map(str, cells)):
            kinds = ["number"] if column >= table.numbers_from else []
            if any(len(word) > _LONGEST_WORD for word in cell.split()):
                kinds.append("long")
            html.append(_element(tag, cell, " ".join(kinds)))
        return f"<tr>{''.join(html)}</tr>"

    caption = _element("caption", table.title) if table.title else ""
    body = "\n".join(row("td", cells) for cells in table.rows[:_MOST_ROWS])
    kind = "table short" if len(table.rows) <= _ROWS_KEPT_TOGETHER else "table"
    head = row("th", table.header)
    html = f'<div class="{kind}"><table>{caption}<thead>{head}</thead><tbody>\n{body}</tbody></table></div>'
    left_out = len(table.rows) - _MOST_ROWS
    return html + _element("p", f"The folder's tables have {counted(left_out, 'more row')}.") if left_out > 0 else html
