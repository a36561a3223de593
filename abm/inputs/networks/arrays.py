"""Networks that are given in Python, the archive that stands for one, and the files of NumPy and SciPy."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from tokenize import TokenError
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.archives import check_unpacked_size
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import text_cells
from abm.inputs.networks.ends import named_pairs
from abm.inputs.networks.labels import NO_NODE, numbered, numbered_by_text
from abm.inputs.networks.matrices import matrix_records
from abm.inputs.networks.records import Records, bare_records, check_size, names_a_weight, records_of
from abm.inputs.networks.weights import OF_A_MATRIX, Name, as_numbers, attribute_called

FORMAT = 1  # Of the archive.
_STORED = ("labels", "edges", "species", "positions", "directed", "weighted")
_MOST_ATTRIBUTES = 20  # Of the edges of a graph in Python, any of which `space.weights` may name later.
_NPY_MARK = b"\x93NUMPY"
_MATRIX_MARKET_MARK = b"%%MatrixMarket"
_FAULTS = (
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    OSError,
    OverflowError,
    MemoryError,
    RuntimeError,
    SyntaxError,
    TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def attach_graph(graph: Any, weights: Name | None = None) -> Attachment:
    """Return a networkx graph as an archive."""
    defaults = graph.graph.get("node_default", {})
    nodes = {label: defaults | own for label, own in graph.nodes(data=True)}
    if graph.is_multigraph():
        records = records_of(nodes, graph.edges(), "The graph")
        attributes: Iterable[Any] = (data for *_, data in graph.edges(data=True))
    else:
        records = records_of(nodes, [], "The graph")
        records.edges = _edges_of(graph)
        attributes = chain.from_iterable(neighbours.values() for _, neighbours in graph.adjacency())
    records.directed = graph.is_directed()
    names = dict.fromkeys(chain.from_iterable(filter(None, attributes)))
    records.weighted = names_a_weight(names)
    usual = graph.graph.get("edge_default", {})
    kept = sorted(usual | names, key=lambda name: name != weights)[:_MOST_ATTRIBUTES]
    columns = {
        name: as_numbers(data.get(name, usual.get(name)) for *_, data in graph.edges(data=True)) for name in kept
    }
    return _attached(records, columns)


def _edges_of(graph: Any) -> np.ndarray:
    """Return the places of the ends of `graph.edges`, without a step in Python for each."""
    adjacency = dict(graph.adjacency())
    labels = list(graph)
    degrees = [len(adjacency[label]) for label in labels]
    sources = np.repeat(np.arange(len(labels)), degrees)
    neighbours = chain.from_iterable(adjacency[label] for label in labels)
    if all(type(label) is int and abs(label) < 2**53 for label in labels):  # Arrow finds these several times quicker.
        targets = pc.index_in(np.fromiter(neighbours, np.int64, len(sources)), pa.array(labels)).to_numpy()
    else:
        number = {label: place for place, label in enumerate(labels)}
        targets = np.fromiter(map(number.__getitem__, neighbours), np.int64, len(sources))
    edges = np.column_stack([sources, targets])
    return edges if graph.is_directed() else edges[sources <= targets]


def attach_matrix(matrix: Any, weights: Name | None = None) -> Attachment:
    """Return an adjacency matrix, of NumPy or of SciPy, as an archive."""
    records = matrix_records(matrix, "The matrix", weights)
    return _attached(records, {OF_A_MATRIX: records.weights})


def attach_edges(edges: Any, weights: Name | None = None) -> Attachment:
    """Return pairs of labels, in an array, a list or a DataFrame, as an archive. A third of each may be its weight."""
    columns: dict[Any, Any] = {}
    if hasattr(edges, "iloc") and edges.ndim == 2:
        edges, columns = _split_frame(edges, weights)
    try:
        rows = edges if hasattr(edges, "shape") else list(edges)
        if weights is not None and not hasattr(rows, "iloc") and len(rows) and len(rows[0]) == 3:
            rows, columns = _split_triples(rows, weights)
        pairs = np.asarray(rows)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("The edges must be pairs of labels, in an array, a list or a DataFrame.") from None
    records = _pair_records(pairs, "The array of edges")
    records.weighted = names_a_weight(columns)
    return _attached(records, columns)


def _split_frame(table: Any, weights: Name | None) -> tuple[Any, dict[Any, Any]]:
    """Return the two columns of ends, and the others as numbers."""
    names = list(map(str, table.columns))
    if isinstance(weights, int) and str(weights) not in names and 0 < weights <= len(names):
        names[weights - 1] = str(weights)
    named = named_pairs(["" if name == str(weights) else name for name in names])
    others = [place for place, name in enumerate(names) if name != str(weights)]
    if len(named) != 1 and len(others) != 2:
        advice = "Give only those two columns, and any weights."
        if len(others) < 2:
            advice = "If they are in its index, call reset_index()."
        raise InputError(f"The ends of the edges could be any of {listed(names[place] for place in others)}. {advice}")
    ends = list(named[0] if named else others)
    rest = {name: table.iloc[:, place] for place, name in enumerate(names) if place not in ends}
    is_numeric = {name: column.dtype.kind in "biuf" for name, column in rest.items()}
    columns = {name: column.to_numpy(float, na_value=np.nan) for name, column in rest.items() if is_numeric[name]}
    if str(weights) in rest and not is_numeric[str(weights)]:
        columns[str(weights)] = as_numbers(rest[str(weights)])
    return table.iloc[:, ends], columns


def _split_triples(rows: Any, weights: Name) -> tuple[Any, dict[Any, Any]]:
    """The third is a number, or as in networkx a dict that holds it."""
    if isinstance(weights, int) and weights != 3:
        raise InputError(f"space.weights is {weights}, but in rows of three the weight is the third.")
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf":
        return rows[:, :2], {weights: rows[:, 2].astype(float)}
    thirds = (third.get(weights) if isinstance(third, Mapping) else third for _, _, third in rows)
    return [(one, other) for one, other, _ in rows], {weights: as_numbers(thirds)}


def _pair_records(pairs: np.ndarray, name: object) -> Records:
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError(
            f"{name} has the shape {pairs.shape}, but needs a row for each edge, and two columns. "
            "A matrix goes in space.graph, and a third and last column needs space.weights."
        )
    if pairs.dtype.kind == "f":
        if not (np.abs(pairs) < 2**53).all() or (pairs % 1).any():
            raise InputError(f"{name} has a label that is missing, or is a number but not a whole one.")
        pairs = pairs.astype(np.int64)
    if pairs.dtype.kind in "iu" and pairs.max() < 2**63:
        return bare_records(*numbered(pairs.astype(np.int64, order="C")), name)
    sources, targets = (
        text_cells(["" if str(label) in ("None", "<NA>") else str(label) for label in column]) for column in pairs.T
    )
    labels, edges = numbered_by_text(sources, targets, name)
    if edges.min() == NO_NODE:
        raise InputError(f"{name} lacks an end in row {edges.min(axis=1).argmin()}.")
    return bare_records(labels.astype(str), edges, name)


def _attached(records: Records, columns: Mapping[Any, Any]) -> Attachment:
    """`columns` are numbers for the edges, by name."""
    arrays = {name: getattr(records, name) for name in _STORED}
    if columns := {str(name): values for name, values in columns.items() if not np.isnan(values).all()}:
        arrays |= {"attributes": np.array(list(columns)), "values": np.array(list(columns.values()))}
    content = io.BytesIO()
    np.savez(content, format=FORMAT, **arrays)
    return Attachment(content.getvalue(), "graph.npz")


def holds_arrays(file: Attachment) -> bool:
    """Say whether a file is an archive of NumPy's or SciPy's, a single array, or in the Matrix Market's form."""
    return file.suffix == ".npz" or file.content.startswith((_NPY_MARK, _MATRIX_MARKET_MARK))


