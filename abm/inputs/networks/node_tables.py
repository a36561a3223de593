"""A table of nodes beside an edge list: their order, species and positions, and those without an edge."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import Cells, Grid, as_mask, distinct, is_annotation, numbers, only, read_cells, simple
from abm.inputs.networks.edge_rows import without_margins
from abm.inputs.networks.labels import is_absent, tidied
from abm.inputs.networks.records import COORDINATES, Records, bare_records, check_size, species_of

_KEYS = ("id", "node", "node id", "name", "label")
_NAMES = {*_KEYS, "species"}


def with_node_table(records: Records, file: Attachment, notes: list[str]) -> Records:
    """Return the same edges between the table's nodes."""
    grid = read_cells(file, MOST_BYTES_OF_A_SPACE, likely_sheet=".*(nodes?|vertices).*")
    mentioned = pa.array(records.labels).cast(pa.string())
    names, body = _split_header(file, grid, mentioned)
    key = _key_column(file, names, body, mentioned)
    labels = tidied(body.columns[key])
    check_size(len(labels), pc.max(pc.utf8_length(labels)).as_py(), file)
    is_faulty = is_absent(labels) | (pc.index_in(labels, labels).to_numpy() != np.arange(len(labels)))
    if is_faulty.any():
        raise InputError(f"{file}: {body.row(int(is_faulty.argmax()))} lacks a label, or has that of an earlier row.")
    places = pc.index_in(mentioned, labels).to_numpy()
    joined = bare_records(labels.to_numpy(zero_copy_only=False), places[records.edges], file)
    joined.species[places], joined.positions[places] = records.species, records.positions
    used = {key} | _take_attributes(file, names, body, joined)
    if unused := [name for place, name in enumerate(names) if name and place not in used]:
        grid.notes.append(f"Each node is one agent, so we ignored {listed(unused)}.")
    if alone := len(labels) - len(mentioned):
        grid.notes.append(f"{alone:,} of its nodes have no edge.")
    notes.extend(f"The table of nodes: {note}" for note in grid.notes)
    return replace(joined, directed=records.directed, weighted=records.weighted, weights=records.weights)


def _split_header(file: Attachment, grid: Grid, mentioned: Cells) -> tuple[list[str], Grid]:
    """The header has a name that we know, or is the first row of several cells, unless it names a node itself."""
    grid = without_margins(grid)
    rows = grid.part(0, 12).rows()
    if not rows:
        raise InputError(f"{file} holds no nodes.")
    full = [place for place, row in enumerate(rows) if len(row.filled) >= min(2, len(rows[-1].filled))]
    place = next((place for place in full[:3] if {*map(simple, rows[place].cells)} & _NAMES), full[0])
    if place:
        grid.notes.append(f"Skipped the title, {rows[0]}.")
    header = rows[place]
    names = [simple(cell) for cell in header.cells]
    if not {*names} & _NAMES and pc.any(pc.is_in(tidied(pa.array(header.filled)), mentioned)).as_py():
        if len(header.filled) > 1:
            raise InputError(f"{file} needs a header, with names such as id, species, x and y.")
        return [""] * len(names), grid.part(place)
    if (
        len(rows) > place + 2
        and is_annotation(rows[place + 1].cells)
        and not pc.any(pc.is_in(pa.array(rows[place + 1].filled), mentioned)).as_py()
    ):
        place += 1
        grid.notes.append(f"Skipped {rows[place]}, which gives units or tags.")
    return names, grid.part(place + 1)


def _key_column(file: Attachment, names: list[str], body: Grid, mentioned: Cells) -> int:
    """Return the column that has every label of the edges. Among several, a name decides."""
    order = sorted(
        range(min(len(names), 50)),
        key=lambda place: (_KEYS.index(names[place]) if names[place] in _KEYS else len(_KEYS), not names[place]),
    )
    missing = {}
    for place in order:
        missing[place] = only(mentioned, ~as_mask(pc.is_in(mentioned, tidied(body.columns[place]))))
        if not len(missing[place]):
            return place
    fewest = min(missing.values(), key=len)
    raise InputError(f"{file} lacks {len(fewest):,} nodes that the edges name: {listed(fewest[:7].to_pylist())}.")


def _take_attributes(file: Attachment, names: list[str], body: Grid, records: Records) -> set[int]:
    """Fill in species and positions, and return the columns that gave them."""
    used = set()
    if "species" in names:
        used.add(names.index("species"))
        cells = body.columns[names.index("species")]
        words, places = distinct(pc.if_else(is_absent(cells), "", cells))
        records.species[:] = np.array([species_of(word, f"{file}: a node") for word in words.to_pylist()])[places]
    pairs = ([simple(x), simple(y)] for x, y in COORDINATES)
    for axis, name in enumerate(next((pair for pair in pairs if {*pair} <= {*names}), [])):
        used.add(names.index(name))
        found = numbers(body.columns[names.index(name)], counts=False)
        if found.is_bad.any():
            raise InputError(f"{file}: {body.row(int(found.is_bad.argmax()))} has no number in {name}.")
        records.positions[:, axis] = found.values
        body.notes.extend(f"In {name}, {note}." for note in found.notes)
    return used
