"""Edge lists: a pair of labels in each row, perhaps among other columns. A lone label is a node."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import TOTAL, Grid, Mask, as_mask, is_numeric, matches, numbers, only, words_of
from abm.inputs.networks.edge_rows import is_prose, split_header, without_margins, without_repeated_headers
from abm.inputs.networks.ends import Ends, ends_of, named_pairs, place_of
from abm.inputs.networks.labels import NO_NODE, is_absent, numbered_by_digits, numbered_by_text
from abm.inputs.networks.records import Records, bare_records
from abm.inputs.networks.weights import Name, read_weights

# A comment's mark stands alone or before a phrase; "#7 #9" is an edge.
_COMMENT = re.compile(rb'\n"?[#%]+(?:[ \t].*|[\t;,]*|[^\s,;]+(?: [^\s,;]+){3,}.*)(?=\n|\Z)')
# networkx ends each line with a dict of the edge's attributes.
_ATTRIBUTES = re.compile(rb"(?m) \{.+\}[ \t]*$")
_COUNT = re.compile(
    r"\b(trips|flows?|fluxo|commuters|passengers|workers|contacts|count|freq|frequency|viagens|viajes)\b"
)
_WEIGHT = re.compile(rf"\b(weight|value|n)\b|{_COUNT.pattern}")


def without_remarks(text: bytes, notes: list[str], weights: Name | None = None) -> bytes:
    """Return the text of an edge list without its comments and networkx's attributes, but with all its lines.

    An attribute that `weights` names becomes a third column.
    """
    if b"#" in text or b"%" in text:
        text, comments = _COMMENT.subn(b"\n", b"\n" + text)
        text = text[1:]
        if comments:
            notes.append(f"Skipped {comments:,} lines of comment.")
    if b"{" in text and isinstance(weights, str):
        attribute = rb"(?m) \{(?:.*, )?'%b': (?:np\.\w+\()?([^,(){}\s]+).*\}[ \t]*$" % re.escape(weights.encode())
        text = re.sub(attribute, rb" \1", text)
    if b"{" in text:
        text, attributes = _ATTRIBUTES.subn(b"", text.replace(b" {}\n", b"\n").removesuffix(b" {}"))
        if attributes:
            notes.append("Ignored the weights or other attributes of its edges. space.weights names one to use.")
    return text


def has_attribute(file: Attachment, weights: Name | None) -> bool:
    """Say whether an edge list has some weights among networkx's attributes."""
    key = re.escape(str(weights).encode())
    return isinstance(weights, str) and re.search(rb" \{(.*, )?'%b': " % key, file.content[:100_000]) is not None


def read_edge_list(
    file: Attachment, grid: Grid, columns: tuple[int | str, ...] | None, weights: Name | None
) -> Records:
    """Return the nodes in the order of their first mention, and add to the grid's notes."""
    notes = grid.notes
    if not columns:
        _refuse_other_forms(file, grid)
    header, body = split_header(grid, [name for name in (*(columns or ()), weights) if isinstance(name, str)])
    body = without_margins(body)
    if not len(body):
        raise InputError(f"{file} holds no edges.")
    if len(body.columns) == 1:
        body.columns.append(pa.repeat("", len(body)))
    weighing = None if weights is None else _place_of_weights(file, header, body, weights)
    ends = ends_of(file, *_without_column(header, body, None if columns else weighing), columns)
    if weighing is not None and not (columns or named_pairs(header)):
        _check_not_an_end(file, header, body, weighing)
    if weighing in ends:
        raise InputError(f"{file}: column {weights} cannot hold both the weights and an end of the edges.")
    body = without_repeated_headers(body, header, ends)
    _note_other_columns(body, header, ends, weighing, is_asked=bool(columns))
    sources, targets = (body.columns[end] for end in ends)
    labels, edges = numbered_by_digits(sources, targets) or numbered_by_text(sources, targets, file)
    is_first_apart = (
        len(body) > 3 and labels.dtype == object and 0 <= edges[0].min() <= edges[0].max() < edges[1:].min()
    )
    if is_first_apart and not header:
        notes.append(f"Took {body.row(0)} as data. A header must say source and target, or space.columns must name it.")
    is_no_edge = _count_nothing(body, header, ends) if weighing is None else np.zeros(len(body), bool)
    if edges.min() == NO_NODE:
        is_no_edge |= _are_lone_nodes(file, body, ends, edges)
    if is_no_edge.any():
        edges = edges[~is_no_edge]
    records = bare_records(labels, edges, file)
    if weighing is not None:
        records.weights = _weights_in(file, body.keep(~is_no_edge), weighing, header[weighing] if header else "")
    return records


def _place_of_weights(file: Attachment, header: list[str], body: Grid, weights: Name) -> int:
    try:
        place = place_of(file, header, weights)
    except InputError as error:
        raise InputError(f"{error} If it has no header, give space.weights the column's number.") from None
    if place >= len(body.columns):
        raise InputError(f"{file} has {len(body.columns)} columns, so its weights cannot be in column {weights}.")
    return place


def _check_not_an_end(file: Attachment, header: list[str], body: Grid, weighing: int) -> None:
    """Refuse as weights a column whose labels show it to be an end, as after a first column of times."""
    try:
        ends = ends_of(file, header, body, None)
    except InputError:
        return
    if weighing in ends and ends != (0, 1):
        file.doubt(
            f"column {weighing + 1} seems to hold an end of the edges, and no weights. "
            "If it does hold weights, name the two ends with space.columns."
        )


def _without_column(header: list[str], body: Grid, place: int | None) -> tuple[list[str], Grid]:
    """Return them with a column left blank, so that the others keep their places."""
    if place is None:
        return header, body
    columns = [pa.repeat("", len(body)) if each == place else cells for each, cells in enumerate(body.columns)]
    return ["" if each == place else name for each, name in enumerate(header)], replace(body, columns=columns)


def _weights_in(file: Attachment, body: Grid, place: int, name: str) -> np.ndarray:
    cells = body.columns[place]
    found = numbers(cells, counts=True) if _COUNT.search(words_of(name)) else read_weights(file, cells, body.notes)
    is_missing = np.isnan(found.values)
    if is_missing.any():
        raise InputError(f"{file}: {body.row(int(is_missing.argmax()))} has no number as its weight.")
    body.notes.extend(f"Among the weights, we {note}." for note in found.notes)
    return found.values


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


def _note_other_columns(body: Grid, header: list[str], ends: Ends, weighing: int | None, *, is_asked: bool) -> None:
    first_rows = body.part(0, 1000)
    others = [
        place
        for place, cells in enumerate(first_rows.columns)
        if place not in (*ends, weighing) and not is_absent(cells).all()
    ]
    if not others:
        return
    names = f" ({listed(header[end] for end in ends)})" if header else ""
    hint = "" if is_asked else " space.columns chooses others."
    ignored = "any weights or times" if weighing is None else "all others but the weights"
    if weighing is None:
        hint += " space.weights names a column of weights."
    body.notes.append(f"Took columns {ends[0] + 1} and {ends[1] + 1}{names} as the ends, and ignored {ignored}.{hint}")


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
