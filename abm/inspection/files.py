"""What the readers make of a file, in words."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from abm.errors import InputError
from abm.inputs import (
    MEGABYTE,
    MOST_BYTES_OF_A_SPACE,
    MOST_BYTES_OF_A_TABLE,
    Attachment,
    Network,
    NoDatesError,
    Table,
    TableOptions,
    age_table_in,
    is_network,
    is_raster,
    read_cells,
    read_host_map,
    read_network,
    sheet_inside,
    town_table_in,
    unpacked,
)
from abm.inspection.ages import AGE_KINDS, describe_age_file
from abm.inspection.spaces import describe_network, describe_raster
from abm.inspection.tables import ROWS_SHOWN, describe_table
from abm.inspection.towns import SOURCES_OF_IDS, TOWN_KINDS, describe_town_file
from abm.scenario import FILE_KEYS, Scenario, data_of, geography_of

KINDS = ("table", *AGE_KINDS, "network", "raster", "scenario", *TOWN_KINDS)

Ends = tuple[int | str, ...] | None


def describe_inputs(scenario: Scenario) -> Iterator[str]:
    """Yield a line on each file that a scenario reads."""
    for key in FILE_KEYS:
        if scenario[key] and key != "space.nodes":  # That is a part of its network.
            yield f"{scenario[key]}: {data_of(scenario, key).summary}"


def describe(
    path: Path,
    kind: str | None,
    options: TableOptions,
    by: str | None,
    ends: Ends,
    nodes: Path | None,
    weights: int | str | None,
    ids: Path | None,
    rain: str | None,
) -> Iterator[str]:
    """Yield lines on a file. Without a `kind`, the options decide, or else its name and content."""
    if kind not in (None, *KINDS):
        raise InputError(f"--as is {kind}, but must be one of {', '.join(KINDS)}.")
    asked = {kind} if kind else set()
    if not kind and path.suffix.lower() == ".toml":
        asked.add("scenario")
    if by is not None and rain is not None:
        raise InputError("--by is for cases and --rain for weather, so give only one.")
    is_for_dates = (
        by is not None or rain is not None or replace(options, sheet=None, where=None, year=None) != TableOptions()
    )
    chooses_rows = options.where is not None or options.year is not None
    if is_for_dates or (chooses_rows and kind not in AGE_KINDS):
        asked.add("table")
    if ends or nodes or weights:
        asked.add("network")
    if len(asked) > 1:
        raise InputError(
            f"Some options are for a {' and some for a '.join(sorted(asked))}, but {path.name} can only be one."
        )
    may_be_by_age = kind is None and chooses_rows and not is_for_dates
    kind = asked.pop() if asked else None
    if ids and kind not in SOURCES_OF_IDS:
        raise InputError("--ids goes with --as people, --as links or --as flows.")
    if kind == "scenario":
        scenario = Scenario.load(path)
        space = geography_of(scenario).name
        yield f"A scenario of {scenario.sites:,} agents in a {space} space, for {scenario.days:,} days"
        yield from describe_inputs(scenario)
        return
    file = Attachment.read(path, MOST_BYTES_OF_A_SPACE)
    if may_be_by_age:
        kind = age_table_in(file, options) or kind
    if kind is None:
        sheet = sheet_inside(file, options.sheet)
        file = unpacked(file, MOST_BYTES_OF_A_SPACE, options.sheet)
        options = TableOptions(sheet=sheet)
        kind = "raster" if is_raster(file) else "network" if is_network(file) else None
    if kind is None:
        yield from _by_header(file, options)
    elif kind in TOWN_KINDS:
        yield from _of_a_town(file, kind, Attachment.read(ids, MOST_BYTES_OF_A_SPACE) if ids else None, options.sheet)
    elif kind in AGE_KINDS:
        yield from _by_age(file, kind, options)
    elif kind == "raster":
        found = read_host_map(file, member=options.sheet)
        yield from [*describe_raster(found), *_noted(found.notes)]
    elif kind == "network":
        node_table = Attachment.read(nodes, MOST_BYTES_OF_A_SPACE) if nodes else None
        yield from _network(read_network(file, ends, options.sheet, node_table, weights))
    else:
        yield from _table(file, options, by, rain)


def _by_header(file: Attachment, options: TableOptions) -> Iterator[str]:
    kind = town_table_in(file, options.sheet)
    if kind and kind != "flows":
        yield from _of_a_town(file, kind, None, options.sheet)
        return
    if kind is None and (age_kind := age_table_in(file, options)):
        yield from _by_age(file, age_kind, options)
        return
    yield from _table_or_edges(file, options)
    if kind == "flows":
        yield "Note: To read it as a town's commuters, add --as flows --ids FILE, where FILE has the town's zones."


def _of_a_town(file: Attachment, kind: str, ids: Attachment | None, sheet: str | None) -> list[str]:
    lines, notes = describe_town_file(file, kind, ids, sheet)
    return [*lines, *_noted(notes)]


def _by_age(file: Attachment, kind: str, options: TableOptions) -> list[str]:
    lines, notes = describe_age_file(file, kind, options)
    return [*lines, *_noted(notes)]


def _table(file: Attachment, options: TableOptions, by: str | None = None, rain: str | None = None) -> list[str]:
    if len(file.content) > MOST_BYTES_OF_A_TABLE:
        raise InputError(f"{file} is larger than the limit of {MOST_BYTES_OF_A_TABLE // MEGABYTE} MB for a table.")
    table = Table(file, options)
    return [*describe_table(table, by, rain), *_noted(table.notes)]


def _table_or_edges(file: Attachment, options: TableOptions) -> Iterator[str]:
    try:
        yield from _table(file, options)
        return
    except InputError as error:
        as_table = error
    try:
        network = read_network(file, None, options.sheet)
        if np.bincount(network.edges.ravel()).max(initial=0) < 2:
            raise InputError(f"{file}: no node would have two edges. If it is one, add --as network.")
    except InputError as as_network:
        if not isinstance(as_table, NoDatesError):
            raise as_table from None
        rows = read_cells(file, MOST_BYTES_OF_A_SPACE, options.sheet).part(0, ROWS_SHOWN).rows()
        shown = "".join(f"\n  {' | '.join(cell[:24] for cell in row.cells[:8])}" for row in rows)
        raise InputError(
            f"I do not know what this is.\nAs a table: {as_table}\nAs a network: "
            f"{as_network}\nIts first rows, as read:{shown}"
        ) from None
    if not isinstance(as_table, NoDatesError) and "limit" not in str(as_table):
        raise InputError(f"{as_table} If it is an edge list, add --as network.")
    yield from _network(network)
    yield "Note: Read as a network, since it is no table of dates. --as table says why."


def _network(network: Network) -> list[str]:
    return [*describe_network(network), *_noted(network.notes)]


def _noted(notes: list[str]) -> list[str]:
    return [f"Note: {note}" for note in dict.fromkeys(notes)]
