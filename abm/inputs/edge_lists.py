"""Edge lists: a pair of labels in each row, perhaps among other columns."""

import re
from itertools import combinations
from unicodedata import normalize

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import NUMBER, Row, read_cells, simple, split_text
from abm.inputs.text import decode

_ABSENT = {"", "NA", "NaN", "nan", "#N/A"}
_ENDS = {
    **dict.fromkeys(["source", "from", "i", "u", "src", "node1", "node 1", "id1", "origin", "ego", "node a"], 0),
    **dict.fromkeys(["target", "to", "j", "v", "dst", "node2", "node 2", "id2", "destination", "alter", "node b"], 1),
}


def read_edge_list(
    file: Attachment, columns: tuple[int, ...] | None
) -> tuple[list[str], list[tuple[str, str]], list[str]]:
    """Return the labels in the order of their first mention, the pairs, and notes. A lone label is a node."""
    rows, notes = _rows(file)
    header, rows = _split_header(rows, notes)
    if not rows:
        raise InputError(f"{file} holds no edges.")
    widths = {max(i + 1 for i, cell in enumerate(row.cells) if cell) for row in rows}
    width, top = max(widths), [_ENDS.get(simple(cell)) for cell in header]
    if columns and (max(columns) > width or columns[0] == columns[1]):
        raise InputError(
            f"{file} has {width} columns, so its edges cannot be in columns {columns[0]} and {columns[1]}."
        )
    if columns:
        ends = columns[0] - 1, columns[1] - 1
    elif {0, 1} <= set(top):
        ends = top.index(0), top.index(1)
    elif len(widths - {1}) > 2 or (width > 4 and 0 <= width - len(rows) <= 1) or rows[0].cells[0].startswith("*"):
        raise InputError(
            f"{file} looks like a matrix, an adjacency list or a Pajek file. Save it as GraphML, or with one "
            "edge in each row. If it has that form, name the ends with space.columns."
        )
    else:  # A first column without a name is an index, as pandas and R write it.
        ends = _likeliest_ends(rows, range(header[:1] == [""] and width > 2, min(max(width, 2), 8)))
    if width > 2:
        hint = "" if columns else " space.columns chooses others."
        notes.append(
            f"Took columns {ends[0] + 1} and {ends[1] + 1} as the ends, and ignored any weights or times.{hint}"
        )
    found = [
        [_label(row.cells[end]) for end in ends if end < len(row.cells) and row.cells[end] not in _ABSENT]
        for row in rows
    ]
    for row, labels in zip(rows, found, strict=True):
        if len(labels) < 2 and (not labels or sum(cell not in _ABSENT for cell in row.cells[min(ends) :]) > 1):
            raise InputError(f"{file}: line {row.line} lacks an end of its edge.")
    if lone := sum(len(labels) == 1 for labels in found):
        notes.append(f"{lone:,} rows name a single node, and give no edge.")
    pairs = [(labels[0], labels[1]) for labels in found if len(labels) == 2]
    return list(dict.fromkeys(label for labels in found for label in labels)), pairs, notes


def _label(cell: str) -> str:
    """Undo the point that a whole number gets in a column with a gap, and spell accents in one way."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else normalize("NFC", cell)


def _split_header(rows: list[Row], notes: list[str]) -> tuple[list[str], list[Row]]:
    for index, row in enumerate(rows[:10]):
        if {0, 1} <= {_ENDS.get(simple(cell)) for cell in row.cells if len(cell) > 1 or not index}:
            notes += [f"Skipped what stands above the header on line {row.line}."] * bool(index)
            return row.cells, rows[index + 1 :]
    if len(rows) < 2:
        return [], rows
    first, rest = rows[0], [cell for row in rows[1:200] for cell in row.cells[:2] if cell not in _ABSENT]
    if not first.cells[0] or (
        all(map(NUMBER.fullmatch, rest)) and not any(map(NUMBER.fullmatch, first.cells)) and first.cells[0][0] != "*"
    ):
        notes.append(f"Took line {first.line} ({listed(first.cells)}) as a header.")
        return first.cells, rows[1:]
    if len(rows) > 3 and not {*first.cells} & {cell for row in rows[1:] for cell in row.cells}:
        notes.append(f"Took line {first.line} ({listed(first.cells)}) as data. A header must say source and target.")
    return [], rows


def _rows(file: Attachment) -> tuple[list[Row], list[str]]:
    if file.content.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        rows, _, notes = read_cells(file)
        return rows, notes
    # A comment's mark stands alone or before a phrase; "#7 #9" is an edge.
    text, comments = re.subn(
        r'(?m)^"?[#%]+(?:[ \t].*|[\t;,]*|[^\s,;]+(?: [^\s,;]+){3,}.*)$', "", decode(file.content, file)
    )
    text, attributes = re.subn(r"(?m) \{.+\}[ \t]*$", "", re.sub(r"(?m) \{\}[ \t]*$", "", text))
    notes = [f"Skipped {comments:,} lines of comment."] * bool(comments)
    return split_text(text, file).rows, notes + ["Ignored the weights or other attributes of its edges."] * bool(
        attributes
    )


def _likeliest_ends(rows: list[Row], columns: range) -> tuple[int, int]:
    """Return the first two of some columns, unless two others share far more of their labels."""
    labels = {index: {row.cells[index] for row in rows if index < len(row.cells)} for index in columns}
    shared = {
        (a, b): len(labels[a] & labels[b]) / len(labels[a] | labels[b] | {""}) for a, b in combinations(columns, 2)
    }
    best, first = max(shared, key=shared.__getitem__), next(iter(shared))
    return best if shared[best] > max(0.3, 3 * shared[first]) else first
