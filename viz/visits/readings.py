"""What was read from an upload, and what its options could be set to."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import pandas as pd

from abm import InputError, inputs, inspection
from abm.errors import gathering_notes, listed, warn_of
from abm.inputs import Attachment
from abm.scenario import data_of, read_unopened
from viz.visits.given import Given
from viz.visits.slots import SLOTS, TABLE_OPTIONS, Slot

_MOST_COLUMNS = 200
_MOST_ENDS = 8
_MOST_GROUPS = 6


@dataclass(eq=False)
class Reading:
    """One upload as it was read.

    Attributes:
        lines: What it holds, as far as it could be read.
        notes: What was left out or chosen.
        error: Why it was refused.
        curve: Its cases or its weather by date, under the name of their axis.
        candidates: By option, the values that it could have.
        groups: By column, the values that rows could be chosen by.
    """

    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: str = ""
    curve: pd.Series | None = None
    candidates: dict[str, list[Any]] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)

    def speaks_of(self, option: str) -> bool:
        """Say whether its error or a note names an option as a way to choose."""
        word = _word_for(option)
        pattern = rf"\b{re.escape(option)}\b|\boptions? (first and )?{word}\b"
        return any(re.search(pattern, text) for text in [self.error, *self.notes])


def _word_for(option: str) -> str:
    """Return what the readers call an option."""
    return option.rpartition(".")[2].removeprefix("pyramid_")


def read_slot(given: Given, slot: Slot) -> Reading:
    """Read an upload as the commands will."""
    reading = Reading()
    with gathering_notes() as notes:
        try:
            for line in _lines(given, slot, reading):  # Those before an error are kept.
                reading.lines.append(line)
        except InputError as error:
            reading.error = str(error)
    reading.notes = list(notes)
    with suppress(InputError), gathering_notes():  # The reading itself has told of every fault.
        _find_candidates(given, slot, reading)
    return reading


def _lines(given: Given, slot: Slot, reading: Reading) -> Iterable[str]:
    file: Any = given.file(slot.name)
    if slot.needs and not given.file(slot.needs):
        raise InputError(f'{file} can be read only with a file under "{SLOTS[slot.needs].label}".')
    if slot.name == "cases":
        return _cases(file, inputs.TableOptions(**{name: given[f"cases.{name}"] for name in TABLE_OPTIONS}), reading)
    if slot.name == "serosurvey":
        options = inputs.TableOptions(where=given["serosurvey.where"], sheet=given["serosurvey.sheet"])
        return _with_notes(*inspection.describe_age_file(file, slot.name, options))
    if slot.name == "scenario":
        _, keys, named = read_unopened(file)
        return [f"A scenario that sets {listed([*keys, *named], 12) or 'only its base'}", *_files_named(named)]
    return _of_a_key(given, slot, reading)


def _files_named(named: dict[str, str]) -> list[str]:
    return [f"It names {name[:100]} as its {key}" for key, name in named.items()]


def _cases(file: Attachment, options: inputs.TableOptions, reading: Reading) -> Iterator[str]:
    table = inputs.Table(file, options)
    yield from inspection.describe_columns(table, inputs.overview_of(table))
    cases = inputs.cases_of(table)
    yield from inspection.describe_cases(cases)
    warn_of(table.notes)
    reading.curve = cases.set_index("date")["cases"].rename("Cases")


def _of_a_key(given: Given, slot: Slot, reading: Reading) -> list[str]:
    values = given.values_for(slot)
    file = values[slot.key]
    content = data_of(values, "space.file" if slot.name == "nodes" else slot.key)
    if slot.space == "town":
        ids = given.file(slot.needs) if slot.needs else None
        sheet = values["space.sheet"] if slot.options else None
        return _with_notes(*inspection.describe_town_file(file, slot.name, ids, sheet))
    if slot.name == "pyramid":
        options = inputs.TableOptions(**{name: values[f"host.pyramid_{name}"] for name in ("where", "year", "sheet")})
        lines, _ = inspection.describe_age_file(file, slot.name, options)
    elif slot.name == "weather":
        lines = [content.summary]
        if content.is_dated:
            unit = "Multiplier" if values["forcing.kind"] == "multiplier" else "°C"
            dates = pd.date_range(content.first, periods=len(content.values), unit="s")
            reading.curve = pd.Series(content.values, dates, name=unit)
    elif slot.name == "raster":
        lines = list(inspection.describe_raster(content))
    else:
        lines = list(inspection.describe_network(content))
    return _with_notes(lines, content.notes)


def _with_notes(lines: list[str], notes: list[str]) -> list[str]:
    warn_of(notes)
    return lines


def _find_candidates(given: Given, slot: Slot, reading: Reading) -> None:
    file: Any = given.file(slot.name)
    options = {_word_for(option): option for option in slot.options}
    found = reading.candidates
    sheet = None
    if "sheet" in options:
        found[options["sheet"]] = inputs.sheets_in(file)
        sheet = given[options["sheet"]]
    if slot.name == "raster":
        found["space.classes"] = inputs.classes_in(file, sheet)
    elif slot.name == "network":
        cells = inputs.first_row_of(file, sheet)[:_MOST_ENDS]
        names = [cell for cell in cells if re.search(r"[^\W\d]", cell)]  # Numbers are data.
        numbers = range(1, len(cells) + 1)
        found["space.columns"] = [*combinations(names, 2), *combinations(numbers, 2)]
        found["space.weights"] = [*names, *numbers]
    elif "column" in options:
        table = inputs.Table(file, inputs.TableOptions(sheet=sheet))
        names = table.names[:_MOST_COLUMNS]
        amounts = [name for name in names if table.is_numeric(name)]
        found[options["column"]] = [*amounts, "rows"] if slot.name == "cases" else amounts
        found[options["date_column"]] = names
        found["forcing.rain"] = amounts
        reading.groups = _groups(table, given[options["where"]], reading)
    elif "where" in options:
        reading.groups = _groups(inputs.AgeTable(file, sheet), given[options["where"]], reading)


def _groups(table: inputs.Table, where: str | None, reading: Reading) -> dict[str, list[str]]:
    """Take the columns that `where` or a message has in a condition, or else those of text whose values repeat."""
    names = table.names[:_MOST_COLUMNS]
    chosen = [table.find(column) for column, _, _ in inputs.conditions_in(where)]
    said = " ".join([reading.error, *reading.notes])
    columns = [name for name in names if name in chosen or re.search(f'"{re.escape(name)}!?=', said)]
    if not columns:
        samples = {name: table.sample(name) for name in names if not table.is_numeric(name)}
        columns = [name for name, sample in samples.items() if 1 < len(set(sample)) < len(sample)]
    return {name: values for name in columns[:_MOST_GROUPS] if (values := inputs.values_in(table, name))}
