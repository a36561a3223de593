"""A network in any of its forms, as arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.archives import sheet_inside, unpacked
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import read_cells
from abm.inputs.networks.arrays import holds_arrays, read_arrays
from abm.inputs.networks.edge_lists import has_attribute, read_edge_list, without_remarks
from abm.inputs.networks.gml import read_gml
from abm.inputs.networks.graphml import read_graphml
from abm.inputs.networks.labels import final_labels
from abm.inputs.networks.matrices import read_matrix
from abm.inputs.networks.node_tables import with_node_table
from abm.inputs.networks.records import UNSTATED, Records
from abm.inputs.networks.weights import Name, weighted_edges

_SHEET_OF_EDGES = ".*(edges?|links|edge.?list).*"


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, numbered in the file's order, and their contacts.

    Attributes:
        labels: Whole numbers if all are, and otherwise text.
        edges: Each pair of nodes that touch once, the lower first, in sorted rows.
        species: HOST, VECTOR or UNSTATED.
        positions: An x and a y for each node, or no rows.
        records: The edges as they were given.
        notes: What was left out or chosen.
        weights: One above 0 for each of `edges`, or None if none were asked for.
    """

    labels: NDArray[Any]
    edges: NDArray[np.int64]
    species: NDArray[np.int8]
    positions: NDArray[np.float64]
    records: int
    notes: list[str]
    weights: NDArray[np.float64] | None = None

    @property
    def summary(self) -> str:
        """One line on its size."""
        return f"{len(self.labels):,} nodes and {len(self.edges):,} edges, from {self.records:,} edge records"

    def sites_of(self, nodes: Sequence[Any]) -> NDArray[np.int64]:
        """Return the number of the node with each label, or -1 where there is none. 7 and "7" are the same."""
        texts = [str(node) for node in nodes]
        if self.labels.dtype == object:
            sites = self._index.get_indexer(texts)
            return np.where(sites < 0, self._index.get_indexer([normalize("NFC", text) for text in texts]), sites)
        is_whole = np.array([re.fullmatch(r"(0|-?[1-9]\d{0,18})(\.0)?", text) is not None for text in texts], bool)
        wholes = [int(text.removesuffix(".0")) if known else 0 for text, known in zip(texts, is_whole, strict=True)]
        return np.where(is_whole, self._index.get_indexer(wholes), -1)

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.labels, dtype=self.labels.dtype)


def _markup_of(file: Attachment) -> str | None:
    """Return "GraphML" or "GML" if a file is one of them."""
    start = file.content[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if file.suffix == ".graphml" or re.search(rb"<(\w+:)?graphml", start):
        return "GraphML"
    if file.suffix == ".gml" or re.search(rb'(^|[\r\n"])\s*graph\s*\[', start):
        return "GML"
    return None


def is_network(file: Attachment) -> bool:
    """Say whether a file is plainly meant as a network. An edge list may also look like any other table."""
    return file.suffix in (".npz", ".mtx", ".edges", ".edgelist") or _markup_of(file) is not None


@lru_cache(4)
def read_network(
    file: Attachment,
    columns: tuple[int | str, ...] | None = None,
    sheet: str | None = None,
    nodes: Attachment | None = None,
    weights: Name | None = None,
) -> Network:
    """Read a network. `columns` are the ends of an edge list, and `nodes` is a table beside it."""
    notes: list[str] = []
    records = _records(file, columns, sheet, weights, notes)
    pa.default_memory_pool().release_unused()  # The cells took several times the memory of the edges.
    if nodes:
        records = with_node_table(records, nodes, notes)
    if weights is None:
        edges = _mutual_edges(records, notes)
        sums = None
    else:
        edges, sums = weighted_edges(records, file, notes)
    positions = _complete_positions(records.positions, notes)
    unstated = (records.species == UNSTATED).sum()
    if 0 < unstated < len(records.labels):
        notes.append(f"{unstated:,} nodes have no species, and get one by space.host_fraction.")
    return Network(
        final_labels(records.labels, notes), edges, records.species, positions, len(records.edges), notes, sums
    )


def _records(
    file: Attachment, columns: tuple[int | str, ...] | None, sheet: str | None, weights: Name | None, notes: list[str]
) -> Records:
    inner = unpacked(file, MOST_BYTES_OF_A_SPACE, sheet, "space.sheet", _SHEET_OF_EDGES, notes)
    sheet = sheet_inside(file, sheet)
    form = "an array" if holds_arrays(inner) else _markup_of(inner)
    if form is None:
        prepare = partial(without_remarks, weights=weights)
        grid = read_cells(inner, MOST_BYTES_OF_A_SPACE, sheet, likely_sheet=_SHEET_OF_EDGES, prepare=prepare)
        if has_attribute(inner, weights):
            weights = 3  # The column that `without_remarks` has made of it.
        is_list = bool(columns) or isinstance(weights, int)
        matrix = None if is_list else read_matrix(inner, grid, weights)
        records = matrix or read_edge_list(inner, grid, columns, weights)
        notes.extend(grid.notes)
        return records
    if sheet is not None:
        raise InputError(f"{file} is {form}, so space.sheet has no use.")
    if columns:
        file.doubt(f"it is {form}, so space.columns has no use.")
    if holds_arrays(inner):
        return read_arrays(inner, weights)
    return read_graphml(inner, weights, notes) if form == "GraphML" else read_gml(inner, weights, notes)


def _mutual_edges(records: Records, notes: list[str]) -> NDArray[np.int64]:
    """Return the contacts, and note how they differ from the records."""
    edges, changes = mutual_edges(records.edges)
    if records.directed:
        changes.append("ignored the direction of edges")
    if records.weighted:
        changes.append("ignored their weights")
    if changes:
        hint = " space.weights names the weights to use." if records.weighted else ""
        notes.append(f"A contact is mutual and counts once, so we {', '.join(changes)}.{hint}")
    return edges


def mutual_edges(ends: NDArray[np.integer]) -> tuple[NDArray[np.int64], list[str]]:
    """Return each pair of distinct nodes once, the lower first, in sorted rows; and what that changed, in words."""
    sources, targets = ends.T
    is_pair = sources != targets
    # A pair packed into one number sorts far quicker than a row of two.
    packed = np.minimum(sources, targets, dtype=np.int64)
    packed <<= 32
    packed |= np.maximum(sources, targets)
    packed[~is_pair] = -1
    packed.sort()
    loops = len(packed) - np.count_nonzero(is_pair)
    is_new = np.ones(len(packed), bool)
    is_new[1:] = packed[1:] != packed[:-1]
    is_new[:loops] = False
    packed = packed[is_new]
    changes = []
    if repeats := len(is_new) - loops - len(packed):
        changes.append(f"merged {repeats:,} repeated or reversed edges")
    if loops:
        changes.append(f"dropped {loops:,} self-loops")
    edges = np.empty((len(packed), 2), np.int64)
    np.right_shift(packed, 32, out=edges[:, 0])
    np.bitwise_and(packed, 0xFFFFFFFF, out=edges[:, 1])
    return edges, changes


def _complete_positions(positions: NDArray[np.float64], notes: list[str]) -> NDArray[np.float64]:
    """Return the positions if every node has one, and otherwise no rows."""
    is_placed = np.isfinite(positions[:, 0]) & np.isfinite(positions[:, 1])
    if is_placed.all():
        return positions
    if is_placed.any():
        notes.append(f"Ignored the positions, since {(~is_placed).sum():,} nodes have none.")
    return np.empty((0, 2))
