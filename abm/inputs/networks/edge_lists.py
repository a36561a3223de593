"""Edge lists: a pair of labels in each row, perhaps among other columns. A lone label is a node."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import TOTAL, Grid, Mask, as_mask, is_numeric, matches, only, words_of
from abm.inputs.networks.edge_rows import is_prose, split_header, without_margins, without_repeated_headers
from abm.inputs.networks.ends import Ends, ends_of, named_pairs
from abm.inputs.networks.labels import NO_NODE, is_absent, numbered_by_digits, numbered_by_text
from abm.inputs.networks.records import Records, bare_records

# A comment's mark stands alone or before a phrase; "#7 #9" is an edge.
_COMMENT = re.compile(rb'\n"?[#%]+(?:[ \t].*|[\t;,]*|[^\s,;]+(?: [^\s,;]+){3,}.*)(?=\n|\Z)')
# networkx ends each line with a dict of the edge's attributes.
_ATTRIBUTES = re.compile(rb"(?m) \{.+\}[ \t]*$")
_COUNT = re.compile(
    r"\b(trips|flows?|fluxo|commuters|passengers|workers|contacts|count|freq|frequency|viagens|viajes)\b"
)
_WEIGHT = re.compile(rf"\b(weight|value|n)\b|{_COUNT.pattern}")


def without_remarks(text: bytes, notes: list[str]) -> bytes:
    """Return the text of an edge list without its comments and networkx's attributes, but with all its lines."""
    if b"#" in text or b"%" in text:
        text, comments = _COMMENT.subn(b"\n", b"\n" + text)
        text = text[1:]
        if comments:
            notes.append(f"Skipped {comments:,} lines of comment.")
    if b"{" in text:
        text, attributes = _ATTRIBUTES.subn(b"", text.replace(b" {}\n", b"\n").removesuffix(b" {}"))
        if attributes:
            notes.append("Ignored the weights or other attributes of its edges.")
    return text


def read_edge_list(file: Attachment, grid: Grid, columns: tuple[int | str, ...] | None) -> Records:
    """Return the nodes in the order of their first mention, and add to the grid's notes."""
    notes = grid.notes
    if not columns:
        _refuse_other_forms(file, grid)
    header, body = split_header(grid, [name for name in columns or () if isinstance(name, str)])
    body = without_margins(body)
    if not len(body):
        raise InputError(f"{file} holds no edges.")
    if len(body.columns) == 1:
        body.columns.append(pa.repeat("", len(body)))
    ends = ends_of(file, header, body, columns)
    body = without_repeated_headers(body, header, ends)
    _note_other_columns(body, header, ends, is_asked=bool(columns))
    sources, targets = (body.columns[end] for end in ends)
    labels, edges = numbered_by_digits(sources, targets) or numbered_by_text(sources, targets, file)
    is_first_apart = (
        len(body) > 3 and labels.dtype == object and 0 <= edges[0].min() <= edges[0].max() < edges[1:].min()
    )
    if is_first_apart and not header:
        notes.append(f"Took {body.row(0)} as data. A header must say source and target, or space.columns must name it.")
    is_no_edge = _count_nothing(body, header, ends)
    if edges.min() == NO_NODE:
        is_no_edge |= _are_lone_nodes(file, body, ends, edges)
    if is_no_edge.any():
        edges = edges[~is_no_edge]
    return bare_records(labels, edges, file)


def _refuse_other_forms(file: Attachment, grid: Grid) -> None:
    rows = grid.part(0, 10).rows()
    if rows and re.match(r"\*(vertices|network)", rows[0].cells[0], re.IGNORECASE):
        form = "a Pajek file"
    elif file.suffix in (".adjlist", ".lgl") or (_is_ragged(grid) and not any(named_pairs(row.cells) for row in rows)):
        form = "an adjacency list"
    elif file.content.startswith(b"% bip"):
        file.doubt("it numbers each of its two kinds of node from 1, as KONECT does. Give them different labels.")
        return
    else:
        return
    file.doubt(
        f"it looks like {form}. Save it as GraphML, or with one edge in each row. "
        "If it has that form, name the ends with space.columns."
    )


