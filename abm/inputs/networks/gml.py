"""GML. networkx's reader would split 1e-05 in two, and refuses repeated edges and nodes without an id."""

import html
import re
from typing import Any

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.networks.records import Records, names_a_weight, records_of
from abm.inputs.networks.weights import Name, weights_of

Entries = dict[str, list[Any]]
"""The values of each key in a list. A value is a text, or another list."""

_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,30};")


def read_gml(file: Attachment, weights: Name | None, notes: list[str]) -> Records:
    """Return the first graph. Its nodes go by their labels if all have one of their own, and else by their ids."""
    try:
        return _records(file, _entries(file.as_utf8(notes)[0].decode()), weights, notes)
    except SyntaxError as error:
        raise InputError(f"{file} is not valid GML: {str(error)[:200]}.") from None


def _entries(text: str) -> Entries:
    lists: list[Entries] = [{}]
    key = None
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(lists) > 1:
            lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, found.start()) + 1
            raise SyntaxError(f"line {line} has {token[:40]} where a {'value' if key else 'key'} must be")
        else:
            value: Any = {} if token == "[" else _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            lists[-1].setdefault(key, []).append(value)
            if token == "[":
                lists.append(value)
            key = None
    if key or len(lists) > 1:
        raise SyntaxError("it is cut short")
    return lists[0]


def _records(file: Attachment, top: Entries, weights: Name | None, notes: list[str]) -> Records:
    graphs = _lists(top, "graph")
    if not graphs:
        raise SyntaxError("it has no graph")
    if len(graphs) > 1:
        notes.append(f"It holds {len(graphs)} graphs. Took the first.")
    nodes, edges = _lists(graphs[0], "node"), _lists(graphs[0], "edge")
    ids = [_text(node, "id") or f"node {place + 1}" for place, node in enumerate(nodes)]
    if len({*ids}) < len(ids):
        raise SyntaxError("two nodes have the same id")
    labels = [_text(node, "label") for node in nodes]
    label_of = dict(zip(ids, labels if len({*labels} - {None}) == len(ids) else ids, strict=True))
    try:
        pairs = [(label_of[_text(edge, "source")], label_of[_text(edge, "target")]) for edge in edges]  # type: ignore[index]
    except KeyError as error:
        raise SyntaxError(f"an edge has the end {error}, which is no node's id") from None
    records = records_of(
        {label: _attributes(node) for label, node in zip(label_of.values(), nodes, strict=True)}, pairs, file
    )
    records.directed = _text(graphs[0], "directed") == "1"
    records.weighted = names_a_weight({key for edge in edges for key in edge})
    if weights is not None:
        own = [
            {key: value for key, value in _attributes(edge).items() if key not in ("source", "target")}
            for edge in edges
        ]
        records.weights = weights_of(own, weights, file)
    return records


def _lists(entries: Entries, key: str) -> list[Entries]:
    values = entries.get(key, [])
    if not all(isinstance(value, dict) for value in values):
        raise SyntaxError(f"{key} must be followed by a list in square brackets")
    return values


def _text(entries: Entries, key: str) -> str | None:
    values = entries.get(key, [None])
    if len(values) > 1 or isinstance(values[0], dict):
        raise SyntaxError(f"{key} must have a single value")
    return values[0]


def _attributes(node: Entries) -> dict[str, Any]:
    attributes: dict[str, Any] = {key: values[0] if len(values) == 1 else values for key, values in node.items()}
    if isinstance(attributes.get("graphics"), dict):
        attributes["graphics"] = {key: values[0] for key, values in attributes["graphics"].items()}
    return attributes
