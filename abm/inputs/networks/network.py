"""Networks from networkx, GraphML, GML or an edge list, as arrays."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.networks.edge_lists import read_edge_list
from abm.inputs.text import decode

FORMAT = 1  # Of the archive that stands for a graph given in Python.
MOST_NODES = 20_000_000
UNSTATED, VECTOR, HOST = -1, 0, 1
_LONGEST_LABEL = 200
_SPECIES = {"host": HOST, "human": HOST, "person": HOST, "vector": VECTOR, "mosquito": VECTOR, "": UNSTATED}
_STORED_ARRAYS = ("labels", "edges", "species", "positions", "directed", "weighted")
_FAULTS_OF_A_PARSER = (SyntaxError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
_COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("coord_x", "coord_y"))


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, numbered in the file's order, and their contacts.

    Attributes:
        labels: Whole numbers if all are, and otherwise text.
        edges: Each pair of nodes that touch once, the lower first.
        species: HOST, VECTOR or UNSTATED.
        positions: An x and a y for each node, or no rows.
        records: The edges as they were given.
        notes: What was left out or chosen.
    """

    labels: NDArray[Any]
    edges: NDArray[np.int64]
    species: NDArray[np.int8]
    positions: NDArray[np.float64]
    records: int
    notes: list[str]

    @property
    def summary(self) -> str:
        """One line on its size."""
        return f"{len(self.labels):,} nodes and {len(self.edges):,} edges, from {self.records:,} edge records"


def attach_graph(graph: Any) -> Attachment:
    """Return a networkx graph as a NumPy archive."""
    content = io.BytesIO()
    np.savez(content, format=FORMAT, **_arrays(graph, "The graph"))
    return Attachment(content.getvalue(), "graph.npz")


