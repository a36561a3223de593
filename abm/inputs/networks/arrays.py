"""Networks that are given in Python, the archive that stands for one, and the files of NumPy and SciPy."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import fields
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

FORMAT = 1  # Of the archive.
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


def attach_graph(graph: Any) -> Attachment:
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
    records.weighted = names_a_weight(set(chain.from_iterable(filter(None, attributes))))
    return _attached(records)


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


def attach_matrix(matrix: Any) -> Attachment:
    """Return an adjacency matrix, of NumPy or of SciPy, as an archive."""
    return _attached(matrix_records(matrix, "The matrix"))


def attach_edges(edges: Any) -> Attachment:
    """Return pairs of labels, in an array, a list or a DataFrame, as an archive."""
    if hasattr(edges, "iloc") and edges.ndim == 2:
        names = list(map(str, edges.columns))
        named = named_pairs(names)
        if len(named) != 1 and len(names) != 2:
            raise InputError(f"The ends of the edges could be any of {listed(names)}. Give only those two columns.")
        edges = edges.iloc[:, list(named[0] if named else (0, 1))]
    try:
        pairs = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError):
        raise InputError("The edges must be pairs of labels, in an array, a list or a DataFrame.") from None
    return _attached(_pair_records(pairs, "The array of edges"))


def _pair_records(pairs: np.ndarray, name: object) -> Records:
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError(
            f"{name} has the shape {pairs.shape}, but needs a row for each edge, and two columns. "
            "A matrix goes in space.graph."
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


def _attached(records: Records) -> Attachment:
    content = io.BytesIO()
    np.savez(content, format=FORMAT, **vars(records))
    return Attachment(content.getvalue(), "graph.npz")


def holds_arrays(file: Attachment) -> bool:
    """Say whether a file is an archive of NumPy's or SciPy's, a single array, or in the Matrix Market's form."""
    return file.suffix == ".npz" or file.content.startswith((_NPY_MARK, _MATRIX_MARKET_MARK))


def read_arrays(file: Attachment) -> Records:
    """Read such a file."""
    try:
        if file.content.startswith(_MATRIX_MARKET_MARK):
            return _matrix_market(file)
        if not file.content.startswith(_NPY_MARK):
            return _archived(file)
        array = np.load(io.BytesIO(file.content), allow_pickle=False)
        return _pair_records(array, file) if array.shape[1:] == (2,) else matrix_records(array, file)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            f"{file} is not a graph that dengue-abm stored, nor a matrix, or is damaged: {str(error)[:100]}"
        ) from None


def _matrix_market(file: Attachment) -> Records:
    from scipy.io import mminfo, mmread  # noqa: PLC0415  # A heavy library, for this form only.

    content = file.content.rstrip() + b"\n"
    rows, _, entries, *_ = mminfo(io.BytesIO(content))
    check_size(rows, 0, file)
    if entries > len(content) or b"\0" in content:
        raise ValueError(f"it cannot hold the {entries:,} entries that it states")
    return matrix_records(mmread(io.BytesIO(content), spmatrix=False), file, np.arange(1, rows + 1))


def _archived(file: Attachment) -> Records:
    check_unpacked_size(file, max(MOST_BYTES_OF_A_SPACE, len(file.content)))
    with np.load(io.BytesIO(file.content), allow_pickle=False) as stored:
        if "shape" in stored:
            from scipy.sparse import load_npz  # noqa: PLC0415  # A heavy library, for this form only.

            check_size(int(stored["shape"].max()), 0, file)
            matrix = load_npz(io.BytesIO(file.content))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
            return matrix_records(matrix, file)
        if stored["format"] != FORMAT:
            raise InputError(f"{file} has format {stored['format']}, but this version of dengue-abm reads {FORMAT}.")
        records = Records(**{field.name: stored[field.name] for field in fields(Records)})
    nodes = len(records.labels)
    is_whole = records.positions.shape == (nodes, 2) and len(records.species) == nodes and records.edges.shape[1] == 2
    if not is_whole or records.edges.min(initial=0) < 0 or records.edges.max(initial=0) >= nodes:
        raise ValueError("its arrays do not fit together")
    return records
