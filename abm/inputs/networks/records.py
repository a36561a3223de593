"""A network as its source gives it, before its edges are made mutual."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError

MOST_NODES = 20_000_000
LONGEST_LABEL = 200
UNSTATED, VECTOR, HOST = -1, 0, 1
COORDINATES = (
    ("x", "y"),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("coord_x", "coord_y"),
    ("lng", "lat"),
    ("long", "lat"),
)
_SPECIES = {"host": HOST, "human": HOST, "person": HOST, "vector": VECTOR, "mosquito": VECTOR, "": UNSTATED}


@dataclass(eq=False)
class Records:
    """Nodes, and edges between their places in `labels`. All but the last attribute are arrays of a stored graph.

    Attributes:
        labels: Whole numbers or text.
        edges: A row for each record, with loops and repeats.
        species: HOST, VECTOR or UNSTATED.
        positions: An x and a y for each node, which may be NaN.
        directed: Whether the source gave the edges a direction.
        weighted: Whether it gave them weights.
        weights: Those of the edges, if the user has asked for any. They may be NaN or out of range.
    """

    labels: NDArray[Any]
    edges: NDArray[np.integer]
    species: NDArray[np.int8]
    positions: NDArray[np.float64]
    directed: bool = False
    weighted: bool = False
    weights: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))


def check_size(nodes: int, longest_label: int, name: object) -> None:
    """Refuse a network that is past a limit."""
    if not 0 < nodes <= MOST_NODES:
        raise InputError(f"{name} has {nodes:,} nodes, but must have from 1 to {MOST_NODES:,}.")
    if longest_label > LONGEST_LABEL:
        raise InputError(f"{name} has a node whose label is longer than the limit of {LONGEST_LABEL} characters.")


def bare_records(labels: NDArray[Any], edges: NDArray[np.integer], name: object) -> Records:
    """Return records in which the nodes have nothing but labels."""
    check_size(len(labels), 0, name)
    return Records(labels, edges, np.full(len(labels), UNSTATED, np.int8), np.full((len(labels), 2), np.nan))


def records_of(nodes: Mapping[Any, Mapping[Any, Any]], pairs: Iterable[tuple[Any, Any]], name: object) -> Records:
    """Return the records of some nodes, each with its attributes, and of pairs of their labels."""
    texts = list(map(str, nodes))
    check_size(len(texts), max(map(len, texts), default=0), name)
    number = {label: place for place, label in enumerate(nodes)}
    labels = np.array(texts if len(set(texts)) == len(texts) else list(map(repr, nodes)))
    edges = np.fromiter((number[end] for pair in pairs for end in pair), np.int64).reshape(-1, 2)
    records = bare_records(labels, edges, name)
    for place, (label, own) in enumerate(nodes.items()):
        if own:
            attributes = {str(key).lower(): value for key, value in own.items()}
            records.species[place] = species_of(attributes.get("species", ""), f"{name}: node {label}")
            records.positions[place] = _position(attributes)
    return records


def species_of(word: object, who: str) -> int:
    """Return HOST, VECTOR or UNSTATED."""
    species = str(word).strip().lower()
    if species not in _SPECIES:
        raise InputError(f"{who} has the species {species[:60]}, which must be host or vector.")
    return _SPECIES[species]


def names_a_weight(keys: Iterable[Any]) -> bool:
    """Say whether a weight is among the attributes of edges."""
    return any(str(key).lower() in ("weight", "value") for key in keys)


def _position(attributes: Mapping[str, Any]) -> tuple[float, float]:
    if isinstance(attributes.get("graphics"), Mapping):
        attributes = {**attributes["graphics"], **attributes}
    try:
        x, y = _coordinates(attributes)
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan


def _coordinates(attributes: Mapping[str, Any]) -> Any:
    for x, y in COORDINATES:
        if x in attributes and y in attributes:
            return attributes[x], attributes[y]
    position = attributes["pos"]
    return position.strip("()[]").split(",") if isinstance(position, str) else position
