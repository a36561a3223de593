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
from abm.inputs.edge_lists import read_edge_list
from abm.inputs.text import decode

FORMAT = 1  # Of the archive that stands for a graph given in Python.
MOST_NODES = 20_000_000
UNSTATED, VECTOR, HOST = -1, 0, 1
_SPECIES = (
    dict.fromkeys(["host", "human", "person"], HOST) | dict.fromkeys(["vector", "mosquito"], VECTOR) | {"": UNSTATED}
)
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
    np.savez(content := io.BytesIO(), format=FORMAT, **_arrays(graph, "The graph"))
    return Attachment(content.getvalue(), "graph.npz")


def is_markup(file: Attachment) -> str | None:
    """Return "graphml" or "gml" if a file is one of them."""
    start = file.content[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if file.suffix in (".graphml", ".xml") or start.startswith((b"<?xml", b"<graphml", b"<!")):
        return "graphml"
    return "gml" if file.suffix == ".gml" or re.search(rb"(^|[\r\n])\s*graph\s*\[", start) else None


@lru_cache(4)
def read_network(file: Attachment, columns: tuple[int, ...] | None = None) -> Network:
    """Read a network in any of its forms."""
    notes: list[str] = []
    if file.suffix == ".npz":
        arrays = _unpack(file)
    elif form := is_markup(file):
        arrays = _arrays(_parse(file, form), file)
    else:
        labels, pairs, notes = read_edge_list(file, columns)
        arrays = _numbered(labels, pairs, file)
    given, nodes = arrays["edges"], len(arrays["labels"])
    loops = given[:, 0] == given[:, 1]
    packed = np.unique(given[~loops].min(axis=1) << 32 | given[~loops].max(axis=1))
    changes = {
        f"merged {len(given) - loops.sum() - len(packed):,} repeated or reversed edges": len(given) - loops.sum()
        > len(packed),
        f"dropped {loops.sum():,} self-loops": loops.any(),
        "ignored the direction of edges": arrays["directed"],
        "ignored their weights": arrays["weighted"],
    }
    if done := [change for change, happened in changes.items() if happened]:
        notes.append(f"A contact is mutual and counts once, so we {', '.join(done)}.")
    if not (placed := np.isfinite(arrays["positions"]).all(axis=1)).all() and placed.any():
        notes.append(f"Ignored the positions, since {nodes - placed.sum():,} nodes have none.")
    if 0 < (unstated := (arrays["species"] == UNSTATED).sum()) < nodes:
        notes.append(f"{unstated:,} nodes have no species, and get one by space.host_fraction.")
    edges = np.column_stack([packed >> 32, packed & 0xFFFFFFFF])
    return Network(
        _labels(arrays["labels"]),
        edges,
        arrays["species"],
        arrays["positions"][: nodes * placed.all()],
        len(given),
        notes,
    )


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
    number, texts = {label: index for index, label in enumerate(labels)}, list(map(str, labels))
    if max(map(len, texts)) > 200:
        raise InputError(f"{name} has a node whose label is longer than the limit of 200 characters.")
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
    for index, (label, given) in enumerate(graph.nodes(data=True)):
        if given := graph.graph.get("node_default", {}) | given:
            attributes = {str(key).lower(): value for key, value in given.items()}
            if (species := str(attributes.get("species", "")).strip().lower()) not in _SPECIES:
                raise InputError(f"{name}: node {label} has the species {species}, which must be host or vector.")
            arrays["species"][index], arrays["positions"][index] = _SPECIES[species], _position(attributes)
    weighted = any(str(key).lower() in ("weight", "value") for *_, data in graph.edges(data=True) for key in data)
    return arrays | {"directed": graph.is_directed(), "weighted": weighted}


def _position(attributes: Mapping[str, Any]) -> tuple[float, float]:
    if isinstance(attributes.get("graphics"), Mapping):
        attributes = {**attributes["graphics"], **attributes}
    pairs = [(attributes[x], attributes[y]) for x, y in _COORDINATES if x in attributes and y in attributes]
    try:
        x, y = (
            pairs[0]
            if pairs
            else attributes["pos"].strip("()[]").split(",")
            if isinstance(attributes["pos"], str)
            else attributes["pos"]
        )
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan


def _parse(file: Attachment, form: str) -> Any:
    import networkx as nx

    text = decode(file.content, file)
    if form == "graphml" and "<!ENTITY" in text:
        raise InputError(f"{file} declares XML entities, which are never expanded. Save it without them.")
    try:
        if form == "graphml":
            with warnings.catch_warnings(action="ignore"):
                return nx.parse_graphml(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1), force_multigraph=True)
        graph = nx.parse_gml(
            re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+[01]", "", text), count=1),
            label=None,
        )
        labels = nx.get_node_attributes(graph, "label")
        return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph
    except (
        nx.NetworkXException,
        SyntaxError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{file} is not valid {'GraphML' if form == 'graphml' else 'GML'}: {str(error)[:200]}."
        ) from None


def _unpack(file: Attachment) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(file.content), allow_pickle=False) as stored:
            if stored["format"] != FORMAT:
                raise InputError(
                    f"{file} has format {stored['format']}, but this version of dengue-abm reads {FORMAT}."
                )
            arrays = {
                name: stored[name] for name in ("labels", "edges", "species", "positions", "directed", "weighted")
            }
        nodes, edges = len(arrays["labels"]), arrays["edges"]
        if nodes == len(arrays["species"]) and edges.min(initial=0) >= 0 and edges.max(initial=0) < nodes:
            return arrays
    except InputError:
        raise
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
        pass
    raise InputError(f"{file} is not a graph that dengue-abm stored, or is damaged.")
