"""GraphML. networkx's reader would drop nested graphs and the defaults of keys for all elements."""

import re
from itertools import combinations
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.networks.records import Records, names_a_weight, records_of
from abm.inputs.networks.weights import Name, weights_of

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_MOST_ENDS_OF_A_HYPEREDGE = 1000


def read_graphml(file: Attachment, weights: Name | None, notes: list[str]) -> Records:
    """Return the first graph, with all that is nested in it."""
    root = _root(file, notes)
    graphs = root.findall("graph")
    if root.tag != "graphml" or not graphs:
        raise InputError(f"{file} is not valid GraphML: it has no graph inside an element graphml.")
    if len(graphs) > 1:
        others = listed(graph.get("id", "one without an id") for graph in graphs[1:])
        notes.append(f"It holds {len(graphs)} graphs. Took the first, and not {others}.")
    graph = graphs[0]
    if graph.find(".//locator") is not None:
        file.doubt("it points to a graph in another file, which is never opened. Save it as one file.")
    names = {key.get("id"): key.get("attr.name") or key.get("id") for key in root.findall("key")}
    defaults = _defaults(root, names, "node")
    pairs = _pairs(file, graph, notes)
    touched = dict.fromkeys(end for pair in pairs for end in pair)
    nodes = {}
    groups = []
    for node in graph.iter("node"):
        label = _required(file, node, "id")
        if label in nodes:
            file.doubt(f"it is not valid GraphML, since it has the node {label[:60]} twice.")
        if label not in touched and node.find("graph/node") is not None:
            groups.append(label)
        else:
            nodes[label] = defaults | _attributes(node, names)
    if groups:
        notes.append(f"Took the nodes nested inside {listed(groups)}, which are groups and no agents themselves.")
    elif graph.find(".//graph/node") is not None:
        notes.append("Took the nodes of its nested graphs too. A group that has an edge of its own is one more agent.")
    if undeclared := [label for label in touched if label not in nodes]:
        notes.append(f"Its edges name nodes that it does not declare, which are added: {listed(undeclared)}.")
    records = records_of(nodes | dict.fromkeys(undeclared, defaults), pairs, file)
    records.directed = any(
        edge.get("directed", str(part.get("edgedefault") == "directed")).lower() in ("true", "1")
        for part in graph.iter("graph")
        for edge in part.findall("edge")
    )
    records.weighted = names_a_weight({names.get(data.get("key")) for data in graph.iterfind(".//edge/data")})
    if weights is not None:
        if graph.find(".//hyperedge") is not None:
            raise InputError(f"{file} has hyperedges, which can have no weights. Save each pair as an edge.")
        usual = _defaults(root, names, "edge")
        records.weights = weights_of([usual | _attributes(edge, names) for edge in graph.iter("edge")], weights, file)
    return records


def _defaults(root: Element, names: dict[Any, Any], element: str) -> dict[Any, Any]:
    keys = [key for key in root.findall("key[default]") if key.get("for", "all") in (element, "all")]
    return {names[key.get("id")]: key.findtext("default") for key in keys}


def _root(file: Attachment, notes: list[str]) -> Element:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*(<\?xml.*?\?>)?", "", _text(file, notes), count=1, flags=re.DOTALL))
    except DefusedXmlException:
        raise InputError(f"{file} declares XML entities, which are never expanded. Save it without them.") from None
    except SyntaxError as error:  # ParseError is one, but defusedxml has had a class of its own.
        raise InputError(f"{file} is not valid GraphML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(file: Attachment, notes: list[str]) -> str:
    """The declared encoding holds, unless an editor has since saved the file as Unicode."""
    declared = _DECLARED_ENCODING.match(file.content)
    for codec in ("utf-8", declared[1].decode()) if declared else ():
        try:
            return file.content.decode(codec).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
        except (UnicodeError, LookupError):
            continue
    return file.as_utf8(notes)[0].decode()


def _pairs(file: Attachment, graph: Element, notes: list[str]) -> list[tuple[str, str]]:
    pairs = [(_required(file, edge, "source"), _required(file, edge, "target")) for edge in graph.iter("edge")]
    hyperedges = [
        [_required(file, end, "node") for end in each.findall("endpoint")] for each in graph.iter("hyperedge")
    ]
    if max(map(len, hyperedges), default=0) > _MOST_ENDS_OF_A_HYPEREDGE:
        raise InputError(f"{file} has a hyperedge of more than the limit of {_MOST_ENDS_OF_A_HYPEREDGE:,} nodes.")
    if hyperedges:
        notes.append(f"In each of its {len(hyperedges):,} hyperedges, every node touches every other.")
    return pairs + [pair for ends in hyperedges for pair in combinations(ends, 2)]


def _required(file: Attachment, element: Element, name: str) -> str:
    if (value := element.get(name)) is None:
        raise InputError(f"{file} is not valid GraphML: an element {element.tag} has no {name}.")
    return value


def _attributes(node: Element, names: dict[Any, Any]) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    for data in node.findall("data"):
        if (geometry := data.find(".//Geometry")) is not None:  # As yEd writes it.
            attributes["graphics"] = geometry.attrib
        elif data.text is not None:
            attributes[str(names.get(data.get("key"), data.get("key")))] = data.text
    return attributes
