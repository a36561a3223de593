"""A scenario's table of weather once it is read, and whether it covers the run."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from abm import inputs

if TYPE_CHECKING:
    from abm.inputs import Daily, TableOptions


def weather_of(values: Any) -> "Daily":
    """Return the table that drives the transmission of a scenario, or of its values by key."""
    file, kind, unit, rain = (values[f"forcing.{name}"] for name in ("file", "kind", "unit", "rain"))
    return inputs.read_daily(file, kind, _table_options(values), unit, rain)


def rain_of(values: Any) -> "Daily | None":
    """Return the rain of each day in that table, if a column is named for it."""
    if values["forcing.rain"] is None:
        return None
    return inputs.read_rain(values["forcing.file"], _table_options(values), values["forcing.rain"])


def _table_options(values: Any) -> "TableOptions":
    return inputs.TableOptions(**{each.name: values[f"forcing.{each.name}"] for each in fields(inputs.TableOptions)})


def described_weather(values: Any) -> "Daily":
    """Return that table, with the `summary` and `notes` of any rain beside its own."""
    rain = rain_of(values)
    table = weather_of(values)
    if rain is None:
        return table
    return table._replace(summary=f"{table.summary}; {rain.summary}", notes=[*dict.fromkeys(table.notes + rain.notes)])


def weather_start(values: Any) -> date:
    """Return the date in the forcing table that is day 0."""
    table = weather_of(values)
    return values["start_date"] if values["start_date"] and table.is_dated else table.first


def weather_faults(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence if the forcing table does not fit the run. Its rain is of the same days."""
    table = described_weather(values)
    last_given = table.first + timedelta(len(table.values) - 1)
    start = weather_start(values)
    end = start + timedelta(max(values["days"] - 1, 0))
    is_covered = table.first <= start and end <= last_given
    if values["forcing.beyond"] == "refuse" and not is_covered:
        if table.is_dated:
            covered = f"{table.first} to {last_given}, but the run needs {start} to {end}"
        else:
            covered = f"only {len(table.values):,} days"
        yield (
            f"{values['forcing.file']} covers {covered}. "
            'Change start_date or days, or set forcing.beyond = "average" for the mean of each day of the year.'
        )
