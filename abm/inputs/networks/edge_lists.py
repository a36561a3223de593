"""Edge lists: a pair of labels in each row, perhaps among other columns. A lone label is a node."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Grid, Meaning, is_numeric, meaning_of, numbers
from abm.inputs.networks.edge_rows import is_prose, split_header, without_margins, without_repeated_headers
from abm.inputs.networks.ends import Ends, asked_ends, likeliest_ends, named_ends
from abm.inputs.networks.labels import NO_NODE, is_absent, numbered_by_digits, numbered_by_text
from abm.inputs.networks.records import Records, bare_records

# A comment's mark stands alone or before a phrase; "#7 #9" is an edge.
_COMMENT = re.compile(rb'\n"?[#%]+(?:[ \t].*|[\t;,]*|[^\s,;]+(?: [^\s,;]+){3,}.*)(?=\n|\Z)')
# networkx ends each line with a dict of the edge's attributes.
_ATTRIBUTES = re.compile(rb"(?m) \{.+\}[ \t]*$")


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
    ends = (
        asked_ends(file, header, len(grid.columns), columns)
        if columns
        else named_ends(header) or likeliest_ends(file, header, body)
    )
    body = without_repeated_headers(body, header, ends)
    _note_other_columns(body, header, ends, is_asked=bool(columns))
    sources, targets = (body.columns[end] for end in ends)
    labels, edges = numbered_by_digits(sources, targets) or numbered_by_text(sources, targets, file)
    if (
        not header
        and len(body) > 3
        and labels.dtype == object
        and edges[0].min() >= 0
        and edges[1:].min() > edges[0].max()
    ):
        notes.append(f"Took {body.row(0)} as data. A header must say source and target, or space.columns must name it.")
    if edges.min() == NO_NODE:
        edges = _without_lone_nodes(file, body, ends, edges)
    return bare_records(labels, edges, file)


def _refuse_other_forms(file: Attachment, grid: Grid) -> None:
    rows = grid.part(0, 10).rows()
    if rows and re.match(r"\*(vertices|network)", rows[0].cells[0], re.IGNORECASE):
        form = "a Pajek file"
    elif _is_ragged(grid) and not any(named_ends(row.cells) for row in rows):
        form = "an adjacency list"
    else:
        return
    raise InputError(
        f"{file} looks like {form}. Save it as GraphML, or with one edge in each row. "
        "If it has that form, name the ends with space.columns."
    )


def _is_ragged(grid: Grid) -> bool:
    """Say whether the rows that are not prose end in more than two places."""
    rows = [row for row in grid.part(0, 1000).rows() if not is_prose(row, grid.separator)]
    return len({max(place for place, cell in enumerate(row.cells) if cell) for row in rows} - {0}) > 2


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
    for place in others if header else ():
        is_weight = meaning_of(header[place]) in (Meaning.OTHER_COUNT, Meaning.AMOUNT)
        if is_weight and is_numeric(first_rows.columns[place].to_pylist()):
            cells = body.columns[place]
            if zeros := np.count_nonzero(numbers(cells.filter(pc.starts_with(cells, "0")), counts=False).values == 0):
                body.notes.append(
                    f"{zeros:,} rows have 0 in {header[place]}, and are contacts all the same. "
                    "Remove those that are none."
                )


def _without_lone_nodes(file: Attachment, body: Grid, ends: Ends, edges: np.ndarray) -> np.ndarray:
    """Refuse a row that has more than its one label, such as the weight of an edge that lost an end."""
    is_whole = edges.min(axis=1) != NO_NODE
    for end, places in zip(ends, edges.T, strict=True):
        if places.max() == NO_NODE:
            file.doubt(f"column {end + 1} is empty, and so no edge has two ends. space.columns chooses others.")
    others = body.keep(~is_whole)
    filled = np.sum([~is_absent(cells) for cells in others.columns[min(ends) :]], axis=0)
    is_lone = (filled == 1) & (edges[~is_whole].max(axis=1) != NO_NODE)
    if not is_lone.all():
        raise InputError(f"{file}: {others.row(int(is_lone.argmin()))} lacks an end of its edge.")
    body.notes.append(
        f"{len(others):,} rows name a single node, and give no edge: "
        f"{listed((row.filled[-1] for row in others.part(0, 4).rows()), 3)}."
    )
    return edges[is_whole]
