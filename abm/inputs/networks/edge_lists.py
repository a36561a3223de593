"""Edge lists: a pair of labels in each row, perhaps among other columns."""

import re
from itertools import combinations
from unicodedata import normalize

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import NUMBER, Row, is_workbook, read_cells, simple, split_text
from abm.inputs.text import decode

_ABSENT = {"", "NA", "NaN", "nan", "#N/A"}
_SOURCES = {"source", "from", "i", "u", "src", "node1", "node 1", "id1", "origin", "ego", "node a"}
_TARGETS = {"target", "to", "j", "v", "dst", "node2", "node 2", "id2", "destination", "alter", "node b"}
_MOST_COLUMNS_TRIED = 8
# A comment's mark stands alone or before a phrase; "#7 #9" is an edge.
_COMMENT = re.compile(r'(?m)^"?[#%]+(?:[ \t].*|[\t;,]*|[^\s,;]+(?: [^\s,;]+){3,}.*)$')
# networkx ends each line with a dict of the edge's attributes.
_NO_ATTRIBUTES = re.compile(r"(?m) \{\}[ \t]*$")
_ATTRIBUTES = re.compile(r"(?m) \{.+\}[ \t]*$")


def read_edge_list(
    file: Attachment, columns: tuple[int, ...] | None
) -> tuple[list[str], list[tuple[str, str]], list[str]]:
    """Return the labels in the order of their first mention, the pairs, and notes. A lone label is a node."""
    rows, notes = _rows(file)
    header, rows = _split_header(rows, notes)
    if not rows:
        raise InputError(f"{file} holds no edges.")
    ends = _ends(file, header, rows, columns, notes)
    found = [
        [_label(row.cells[end]) for end in ends if end < len(row.cells) and row.cells[end] not in _ABSENT]
        for row in rows
    ]
    for row, labels in zip(rows, found, strict=True):
        if len(labels) < 2 and not _is_lone_node(row, labels, ends):
            raise InputError(f"{file}: line {row.line} lacks an end of its edge.")
    if lone := sum(len(labels) == 1 for labels in found):
        notes.append(f"{lone:,} rows name a single node, and give no edge.")
    pairs = [(labels[0], labels[1]) for labels in found if len(labels) == 2]
    return list(dict.fromkeys(label for labels in found for label in labels)), pairs, notes


def _ends(
    file: Attachment, header: list[str], rows: list[Row], columns: tuple[int, ...] | None, notes: list[str]
) -> tuple[int, int]:
    """Return the two columns, from 0, that hold the ends: those asked for, those so named, or the likeliest."""
    widths = {max(i + 1 for i, cell in enumerate(row.cells) if cell) for row in rows}
    width = max(widths)
    if columns:
        if max(columns) > width or columns[0] == columns[1]:
            raise InputError(
                f"{file} has {width} columns, so its edges cannot be in columns {columns[0]} and {columns[1]}."
            )
        ends = columns[0] - 1, columns[1] - 1
    elif named := _named_ends(header):
        ends = named
    elif _is_another_form(rows, widths):
        raise InputError(
            f"{file} looks like a matrix, an adjacency list or a Pajek file. Save it as GraphML, or with one "
            "edge in each row. If it has that form, name the ends with space.columns."
        )
    else:
        has_index = header[:1] == [""] and width > 2  # pandas and R write it as a first column without a name.
        ends = _likeliest_ends(rows, range(1 if has_index else 0, min(max(width, 2), _MOST_COLUMNS_TRIED)))
    if width > 2:
        hint = "" if columns else " space.columns chooses others."
        notes.append(
            f"Took columns {ends[0] + 1} and {ends[1] + 1} as the ends, and ignored any weights or times.{hint}"
        )
    return ends


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    """Return the places of the source and the target, if some cells name both."""
    names = [simple(cell) for cell in cells]
    sources = [index for index, name in enumerate(names) if name in _SOURCES]
    targets = [index for index, name in enumerate(names) if name in _TARGETS]
    return (sources[0], targets[0]) if sources and targets else None


def _is_another_form(rows: list[Row], widths: set[int]) -> bool:
    is_adjacency_list = len(widths - {1}) > 2
    is_matrix = max(widths) > 4 and max(widths) in (len(rows), len(rows) + 1)
    return is_adjacency_list or is_matrix or _opens_a_pajek_file(rows[0])


def _opens_a_pajek_file(row: Row) -> bool:
    return row.cells[0].startswith("*")


def _is_lone_node(row: Row, labels: list[str], ends: tuple[int, int]) -> bool:
    """Say whether a row has one label and nothing after it, such as the weight of an edge that lost an end."""
    return len(labels) == 1 and sum(cell not in _ABSENT for cell in row.cells[min(ends) :]) == 1


def _label(cell: str) -> str:
    """Undo the point that a whole number gets in a column with a gap, and spell accents in one way."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else normalize("NFC", cell)


def _split_header(rows: list[Row], notes: list[str]) -> tuple[list[str], list[Row]]:
    for index, row in enumerate(rows[:10]):
        is_first = index == 0
        # Further down, u and v or i and j are more likely to be the labels of nodes.
        if _named_ends([cell for cell in row.cells if is_first or len(cell) > 1]):
            if not is_first:
                notes.append(f"Skipped what stands above the header on line {row.line}.")
            return row.cells, rows[index + 1 :]
    if len(rows) < 2:
        return [], rows
    first = rows[0]
    below = [cell for row in rows[1:200] for cell in row.cells[:2] if cell not in _ABSENT]
    is_words_above_numbers = all(map(NUMBER.fullmatch, below)) and not any(map(NUMBER.fullmatch, first.cells))
    if not first.cells[0] or (is_words_above_numbers and not _opens_a_pajek_file(first)):
        notes.append(f"Took line {first.line} ({listed(first.cells)}) as a header.")
        return first.cells, rows[1:]
    if len(rows) > 3 and not {*first.cells} & {cell for row in rows[1:] for cell in row.cells}:
        notes.append(f"Took line {first.line} ({listed(first.cells)}) as data. A header must say source and target.")
    return [], rows


def _rows(file: Attachment) -> tuple[list[Row], list[str]]:
    if is_workbook(file):
        rows, _, notes = read_cells(file)
        return rows, notes
    text, comments = _COMMENT.subn("", decode(file.content, file))
    text, attributes = _ATTRIBUTES.subn("", _NO_ATTRIBUTES.sub("", text))
    notes = []
    if comments:
        notes.append(f"Skipped {comments:,} lines of comment.")
    if attributes:
        notes.append("Ignored the weights or other attributes of its edges.")
    return split_text(text, file).rows, notes


def _likeliest_ends(rows: list[Row], columns: range) -> tuple[int, int]:
    """Return the first two of some columns, unless two others share far more of their labels."""
    labels = {index: {row.cells[index] for row in rows if index < len(row.cells)} for index in columns}
    shared = {
        (a, b): len(labels[a] & labels[b]) / len(labels[a] | labels[b] | {""}) for a, b in combinations(columns, 2)
    }
    best = max(shared, key=lambda pair: shared[pair])
    first = columns[0], columns[1]
    return best if shared[best] > max(0.3, 3 * shared[first]) else first