def _markup_of(file: Attachment) -> str | None:
    """Return "GraphML" or "GML" if a file is one of them."""
    start = file.content[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if file.suffix in (".graphml", ".xml") or start.startswith((b"<?xml", b"<graphml", b"<!")):
        return "GraphML"
    if file.suffix == ".gml" or re.search(rb"(^|[\r\n])\s*graph\s*\[", start):
        return "GML"
    return None


def is_network(file: Attachment) -> bool:
    """Say whether a file is plainly meant as a network. An edge list may also look like any other table."""
    return file.suffix in (".npz", ".edges", ".edgelist") or _markup_of(file) is not None


@lru_cache(4)
def read_network(file: Attachment, columns: tuple[int, ...] | None = None) -> Network:
    """Read a network in any of its forms."""
    notes: list[str] = []
    if file.suffix == ".npz":
        arrays = _unpack(file)
    elif form := _markup_of(file):
        arrays = _arrays(_parse(file, form), file)
    else:
        labels, pairs, notes = read_edge_list(file, columns)
        arrays = _numbered(labels, pairs, file)
    edges = _mutual_edges(arrays, notes)
    positions = _complete_positions(arrays["positions"], notes)
    unstated = (arrays["species"] == UNSTATED).sum()
    if 0 < unstated < len(arrays["labels"]):
        notes.append(f"{unstated:,} nodes have no species, and get one by space.host_fraction.")
    return Network(_labels(arrays["labels"]), edges, arrays["species"], positions, len(arrays["edges"]), notes)


def _mutual_edges(arrays: dict[str, Any], notes: list[str]) -> NDArray[np.int64]:
    """Return each pair of distinct nodes once, the lower first."""
    given = arrays["edges"]
    is_loop = given[:, 0] == given[:, 1]
    pairs = given[~is_loop]
    # A pair packed into one number sorts far quicker than a row of two.
    packed = np.unique(pairs.min(axis=1) << 32 | pairs.max(axis=1))
    changes = []
    if len(pairs) > len(packed):
        changes.append(f"merged {len(pairs) - len(packed):,} repeated or reversed edges")
    if is_loop.any():
        changes.append(f"dropped {is_loop.sum():,} self-loops")
    if arrays["directed"]:
        changes.append("ignored the direction of edges")
    if arrays["weighted"]:
        changes.append("ignored their weights")
    if changes:
        notes.append(f"A contact is mutual and counts once, so we {', '.join(changes)}.")
    return np.column_stack([packed >> 32, packed & 0xFFFFFFFF])


def _complete_positions(positions: NDArray[np.float64], notes: list[str]) -> NDArray[np.float64]:
    """Return the positions if every node has one, and otherwise no rows."""
    is_placed = np.isfinite(positions).all(axis=1)
    if is_placed.all():
        return positions
    if is_placed.any():
        notes.append(f"Ignored the positions, since {(~is_placed).sum():,} nodes have none.")
    return positions[:0]


def _labels(texts: NDArray[np.str_]) -> NDArray[Any]:
    try:
        numbers = texts.astype(np.int64)
        if (numbers.astype(str) == texts).all():
            return numbers
    except (ValueError, OverflowError):
        pass
    return texts.astype(object)


def _numbered(labels: Any, pairs: Any, name: object) -> dict[str, Any]:
    if not 0 < len(labels) <= MOST_NODES:
        raise InputError(f"{name} has {len(labels):,} nodes, but must have from 1 to {MOST_NODES:,}.")
    number = {label: index for index, label in enumerate(labels)}
    texts = list(map(str, labels))
    if max(map(len, texts)) > _LONGEST_LABEL:
        raise InputError(f"{name} has a node whose label is longer than the limit of {_LONGEST_LABEL} characters.")
    return {
        "labels": np.array(texts if len(set(texts)) == len(texts) else list(map(repr, labels))),
        "edges": np.fromiter((number[end] for pair in pairs for end in pair), np.int64).reshape(-1, 2),
        "species": np.full(len(labels), UNSTATED, np.int8),
        "positions": np.full((len(labels), 2), np.nan),
        "directed": False,
        "weighted": False,
    }


def _arrays(graph: Any, name: object) -> dict[str, Any]:
    arrays = _numbered(graph.nodes, graph.edges(), name)
    defaults = graph.graph.get("node_default", {})
    for index, (label, own) in enumerate(graph.nodes(data=True)):
        if not defaults and not own:
            continue
        attributes = {str(key).lower(): value for key, value in (defaults | own).items()}
        species = str(attributes.get("species", "")).strip().lower()
        if species not in _SPECIES:
            raise InputError(f"{name}: node {label} has the species {species}, which must be host or vector.")
        arrays["species"][index] = _SPECIES[species]
        arrays["positions"][index] = _position(attributes)
    weighted = any(str(key).lower() in ("weight", "value") for *_, data in graph.edges(data=True) for key in data)
    return arrays | {"directed": graph.is_directed(), "weighted": weighted}


def _position(attributes: Mapping[str, Any]) -> tuple[float, float]:
    if isinstance(attributes.get("graphics"), Mapping):
        attributes = {**attributes["graphics"], **attributes}
    try:
        x, y = _coordinates(attributes)
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan


def _coordinates(attributes: Mapping[str, Any]) -> Any:
    for x, y in _COORDINATES:
        if x in attributes and y in attributes:
            return attributes[x], attributes[y]
    position = attributes["pos"]
    return position.strip("()[]").split(",") if isinstance(position, str) else position


def _parse(file: Attachment, form: str) -> Any:
    """Return a multigraph, so that a repeated edge is no error."""
    import networkx as nx  # noqa: PLC0415  # A heavy library, which edge lists do without.

    text = decode(file.content, file)
    if form == "GraphML" and "<!ENTITY" in text:
        raise InputError(f"{file} declares XML entities, which are never expanded. Save it without them.")
    try:
        if form == "GraphML":
            with warnings.catch_warnings(action="ignore"):
                return nx.parse_graphml(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1), force_multigraph=True)
        text = re.sub(r"\bmultigraph\s+[01]", "", text)
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
        graph = nx.parse_gml(text, label=None)
        labels = nx.get_node_attributes(graph, "label")
        return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph
    except (nx.NetworkXException, *_FAULTS_OF_A_PARSER) as error:
        raise InputError(f"{file} is not valid {form}: {str(error)[:200]}.") from None


def _unpack(file: Attachment) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(file.content), allow_pickle=False) as stored:
            if stored["format"] != FORMAT:
                raise InputError(
                    f"{file} has format {stored['format']}, but this version of dengue-abm reads {FORMAT}."
                )
            arrays = {name: stored[name] for name in _STORED_ARRAYS}
        nodes = len(arrays["labels"])
        edges = arrays["edges"]
        if nodes == len(arrays["species"]) and edges.min(initial=0) >= 0 and edges.max(initial=0) < nodes:
            return arrays
    except InputError:
        raise
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
        pass
    raise InputError(f"{file} is not a graph that dengue-abm stored, or is damaged.")
