"""Writing a town as the tables that it can be read from, and saying what it is like."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abm import Scenario
from abm.display import counted
from abm.errors import report
from abm.inputs import Attachment
from abm.scenario import KEYS, as_toml, geography_of
from abm.storage import claiming, csv_text, default_folder

# The tables hold all that these keys say.
_REPLACED = (
    *("hosts", "houses", "spacing", "commuters", "day_place_size", "commute", "districts", "flight_range"),
    *("vectors_per_host", "file", "sheet", "zones", "flows", "scale"),
)
_WOULD_COUNT_WITHOUT = {
    "space.vectors_per_host": "The column vectors of places.csv",
    "space.districts": "The column district of places.csv",
    "space.flight_range": "links.csv",
}


def write_town(scenario: Scenario, name: str, out: Path | None, *, force: bool) -> Path:
    """Write places.csv, people.csv, links.csv and a scenario.toml that reads them, and return their folder.

    Raises:
        InputError: If that would overwrite other content, such as a user's edits, and `force` is not set.
    """
    town = geography_of(scenario).town
    report("The town", town.notes)
    tables = {
        f"space.{key}": Attachment(csv_text(table).encode(), f"{key}.csv", Path(f"{key}.csv"))
        for key, table in town.tables().items()
    }
    defaults = {f"space.{key}": KEYS[f"space.{key}"].default for key in _REPLACED}
    from_tables = scenario.replace(defaults | tables)
    files = {table.name: table.content for table in tables.values()}
    comments = "".join(f"# {line}\n" for line in _on_replaced_keys(scenario))
    files["scenario.toml"] = (comments + as_toml(from_tables, portable=False)).encode()

    def is_free(folder: Path) -> bool:
        present = [name for name in files if (folder / name).exists()]
        return not folder.is_file() and all((folder / name).read_bytes() == files[name] for name in present)

    folder = out or default_folder(f"{name}-tables", is_free)
    with claiming(folder, lambda: is_free(folder), force=force):
        for name, content in files.items():
            (folder / name).write_bytes(content)
    return folder


def _on_replaced_keys(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each value that would count again, were a part of the tables taken out."""
    for key, part in _WOULD_COUNT_WITHOUT.items():
        if scenario[key] != KEYS[key].default:
            yield f"{part} takes the place of {key} = {scenario[key]}. If you take it out, set that key again."


def describe_town(scenario: Scenario) -> Iterator[str]:
    """Yield lines on its people, places and vectors."""
    town = geography_of(scenario).town
    width, height = np.ptp(town.positions, axis=0)
    houses = int(np.count_nonzero(town.residents))
    yield (
        f"{town.hosts:,} people in {counted(houses, 'house')}, and {counted(town.places - houses, 'other place')}, "
        f"over {width:,.0f} by {height:,.0f} m in {counted(len(town.district_names), 'district')}"
    )
    commutes = town.day_places != town.homes
    if commutes.any():
        trips = town.positions[town.day_places[commutes]] - town.positions[town.homes[commutes]]
        yield f"{commutes.mean():.0%} spend the day elsewhere, on average {np.hypot(*trips.T).mean():,.0f} m from home"
    neighbours = np.bincount(town.links.ravel(), minlength=town.places)
    yield (
        f"{counted(town.sites - town.hosts, 'vector')}; a place has {neighbours.mean():.1f} neighbours on average, "
        f"and {np.count_nonzero(neighbours == 0):,} have none"
    )
    yield from _on_replaced_keys(scenario)