def read_arrays(file: Attachment, weights: Name | None) -> Records:
    """Read such a file."""
    try:
        if file.content.startswith(_MATRIX_MARKET_MARK):
            return _matrix_market(file, weights)
        if not file.content.startswith(_NPY_MARK):
            return _archived(file, weights)
        array = np.load(io.BytesIO(file.content), allow_pickle=False)
        return _single_array(array, file, weights)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            f"{file} is not a graph that dengue-abm stored, nor a matrix, or is damaged: {str(error)[:100]}"
        ) from None


def _single_array(array: np.ndarray, file: Attachment, weights: Name | None) -> Records:
    if array.shape[1:] == (3,) and weights == 3:
        return replace(_pair_records(array[:, :2], file), weights=as_numbers(array[:, 2]))
    if array.shape[1:] != (2,):
        return matrix_records(array, file, weights)
    if weights is not None:
        raise InputError(f"{file} has only the two ends of each edge, and so no weights.")
    return _pair_records(array, file)


def _matrix_market(file: Attachment, weights: Name | None) -> Records:
    from scipy.io import mminfo, mmread  # noqa: PLC0415  # A heavy library, for this form only.

    content = file.content.rstrip() + b"\n"
    rows, _, entries, *_ = mminfo(io.BytesIO(content))
    check_size(rows, 0, file)
    if entries > len(content) or b"\0" in content:
        raise ValueError(f"it cannot hold the {entries:,} entries that it states")
    return matrix_records(mmread(io.BytesIO(content), spmatrix=False), file, weights, np.arange(1, rows + 1))


def _archived(file: Attachment, weights: Name | None) -> Records:
    check_unpacked_size(file, max(MOST_BYTES_OF_A_SPACE, len(file.content)))
    with np.load(io.BytesIO(file.content), allow_pickle=False) as stored:
        if "shape" in stored:
            from scipy.sparse import load_npz  # noqa: PLC0415  # A heavy library, for this form only.

            check_size(int(stored["shape"].max()), 0, file)
            matrix = load_npz(io.BytesIO(file.content))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
            return matrix_records(matrix, file, weights)
        if stored["format"] != FORMAT:
            raise InputError(f"{file} has format {stored['format']}, but this version of dengue-abm reads {FORMAT}.")
        records = Records(**{name: stored[name] for name in _STORED})
        if weights is not None:
            names = stored["attributes"].tolist() if "attributes" in stored else []
            place = names.index(attribute_called(weights, names, file))
            records.weights = stored["values"][place].astype(float).reshape(len(records.edges))
    nodes = len(records.labels)
    is_whole = records.positions.shape == (nodes, 2) and len(records.species) == nodes and records.edges.shape[1] == 2
    if not is_whole or records.edges.min(initial=0) < 0 or records.edges.max(initial=0) >= nodes:
        raise ValueError("its arrays do not fit together")
    return records
