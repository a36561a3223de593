"""The ages of the cases in a file that `read_cases` reads."""

import math
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, listed, report
from abm.inputs.ages.bands import Band, bands_of, labels_of, without_subtotals
from abm.inputs.ages.codes import spelled_ages, without_codes_for_unknown
from abm.inputs.ages.columns import AgeColumns, age_columns, unnamed_bands
from abm.inputs.ages.headings import Role, band_in, mentions_age, role_of, sex_in, without_sexes
from abm.inputs.ages.labels import Label, Shape, says_all, says_unknown
from abm.inputs.cells import Meaning, meaning_of, numbers
from abm.inputs.tables import Table, TableOptions, attach_table, counts_of

Cases = dict[Band, float]

_MOST_SLIPS = 0.05


def case_ages(source: str | Path | pd.DataFrame, options: TableOptions) -> pd.DataFrame | None:
    """Return `age_from`, `age_to` and `cases`, over the rows that `read_cases` counts with the same options.

    The bands are in order and do not overlap. Patients' own ages give every single year up to the oldest. Without
    ages it returns None, and so it does, with a note, if they cannot be read.
    """
    table = Table(attach_table(source, "the cases"), options)
    with table.naming_the_file():
        counts = counts_of(table, by_serotype=False)
    known = counts.by_period.dropna().index.get_level_values("date")
    rows = counts.rows[counts.rows["date"].isin(known)]
    table.notes.clear()  # Those so far are `read_cases`'s to give.
    try:
        cases = _in_columns(table, rows, counts.columns) or _in_rows(table, rows, are_patients=not counts.columns)
        if cases and not any(cases.values()):
            raise InputError("none of its cases has a known age")
    except InputError as error:
        report(table.file, [f"Its ages are not used: {error}."])
        return None
    if not cases:
        return None
    report(table.file, table.notes)
    by_age = [(*band, count) for band, count in sorted(cases.items())]
    return pd.DataFrame(by_age, columns=["age_from", "age_to", "cases"], dtype=float)


def _in_columns(table: Table, rows: pd.DataFrame, chosen: list[str]) -> Cases:
    """Return the cases of a table with a column for each band, which are the `chosen` ones or add up to them."""
    banded = {name: parts for name in table.names if chosen and table.is_numeric(name) and (parts := band_in(name))}
    are_chosen = bool(chosen) and all(name in banded for name in chosen)
    names = chosen if are_chosen else _parts_of_the_cases(banded)
    labels = labels_of([banded[name][0] for name in names], 1.0, table.note)
    are_said_to_be_ages = any(mentions_age(name) for name in names)
    if not are_said_to_be_ages and all(label.shape is Shape.SINGLE or label.unit < 1 for label in labels.values()):
        return {}
    bands = bands_of(set(labels.values()), table.note)
    cases: Cases = defaultdict(float)
    for name in names:
        found = numbers(table.cells(name), counts=True)
        values = found.values[rows.index]
        if banded[name][0] not in labels or found.is_bad[rows.index].any() or (values < 0).any():
            raise InputError(f"the column {name} has no band for a heading, or a cell that is no count")
        cases[bands[labels[banded[name][0]]]] += np.nansum(values)
    kept = {band: cases[band] for band in without_subtotals(cases, table.note)}
    rest = rows["value"].sum() - sum(kept.values())
    if are_chosen:
        _note_counted_twice(table, rest, "column")
    elif rest < -0.5:
        raise InputError(f"{listed(names, 3)} add up to more than {' + '.join(chosen)}")
    elif rest > 0.5:
        table.note(
            f"{rest:,.0f} of the cases in {' + '.join(chosen)} are under no band of age, and are left out there."
        )
    return kept


def _parts_of_the_cases(banded: dict[str, tuple[str, str]]) -> list[str]:
    """Return the columns of bands that count cases: those of both sexes, or else those of each."""
    kinds = defaultdict(list)
    for name, (_, beside) in banded.items():
        words = without_sexes(beside)
        if not words or role_of(words) or meaning_of(words) in (Meaning.CASES, Meaning.AMOUNT):
            kinds[words].append(name)
    rivals = [names for names in kinds.values() if len(names) > 1]
    if len(rivals) > 1:
        raise InputError(f"they could be in {' or in '.join(listed(names, 2) for names in rivals[:3])}")
    names = rivals[0] if rivals else []
    return [name for name in names if not sex_in(banded[name][1])] or names


