"""What the readers make of one of a town's files, in words."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm import inputs
from abm.errors import InputError, listed
from abm.inputs import Attachment
from abm.inspection.tables import ROWS_SHOWN

TOWN_KINDS = ("places", "people", "links", "zones", "flows", "population")
SOURCES_OF_IDS = {"people": "places", "links": "places", "flows": "zones"}


def describe_town_file(
    file: Attachment, kind: str, ids: Attachment | None, sheet: str | None
) -> tuple[list[str], list[str]]:
    """Return lines on a file, and its notes. `ids` has the places or zones that it names, unless it has them itself."""
    if kind == "population":
        found = inputs.read_people_map(file, sheet)
        return [f"A raster of {found.summary}", f"The fullest cell has {found.people.max():,.6g}"], found.notes
    if sheet is not None:
        raise InputError(f"A town's {kind} are in the sheet that is called {kind}, so --sheet has no use.")
    if kind == "places":
        return _places(inputs.read_places(file))
    if kind == "zones":
        return _zones(inputs.read_zones(file))
    if ids is None:
        ids = _as_its_own_source(file, kind)
    if kind == "people":
        return _people(inputs.read_people(file, ids), inputs.read_places(ids).ids)
    if kind == "links":
        return _links(inputs.read_links(file, ids), inputs.read_places(ids).ids)
    return _flows(inputs.read_flows(file, ids), inputs.read_zones(ids).ids)


def _as_its_own_source(file: Attachment, kind: str) -> Attachment:
    """Return a workbook or a zip that has the places or the zones too."""
    source = SOURCES_OF_IDS[kind]
    read = inputs.read_places if source == "places" else inputs.read_zones
    try:
        read(file)
    except InputError:
        raise InputError(
            f"To read {file} as a town's {kind}, add --as {kind} --ids FILE, where FILE has the town's {source}."
        ) from None
    return file


def _places(places: inputs.Places) -> tuple[list[str], list[str]]:
    lines = [f"A town's table of {places.summary}"]
    if places.kinds is not None:
        lines.append(f"Kinds: {_counted(places.kinds)}")
    if places.districts is not None:
        lines.append(f"Districts: {_counted(places.districts)}")
    return [*lines, *_first_positions(places.ids, places.positions)], places.notes


def _zones(zones: inputs.Zones) -> tuple[list[str], list[str]]:
    people = f"People in a zone: from {zones.people.min():,.0f} to {zones.people.max():,.0f}"
    return [f"A town's table of {zones.summary}", people, *_first_positions(zones.ids, zones.positions)], zones.notes


def _people(people: inputs.People, ids: NDArray[Any]) -> tuple[list[str], list[str]]:
    first = zip(ids[people.homes[:ROWS_SHOWN]], ids[people.day_places[:ROWS_SHOWN]], strict=True)
    rows = [f"  home {home}, by day at {day_place}" for home, day_place in first]
    fullest = f"The fullest home has {np.bincount(people.homes).max():,}"
    return [f"A town's table of {people.summary}", fullest, *rows], people.notes


def _links(links: inputs.Links, ids: NDArray[Any]) -> tuple[list[str], list[str]]:
    rows = [f"  {one} - {other}" for one, other in ids[links.pairs[:ROWS_SHOWN]]]
    return [f"A town's table of {links.summary}", *rows], links.notes


def _flows(flows: inputs.Flows, ids: NDArray[Any]) -> tuple[list[str], list[str]]:
    largest = np.argsort(-flows.commuters, kind="stable")[:ROWS_SHOWN]
    rows = [
        f"  {flows.commuters[row]:,.10g} from {ids[flows.origins[row]]} to {ids[flows.destinations[row]]}"
        for row in largest
    ]
    return [f"A town's table of {flows.summary}", "The largest flows:", *rows], flows.notes


def _counted(labels: NDArray[Any]) -> str:
    return listed((f"{label} ({count:,})" for label, count in Counter(labels.tolist()).most_common()), 8)


def _first_positions(ids: NDArray[Any], positions: NDArray[np.float64]) -> Iterator[str]:
    for label, (x, y) in zip(ids[:ROWS_SHOWN], positions[:ROWS_SHOWN], strict=True):
        yield f"  {label} at x = {x:,.1f} m, y = {y:,.1f} m"