def _is_ragged(grid: Grid) -> bool:
    """Say whether the rows that are not prose have many lengths, or several while each opens with a node of its own."""
    rows = grid.part(0, 1000).rows()
    if len(grid.columns) == 1:
        return len({row.cells[0].count(" ") for row in rows}) > 3
    rows = [row for row in rows if not is_prose(row, grid.separator)]
    lengths = {max(place for place, cell in enumerate(row.cells) if cell) for row in rows}
    firsts = {row.cells[0] for row in rows}
    has_a_row_for_each_node = len(firsts) == len(rows) and all(firsts.issuperset(row.filled) for row in rows)
    return len(lengths - {0}) > (1 if has_a_row_for_each_node else 2)


def _note_other_columns(body: Grid, header: list[str], ends: Ends, *, is_asked: bool) -> None:
    first_rows = body.part(0, 1000)
    others = [
        place for place, cells in enumerate(first_rows.columns) if place not in ends and not is_absent(cells).all()
    ]
    if not others:
        return
    names = f" ({listed(header[end] for end in ends)})" if header else ""
    hint = "" if is_asked else " space.columns chooses others."
    body.notes.append(
        f"Took columns {ends[0] + 1} and {ends[1] + 1}{names} as the ends, and ignored any weights or times.{hint}"
    )


def _count_nothing(body: Grid, header: list[str], ends: Ends) -> Mask:
    """Return the rows that count 0 trips or the like, which are no contacts, as in a matrix."""
    counts = [place for place, name in enumerate(header) if place not in ends and _WEIGHT.search(words_of(name))]
    counts = [place for place in counts if is_numeric(body.columns[place][:200].to_pylist())]
    is_zero = np.full(len(body), bool(counts))
    for place in counts:
        is_zero &= as_mask(pc.starts_with(body.columns[place], "0"))
        is_zero[is_zero] = matches(only(body.columns[place], is_zero), r"^0+([.,]0*)?(e[-+]?\d+)?$")
    if not is_zero.any():
        return is_zero
    names = listed(header[place] for place in counts)
    if all(_COUNT.search(words_of(header[place])) for place in counts):
        body.notes.append(f"{is_zero.sum():,} rows have 0 in {names}, and give no edge.")
        return is_zero
    body.notes.append(
        f"{is_zero.sum():,} rows have 0 in {names}, and are contacts all the same. Remove those that are none."
    )
    return np.zeros(len(body), bool)


def _are_lone_nodes(file: Attachment, body: Grid, ends: Ends, edges: np.ndarray) -> Mask:
    """Return the rows of one label. Refuse one with a number too, such as the weight of an edge that lost an end."""
    for end, places in zip(ends, edges.T, strict=True):
        if places.max() == NO_NODE:
            file.doubt(f"column {end + 1} is empty, and so no edge has two ends. space.columns chooses others.")
    is_lone = edges.min(axis=1) == NO_NODE
    rows = body.keep(is_lone)
    is_faulty = edges[is_lone].max(axis=1) == NO_NODE
    for place, cells in enumerate(rows.columns):
        if place > min(ends) and place not in ends:
            is_faulty |= matches(cells, r"^-?[\d.,]+$")
    if is_faulty.any():
        row = rows.row(int(is_faulty.argmax()))
        if any(TOTAL.search(words_of(cell)) for cell in row.filled):
            raise InputError(f"{file}: {row} seems to be a subtotal, or a total that does not add up. Remove it.")
        raise InputError(f"{file}: {row} lacks an end of its edge.")
    body.notes.append(f"{len(rows):,} rows name a single node, and give no edge: {listed(rows.part(0, 4).rows(), 3)}.")
    return is_lone
