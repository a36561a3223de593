"""Edge lists: a pair of labels in each row, perhaps among other columns."""

import re
from itertools import combinations

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import NUMBER, Row, read_cells, simple, split_text
from abm.text import decode

_ENDS = {
    **dict.fromkeys(["source", "from", "i", "u", "src", "node1", "node 1", "id1", "origin", "ego", "node a"], 0),
    **dict.fromkeys(["target", "to", "j", "v", "dst", "node2", "node 2", "id2", "destination", "alter", "node b"], 1),
}


def read_edge_list(
    file: Attachment, columns: tuple[int, ...] | None
) -> tuple[list[str], list[tuple[str, str]], list[str]]:
    """Return the labels in the order of their first mention, the pairs, and notes. A lone label is a node."""
    rows, notes = _rows(file)
    if not rows:
        raise InputError(f"{file} holds no edges.")
    top = [_ENDS.get(simple(cell)) for cell in rows[0].cells]
    named = (top.index(0), top.index(1)) if {0, 1} <= set(top) else None
    rest = [cell for row in rows[1:200] for cell in row.cells[:2] if cell]
    if named or (rest and all(map(NUMBER.fullmatch, rest)) and not any(map(NUMBER.fullmatch, rows[0].cells))):
        notes += [f"Took line {rows[0].line} ({listed(rows[0].cells)}) as a header."] * (not named)
        rows = rows[1:]
    elif len(rows) > 3 and not {*rows[0].cells} & {cell for row in rows[1:] for cell in row.cells}:
        notes.append(
            f"Took line {rows[0].line} ({listed(rows[0].cells)}) as data. A header must say source and target."
        )
    width = max((max(i + 1 for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    if columns and (max(columns) > width or columns[0] == columns[1]):
        raise InputError(
            f"{file} has {width} columns, so its edges cannot be in columns {columns[0]} and {columns[1]}."
        )
    ends = (columns[0] - 1, columns[1] - 1) if columns else named or _likeliest_ends(rows, width)
    if width > 2:
        hint = "" if columns else " space.columns chooses others."
        notes.append(
            f"Took columns {ends[0] + 1} and {ends[1] + 1} as the ends, and ignored any weights or times.{hint}"
        )
    labels: dict[str, None] = {}
    pairs = []
    for row in rows:
        found = [row.cells[end] for end in ends if end < len(row.cells) and row.cells[end]]
        if len(found) == 2:
            pairs.append((found[0], found[1]))
        elif len(found := [cell for cell in row.cells if cell]) > 1:
            raise InputError(f"{file}: line {row.line} lacks one end of its edge.")
        labels |= dict.fromkeys(found)
    return list(labels), pairs, notes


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


def _likeliest_ends(rows: list[Row], width: int) -> tuple[int, int]:
    """Return the first two columns, unless two others share far more of their labels."""
    labels = [{row.cells[index] for row in rows if index < len(row.cells)} for index in range(min(max(width, 2), 8))]
    shared = {
        (a, b): len(labels[a] & labels[b]) / len(labels[a] | labels[b] | {""})
        for a, b in combinations(range(len(labels)), 2)
    }
    best = max(shared, key=shared.__getitem__)
    return best if shared[best] > max(0.3, 3 * shared[0, 1]) else (0, 1)
