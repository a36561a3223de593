"""An origin-destination matrix, as a row for each pair of zones."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Cells, Grid, Row, are_blank, is_empty, is_number, joined, matches, text_cells
from abm.inputs.towns.forms import FLOWS
from abm.inputs.towns.ids import NO_ROW, Index, refuse_repeats
from abm.inputs.towns.margins import names_a_total, without_margins
from abm.inputs.towns.sheets import MOST_TITLES, Sheet


def pairs_of_matrix(file: Attachment, grid: Grid, zones: Index) -> Sheet | None:
    """Return the entries of a matrix that are not 0, or None if the grid is no matrix of these zones."""
    grid = replace(grid, columns=[cells for cells in grid.columns if not is_empty(cells).all()])
    if _is_bare(grid, zones):
        grid.notes.append(f"It has no ids, so we took its rows as origins, in the order of {zones.file}.")
        return _entries(file, grid, zones.labels, zones.labels)
    for place, row in enumerate(grid.part(0, MOST_TITLES).rows()):
        cells = row.cells
        if place + 1 < len(grid) and row.width == grid.widths[place + 1] - 1 and not cells[-1]:
            cells = ["", *cells[:-1]]  # R writes no cell above the names of the rows.
        if (
            not zones.has(cells[0])
            and len(cells) > 1
            and np.mean(zones.rows_of(text_cells(cells[1:])) != NO_ROW) >= 0.5
        ):
            if place:
                grid.notes.append(f"Skipped what stands above the header on line {row.line}.")
            return _under_ids(file, grid.part(place + 1), row._replace(cells=cells), zones)
    return None


def _is_bare(grid: Grid, zones: Index) -> bool:
    """Say whether it has a number for each pair of zones, and nothing else."""
    if not len(grid) == len(grid.columns) == len(zones.labels) or not all(map(is_number, grid.row(0).cells)):
        return False
    could_list_pairs = len(grid) == 3 and (zones.rows_of(joined(grid.columns[:2])) != NO_ROW).all()
    return not could_list_pairs


def _under_ids(file: Attachment, body: Grid, header: Row, zones: Index) -> Sheet:
    body = without_margins(body, header, zones.has)
    corner, *labels = header.cells
    if names_a_total(labels[-1]) and not zones.has(labels[-1]):
        body.notes.append(f"Left out the column {labels.pop()}.")
    across = text_cells(labels)
    rows = zones.rows_of(across)
    is_faulty = (rows == NO_ROW) | (np.bincount(rows + 1)[rows + 1] > 1)
    if is_faulty.any():
        label = labels[is_faulty.argmax()][:60]
        raise InputError(f'{file}: {header} has "{label}", which is no id in {zones.file}, or stands there twice.')
    lines = Sheet(file, body, header, {"zone": 0})
    refuse_repeats(lines, zones.rows_in(lines, "zone"), "zone")
    lines.refuse(body.widths <= len(labels), "has fewer cells than the header")
    sheet = _entries(file, replace(body, columns=body.columns[1 : len(labels) + 1]), lines["zone"], across)
    first_word = re.split(r"[\\/]", corner)[0]
    if "destination" in FLOWS.columns_in([first_word]):
        sheet.columns |= {"origin": 1, "destination": 0}
        body.notes.append(f"Took its rows as destinations, since their heading is {corner[:60]}.")
    elif "origin" not in FLOWS.columns_in([first_word]):
        body.notes.append("Took its rows as origins, and its columns as destinations.")
    return sheet


def _entries(file: Attachment, matrix: Grid, down: Cells, across: Cells) -> Sheet:
    """Return a row for each entry, with the labels of its row and column, on the line where it stood."""
    cells = joined(matrix.columns)
    is_blank = are_blank(cells)
    if is_blank.any():
        matrix.notes.append(f"Took {is_blank.sum():,} blank cells as 0.")
    is_flow = ~is_blank & ~matches(cells, r"^0+([.,]0*)?(e[-+]?\d+)?$")
    rows, columns = np.nonzero(is_flow.reshape(len(matrix.columns), len(matrix)).T)
    pairs = replace(
        matrix,
        columns=[down.take(pa.array(rows)), across.take(pa.array(columns)), cells.take(columns * len(matrix) + rows)],
        lines=matrix.lines[rows],
        widths=np.broadcast_to(3, len(rows)),
    )
    names = [*FLOWS.headings]
    return Sheet(file, pairs, Row(0, names, len(names)), {name: place for place, name in enumerate(names)})