def _in_rows(table: Table, rows: pd.DataFrame, *, are_patients: bool) -> Cases:
    ages = _column_of_ages(table, are_patients)
    if ages is None:
        return {}
    rows = rows.assign(cell=np.array(spelled_ages(table, ages), object)[rows.index])
    by_cell = rows.groupby("cell")["value"].sum()
    labels = labels_of(by_cell.index, ages.unit, table.note)
    strange = by_cell[[not (cell in labels or says_unknown(cell) or says_all(cell)) for cell in by_cell.index]]
    # A few slips among patients' own ages do no harm, but to lose a whole band would.
    are_single = all(label.shape is Shape.SINGLE for label in labels.values())
    if not labels or strange.sum() > (_MOST_SLIPS * by_cell.sum() if are_patients and are_single else 0):
        shown = listed(cell or "blank" for cell in (strange if labels else by_cell).index)
        raise InputError(f"{ages.name} holds {shown}, which are no ages in years or bands such as 5-9")
    ages.refuse_codes(labels.values())
    labels = without_codes_for_unknown(labels, by_cell)
    if not labels:
        raise InputError("none of its cases has a known age")
    unread = by_cell[~by_cell.index.isin(list(labels))]
    shown = listed(cell or "blank" for cell in unread.sort_values(ascending=False).index)
    if unread.sum():
        table.note(f"{unread.sum():,.0f} cases have no known age in {ages.name} ({shown}), and are left out by age.")
    bands = _bands(table, ages, set(labels.values()), are_patients)
    band_of = {cell: bands[label] for cell, label in labels.items()}
    cases: Cases = defaultdict(float)
    for cell, band in band_of.items():
        cases[band] += by_cell[cell]
    if all(band.end - band.start == 1 for band in cases) and are_patients:
        return {Band(age, age + 1): 0.0 for age in range(int(max(cases).start))} | cases
    if are_patients or not _overlap_on_a_date(rows, band_of):
        return _joined_where_they_overlap(table, cases)
    kept = {band: cases[band] for band in without_subtotals(cases, table.note)}
    _note_counted_twice(table, sum(cases.values()) - sum(kept.values()), "where")
    return kept


def _column_of_ages(table: Table, are_patients: bool) -> AgeColumns | None:
    ages = age_columns(table)
    if ages is None and not any(map(mentions_age, table.names)):
        ages = unnamed_bands(table)
        return ages if ages and meaning_of(ages.name) is not Meaning.CALENDAR and ages.name in table.added_up else None
    if ages is None:
        names = listed(name for name in table.names if mentions_age(name))
        raise InputError(f"no ages in years could be read from {names}. They need numbers or bands, under age")
    # Beside a count, a mean or a range of ages describes the cases of a date, and is not the age of each.
    sorts_the_rows = are_patients or ages.name in table.added_up or len(set(table.sample(ages.name))) == 1
    is_a_band = ages.role is Role.LABEL and ages.partner is None and not table.is_numeric(ages.name)
    if not (sorts_the_rows or is_a_band) or ages.role is not Role.LABEL:
        raise InputError(f"{ages.name} is not plainly the age of each case. Give bands such as 5-9")
    return ages


def _bands(table: Table, ages: AgeColumns, labels: set[Label], are_patients: bool) -> dict[Label, Band]:
    singles = {label for label in labels if label.shape is Shape.SINGLE}
    years = sorted({label.low for label in singles} - {1})
    if len(years) > 4 and np.ptp(np.diff(years)) == 0 and years[1] - years[0] > 1:
        raise InputError(
            f"{listed(f'{age:g}' for age in years)} in {ages.name} seem to stand for bands. Write them as 5-9"
        )
    if not are_patients and any(label.low % 1 for label in singles if label.unit == 1):
        raise InputError(f"{ages.name} has fractions, and no bands such as 5-9")
    return {
        label: Band(label.low // 1, label.low // 1 + 1) if label in singles and band.end < math.inf else band
        for label, band in bands_of(labels, table.note).items()
    }


def _overlap_on_a_date(rows: pd.DataFrame, band_of: dict[str, Band]) -> bool:
    dates = rows.groupby("cell")["date"].unique()
    return any(
        band_of[one] != band_of[other]
        and band_of[one].overlaps(band_of[other])
        and np.isin(dates[one], dates[other]).any()
        for one, other in combinations(band_of, 2)
    )


def _joined_where_they_overlap(table: Table, cases: Cases) -> Cases:
    """The bands may have changed over the years."""
    joined: Cases = {}
    for band, count in sorted(cases.items()):
        if joined and (last := max(joined)).overlaps(band):
            count += joined.pop(last)
            band = Band(last.start, max(last.end, band.end))
        joined[band] = count
    if len(joined) < len(cases):
        table.note(f"Some of its bands of age overlap, and are joined to {listed(joined)}.")
    return joined


def _note_counted_twice(table: Table, cases: float, option: str) -> None:
    if cases > 0.5:
        table.note(f"Its counts by date have these {cases:,.0f} cases twice. Leave them out with the option {option}.")
