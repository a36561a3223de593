"""What the readers make of a file, in words."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abm import InputError, Scenario
from abm.errors import listed
from abm.inputs import (
    HOST,
    MEGABYTE,
    MOST_BYTES_OF_A_SPACE,
    MOST_BYTES_OF_A_TABLE,
    VECTOR,
    Attachment,
    DatedTable,
    NoDatesError,
    TableOptions,
    cases_of,
    days_between,
    is_network,
    is_raster,
    read_cells,
    read_host_map,
    read_network,
    simple,
)
from abm.scenario import FILE_KEYS, data_of, geography_of

_WIDEST_EDGE_LIST = 5  # Among those that are taken for one unasked.
KINDS = ("table", "network", "raster", "scenario")
_WEATHER = re.compile(r"temp|^t(avg|max|min|mean|2m)|dtr|prcp|precip|rain|umid|humid|mult|factor")


def describe_inputs(scenario: Scenario) -> Iterator[str]:
    """Yield a line on each file that a scenario reads."""
    for key in FILE_KEYS:
        if scenario[key]:
            yield f"{scenario[key]}: {data_of(scenario, key).summary}"


def describe(path: Path, kind: str | None, options: TableOptions, ends: tuple[int, ...] | None) -> Iterator[str]:
    """Yield lines on a file. Without a `kind`, its name and content decide."""
    if kind not in (None, *KINDS):
        raise InputError(f"--as is {kind}, but must be one of {', '.join(KINDS)}.")
    if kind == "scenario" or (not kind and path.suffix.lower() == ".toml"):
        scenario = Scenario.load(path)
        space = geography_of(scenario).name
        yield f"A scenario of {scenario.sites:,} agents in a {space} space, for {scenario.days:,} days"
        yield from describe_inputs(scenario)
        return
    file = Attachment.read(path, MOST_BYTES_OF_A_SPACE)
    if kind == "raster" or (not kind and is_raster(file)):
        found = read_host_map(file)
        yield from [f"A raster of {found.summary}", *_noted(found.notes)]
    elif kind == "network" or (not kind and (ends or is_network(file))):
        yield from _network(file, ends)
    else:
        yield from _table_or_edges(file, kind, options)


def _table_or_edges(file: Attachment, kind: str | None, options: TableOptions) -> Iterator[str]:
    if len(file.content) > MOST_BYTES_OF_A_TABLE:
        limit = MOST_BYTES_OF_A_TABLE // MEGABYTE
        raise InputError(f"{file} is larger than the limit of {limit} MB for a table. Is it --as network?")
    try:
        table = DatedTable(file, options)
    except NoDatesError as error:
        if kind:
            raise
        if not _passes_for_an_edge_list(file):
            raise InputError(f"{error} If it is an edge list, add --as network.") from None
        yield from _network(file, None)
        yield "Note: Read as an edge list, since it has no dates. --as table says why."
    else:
        yield from _table(table)


def _passes_for_an_edge_list(file: Attachment) -> bool:
    """Say whether a table has two columns, or a few of which two name some node more than once."""
    width = max((len(row.cells) for row in read_cells(file).rows[:1000]), default=0)
    if width <= 2:
        return True
    if width > _WIDEST_EDGE_LIST:
        return False
    degrees = np.bincount(read_network(file, None).edges.ravel())
    return degrees.max(initial=0) > 1


def _table(table: DatedTable) -> Iterator[str]:
    dates = table.dates.unique()
    steps = Counter(days_between(dates)).most_common()
    period = f": {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}" if table.is_dated else ""
    yield f"A table of {len(table.dates):,} rows ({table.form})"
    yield f"Dates from {table.dating}{period}"
    yield f"Days between rows: {listed(f'{step} ({count:,} times)' for step, count in steps) or 'none'}"
    is_weather = {name: _WEATHER.search(simple(name)) is not None for name in table.numeric}
    for name in table.numeric:
        try:
            values = table.values(name, counts=not is_weather[name])
        except InputError as error:
            yield f"  {error}"
            continue
        total, lowest, highest = (f"{number:.10g}" for number in (values.sum(), values.min(), values.max()))
        yield f"  {name}: total {total}, mean {values.mean():.3f}, {lowest} to {highest}, {values.isna().sum()} missing"
    is_all_weather = bool(is_weather) and all(is_weather.values())
    if table.options.column or not is_all_weather:
        try:
            cases = cases_of(table)
            yield f"As cases: {cases.attrs['column']}, {cases['cases'].sum():.10g} in all"
        except InputError as error:
            if table.options.column and table.options.column not in table.numeric:
                raise
            table.notes.append(f"As cases: {error}")
    yield from _noted(table.notes)


def _network(file: Attachment, ends: tuple[int, ...] | None) -> Iterator[str]:
    from scipy.sparse import coo_array, csgraph  # noqa: PLC0415  # A heavy library, for networks only.

    network = read_network(file, ends)
    nodes = len(network.labels)
    degrees = np.bincount(network.edges.ravel(), minlength=nodes)
    matrix = coo_array((np.ones(len(network.edges)), tuple(network.edges.T)), shape=(nodes, nodes))
    sizes = np.bincount(csgraph.connected_components(matrix, directed=False)[1])
    yield f"A network of {network.summary}"
    yield f"Highest degree {degrees.max():,}, and {np.sum(degrees == 0):,} isolated nodes"
    yield f"Components: {len(sizes):,}, the largest of {sizes.max():,} nodes"
    hosts = np.sum(network.species == HOST)
    vectors = np.sum(network.species == VECTOR)
    yield f"Stated: {hosts:,} hosts, {vectors:,} vectors, {len(network.positions):,} positions"
    yield from _noted(network.notes)


def _noted(notes: list[str]) -> list[str]:
    return [f"Note: {note}" for note in notes]
