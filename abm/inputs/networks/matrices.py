"""Adjacency and origin-destination matrices. An entry above 0 is a contact."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import (
    TOTAL,
    Cells,
    Grid,
    Row,
    is_empty,
    is_number,
    is_numeric,
    joined,
    numbers,
    simple,
    text_cells,
)
from abm.inputs.networks.labels import tidied
from abm.inputs.networks.records import Records, bare_records, check_size
from abm.inputs.networks.weights import OF_A_MATRIX, Name, read_weights
from abm.numerics import pack

_MOST_ROWS_BESIDE = 12  # Titles, totals and footnotes.
_WIDEST_EDGE_LIST = 8


def matrix_records(matrix: Any, name: object, weights: Name | None, labels: NDArray[Any] | None = None) -> Records:
    """Return the records of a square matrix, dense or sparse. Without `labels`, its nodes are numbered from 0."""
    from scipy.sparse import csr_array  # noqa: PLC0415  # A heavy library, which edge lists do without.

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a square matrix of numbers, but is {matrix.dtype} of shape {matrix.shape}.")
    check_size(matrix.shape[0], 0, name)
    if weights is not None and str(weights).casefold() != OF_A_MATRIX:
        raise InputError(f'{name} is a matrix. For its entries as weights, set space.weights = "{OF_A_MATRIX}".')
    by_rows = csr_array(matrix.astype(float))
    by_rows.sum_duplicates()  # This is many times quicker than with coordinates.
    entries = by_rows.tocoo()
    if (entries.data < 0).any():
        raise InputError(
            f"{name} is a matrix with the entry {np.nanmin(entries.data):g}, but a contact is above 0, and none is 0."
        )
    if weights is not None and np.isnan(entries.data).any():
        raise InputError(f"{name} is a matrix with NaN among its weights. Where there is no contact, put 0.")
    is_contact = entries.data > 0
    edges = np.column_stack([entries.row, entries.col])[is_contact].astype(np.int64)
    records = bare_records(np.arange(matrix.shape[0]) if labels is None else labels, edges, name)
    records.weighted = bool((entries.data[is_contact] != 1).any())
    records.weights = entries.data[is_contact]
    sources, targets = edges.T
    forth = np.sort(pack(sources, targets))
    back = np.sort(pack(targets, sources))
    if np.array_equal(forth, back) and not (records.weighted and (by_rows != by_rows.T).nnz):
        is_upper = edges[:, 0] <= edges[:, 1]
        records.edges = edges[is_upper]
        records.weights = records.weights[is_upper]
    else:
        records.directed = True
    return records


def read_matrix(file: Attachment, grid: Grid, weights: Name | None) -> Records | None:
    """Return the records of a matrix, or None if the cells are none."""
    if len(grid.columns) < 3 or len(grid) > 4 * len(grid.columns) + _MOST_ROWS_BESIDE:
        return None
    for place, row in enumerate(grid.part(0, _MOST_ROWS_BESIDE).rows()):
        if records := _labelled(file, row, grid.part(place + 1), weights):
            if place:
                grid.notes.append(f"Skipped what stands above the header on line {row.line}.")
            return records
    return _unlabelled(file, grid, weights)


class _Axes(NamedTuple):
    """The labels of a matrix's rows and columns, those that are among both, and the columns' cells."""

    origins: list[str]
    destinations: list[str]
    shared: set[str]
    columns: list[Cells]


def _axes(header: Row, body: Grid) -> _Axes | None:
    """Find a first or a last column that names the same nodes as the header, beside columns of numbers."""
    is_short = header.width == body.row(1).width - 1  # R leaves out the corner.
    names = tidied(text_cells(["", *header.cells[:-1]] if is_short else header.cells)).to_pylist()
    filled = [place for place, cells in enumerate(body.columns) if not is_empty(cells).all()]
    for key in filled[:2] + filled[-1:]:
        origins = tidied(body.columns[key]).to_pylist()
        spellings = {spelling: origin for origin in origins for spelling in _other_spellings(origin)}
        spellings |= {origin: origin for origin in origins}
        named = {
            place: spellings.get(name) or spellings.get(name.casefold(), name)
            for place, name in enumerate(names)
            if name and place != key
        }
        shared = {*origins} & {*named.values()}
        if is_number(names[key]) or len(shared) < max(2, len(named) / 2):
            continue
        if len(named) < 4 and names[key] and (names[key] in origins or len({*origins}) < len(origins)):
            continue  # It is a short edge list.
        samples = {place: body.columns[place][:20].to_pylist() for place in named}
        if not is_numeric([cell for place in list(named)[:20] for cell in samples[place]]):
            continue
        texts = [place for place in named if named[place] not in shared and not is_numeric(samples[place])]
        if texts:
            body.notes.append(f"Left out the columns {listed(named[place] for place in texts)}, without numbers.")
        named = {place: name for place, name in named.items() if place not in texts}
        return _Axes(origins, list(named.values()), shared, [body.columns[place] for place in named])
    return None


def _other_spellings(label: str) -> list[str]:
    """Return a label in lower case, and as R spells it in a header."""
    lower = label.casefold()
    in_r = re.sub(r"\W", ".", lower)
    return [lower, in_r, *([f"x{in_r}", f"v{in_r}"] if label[:1].isdigit() else [])]


def _labelled(file: Attachment, header: Row, body: Grid, weights: Name | None) -> Records | None:
    axes = _axes(header, body) if len(body) > 1 else None
    if axes is None:
        return None
    origins, destinations, shared, columns = axes
    is_shared = np.array([origin in shared for origin in origins])
    values = _values(file, body, columns, is_shared, weights)
    is_labelled = np.array(origins) != ""
    is_row = is_shared | np.nan_to_num(values).any(axis=1) | (is_labelled & ~np.isnan(values).all(axis=1))
    if not is_row.all():
        body.notes.append(f"Left out {listed(body.keep(~is_row).rows())}, without numbers.")
    values, origins = np.nan_to_num(values[is_row]), [name for name, kept in zip(origins, is_row, strict=True) if kept]
    values, origins = _without_totals(values, origins, shared, "row", body.notes)
    values, destinations = _without_totals(values.T, destinations, shared, "column", body.notes)
    for names in (origins, destinations):
        if "" in names or len({*names}) < len(names):
            twice = next(name for name in names if not name or names.count(name) > 1)
            raise InputError(f"{file} is a matrix, but has {twice + ' twice' if twice else 'a row without a label'}.")
    if unmatched := sorted({*origins} ^ {*destinations}):
        body.notes.append(f"Took {listed(unmatched)} as nodes, though they have only a row or only a column.")
    number = {name: place for place, name in enumerate(dict.fromkeys(origins + destinations))}
    check_size(len(number), max(map(len, number)), file)
    square = np.zeros((len(number), len(number)))
    square[np.ix_([number[name] for name in origins], [number[name] for name in destinations])] = values.T
    return _noted(matrix_records(square, file, weights, np.array(list(number), object)), body.notes)


def _values(
    file: Attachment, body: Grid, columns: list[Cells], is_checked: NDArray[np.bool_], weights: Name | None
) -> NDArray[np.float64]:
    cells = joined(columns)
    found = numbers(cells, counts=True) if weights is None else read_weights(file, cells, body.notes)
    is_bad = found.is_bad.reshape(len(columns), -1).T
    values = found.values.reshape(len(columns), -1).T
    if (faults := is_bad & (is_checked | ~np.isnan(values).all(axis=1))[:, None]).any():
        row, column = map(int, np.argwhere(faults)[0])
        raise InputError(
            f'{file} is a matrix, but line {body.lines[row]} has "{columns[column][row].as_py()[:40]}", which is '
            "no number."
        )
    return values


def _without_totals(
    values: NDArray[np.float64], names: list[str], shared: set[str], what: str, notes: list[str]
) -> tuple[NDArray[np.float64], list[str]]:
    """Leave out a first or last row that is the sum of the others, unless it is plainly one of the nodes."""
    for place in (len(names) - 1, 0):
        others = np.delete(values, place, axis=0)
        may_be_total = names[place] not in shared or TOTAL.search(simple(names[place]))
        is_stated = values[place] != 0
        sums = others.sum(axis=0)
        if (
            may_be_total
            and is_stated.any()
            and np.allclose(values[place, 1:-1], sums[1:-1], rtol=0.01)
            and np.allclose(values[place, is_stated], sums[is_stated], rtol=0.01)
        ):
            notes.append(f"Left out the {what} {names[place]}, which is the sum of the others.")
            return others, names[:place] + names[place + 1 :]
    for name in names:
        if TOTAL.fullmatch(simple(name)):
            notes.append(f"Took the {what} {name} as a node, since it is not the sum of the others.")
    return values, names


def _unlabelled(file: Attachment, grid: Grid, weights: Name | None) -> Records | None:
    """Read a square of numbers, which may have a header."""
    size = len(grid.columns)
    if len(grid) not in (size, size + 1):
        return None
    body = grid.part(len(grid) - size)
    if not all(is_number(cell) for row in body.part(0, 5).rows() for cell in row.cells):
        return None
    values = np.nan_to_num(_values(file, body, body.columns, np.ones(size, bool), weights))
    is_plain = not values.diagonal().any() or np.array_equal(values, values.T) or np.isin(values, (0, 1)).all()
    if not is_plain and size <= _WIDEST_EDGE_LIST:
        if size > 4:
            raise InputError(
                f"{file} could be a matrix or an edge list. "
                "Label the matrix's rows and columns, or name the ends with space.columns."
            )
        return None
    if len(grid) == size:
        grid.notes.append("Its rows have no labels, so the nodes are numbered from 0.")
        return _noted(matrix_records(values, file, weights), grid.notes)
    header = grid.row(0)
    if len({*header.filled}) < size or (size <= 4 and not np.array_equal(values, values.T)):
        return None
    return _noted(matrix_records(values, file, weights, np.array(header.cells, object)), grid.notes)


def _noted(records: Records, notes: list[str]) -> Records:
    nodes = len(records.labels)
    notes.append("Read it as a matrix, in which each entry above 0 is a contact.")
    pairs = np.count_nonzero(records.edges[:, 0] != records.edges[:, 1])
    if nodes > 3 and pairs * (1 if records.directed else 2) == nodes * (nodes - 1):
        notes.append("Every node touches every other. If these are distances, set those that are too far to 0.")
    return records
