"""A table with a row for each patient."""

import re

import numpy as np
import pandas as pd

from abm.errors import InputError, listed
from abm.inputs.cells import Meaning, are_blank, distinct, matches, numbers, words_of
from abm.inputs.tables.choice import called, value_columns
from abm.inputs.tables.date_columns import NOT_OF_THE_EVENT, ONSET, DateColumns
from abm.inputs.tables.table import Table

ROWS = "rows"
"""What the option `column` says to have the rows counted."""

_OF_A_PERSON = (Meaning.PATIENT, Meaning.PERSON, Meaning.ID, Meaning.POSITION, Meaning.CALENDAR)
_NO_CASE = r"^(dengue )?(negativ|descart|discard|ruled out|not a case)"
_LONGEST_SILENCE = 365


def is_line_list(table: Table, found: DateColumns) -> bool:
    """Say whether the rows are people: they are numbered as patients, or hold nothing that could be a count."""
    if table.options.column is not None:
        return table.options.column == ROWS and table.find(ROWS) is None
    patients = _numbers_of_patients(table, found)
    counts = [name for name in called(table, found, Meaning.CASES) if name not in patients]
    counts += called(table, found, Meaning.AMOUNT)
    if counts:
        are_ones = all(_are_all_ones(table, name) for name in counts)
        return are_ones and (bool(patients) or _dates_repeat(found))
    if sum(_counts_an_age(table, name) for name in value_columns(table, found)) > 1:
        return False
    has_birth_dates = any(table.meaning(name) is Meaning.PERSON for name in found.rivals)
    if patients or has_birth_dates:
        return True
    are_of_a_person = all(table.meaning(name) in _OF_A_PERSON for name in value_columns(table, found))
    has_person = any(table.meaning(name) is Meaning.PERSON for name in table.names)
    has_unread_counts = any(
        table.meaning(name) is None and not table.is_numeric(name) and _start_with_digits(table.sample(name))
        for name in table.names
        if name not in found.used
    )
    is_of_days = not found.parts.columns.intersection(["day", "first", "serial"]).empty
    return are_of_a_person and not has_unread_counts and (has_person or (is_of_days and _dates_repeat(found)))


def check_dates_of_patients(table: Table, found: DateColumns) -> None:
    """A patient has several dates. Onset is the usual one, and otherwise the user must choose."""
    rivals = [name for name in found.rivals if not NOT_OF_THE_EVENT.search(words_of(name))]
    if table.options.date_column or not rivals:
        return
    name = found.names[0]
    if not ONSET.search(words_of(name)):
        raise InputError(
            f"its patients could be counted by {listed([name, *rivals])}. Choose with the option date_column"
        )
    table.note(f"Took the dates in {name}, and not {listed(rivals)}. The option date_column chooses.")


def note_doubts_on_patients(table: Table, found: DateColumns, rows: pd.DataFrame) -> None:
    """Tell what counting rows assumes, and of rows that may not be cases."""
    table.note("Took each row as one patient. A date without a row had no cases.")
    for name in _numbers_of_patients(table, found)[:1]:
        codes = distinct(table.cells(name))[1][rows.index][~are_blank(table.cells(name))[rows.index]]
        if repeats := len(codes) - len(pd.unique(codes)):
            table.note(f"{repeats:,} rows repeat another's {name}, and are counted too.")
    for name in table.names:
        if not table.is_numeric(name) and len(set(table.sample(name))) < 20:
            texts, places = distinct(table.cells(name))
            if count := (is_no_case := matches(texts, _NO_CASE))[places[rows.index]].sum():
                text = texts[int(is_no_case.argmax())].as_py()
                table.note(
                    f'{count:,} rows are {text} in {name}, and are counted too. where="{name}!={text}" leaves them out.'
                )
    dates = np.sort(rows["date"].unique())
    gaps = np.diff(dates) // np.timedelta64(1, "D")
    if gaps.max(initial=0) > _LONGEST_SILENCE:
        start, end = (str(day)[:10] for day in dates[gaps.argmax() :][:2])
        table.note(
            f"No patient is between {start} and {end}. If one is a slip, the options first and last take a range."
        )


def _numbers_of_patients(table: Table, found: DateColumns) -> list[str]:
    def numbers_them(name: str) -> bool:
        sample = table.sample(name)
        are_distinct = len(set(sample)) > 0.8 * len(sample)
        if words_of(name) in ("case", "caso", "case number", "patient", "paciente"):  # These may be counts too.
            return are_distinct and (not table.is_numeric(name) or _count_up(sample)) and _dates_repeat(found)
        return are_distinct and table.meaning(name) is Meaning.PATIENT

    return [name for name in table.names if name not in found.used and numbers_them(name)]


def _counts_an_age(table: Table, name: str) -> bool:
    """A column such as age_0_4 counts people, and is not the age of one, unless it only says yes or no."""
    is_named_so = table.meaning(name) is Meaning.PERSON and re.search(r"\d", name) is not None
    return is_named_so and not set(table.sample(name)) <= {"0", "1"}


def _count_up(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and cells == sorted(cells, key=lambda cell: (len(cell), cell))


def _are_all_ones(table: Table, name: str) -> bool:
    return set(table.sample(name)) <= {"1", "1.0"} and bool((numbers(table.cells(name), counts=True).values == 1).all())


def _start_with_digits(cells: list[str]) -> bool:
    return 2 * sum(bool(re.match(r"[<>~]? ?\d+\W?$", cell)) for cell in cells) > len(cells) / 2


def _dates_repeat(found: DateColumns) -> bool:
    return bool(found.parts.dropna(how="all").duplicated().any())
