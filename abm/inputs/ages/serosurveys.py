"""A serosurvey: by age, how many people were tested for antibodies, and how many had them."""

from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, listed, report
from abm.inputs.ages.bands import Band, bands_of, without_subtotals
from abm.inputs.ages.codes import spelled_ages, without_codes_for_unknown
from abm.inputs.ages.headings import Role
from abm.inputs.ages.labels import OLDEST, Label, Shape
from abm.inputs.ages.outcomes import Outcomes, outcome_columns, outcomes_of
from abm.inputs.ages.strata import choice_among, column_of_places, repeat_in, strata_of
from abm.inputs.ages.table import AgeTable
from abm.inputs.cells import SEROTYPE, Meaning, meaning_of, words_of
from abm.inputs.tables import attach_table

AGES = ["age_from", "age_to"]
COLUMNS = [*AGES, "tested", "positive"]

_NAME = "the serosurvey"
_WHERE = "the option where"


def read_serosurvey(
    source: str | Path | pd.DataFrame, *, where: str | None = None, sheet: str | None = None
) -> pd.DataFrame:
    """Return a table of `age_from`, `age_to`, `tested` and `positive`, with a row for each band of age.

    A band runs from `age_from` up to, but without, `age_to`, in years. That is inf for an open band, and equals
    `age_from` where only the middle is known. Whatever is left out or chosen gives an `InputWarning`.

    Args:
        source: A file of text, a workbook or Parquet, or a DataFrame that looks like one or like the result.
        where: COLUMN=VALUE to take one of several surveys, or COLUMN=* to pool them.
        sheet: The sheet of a workbook, or the file in a zip.
    """
    if isinstance(source, pd.DataFrame) and set(COLUMNS) <= set(source.columns) <= {*COLUMNS, "fitted"}:
        if where is not None:
            raise InputError(f"where is {where}, but {_NAME} has no column that tells surveys apart.")
        return _checked(source)
    table = AgeTable(attach_table(source, _NAME), sheet)
    survey = serosurvey_of(table, where)
    report(table.file, table.notes)
    return survey


def serosurvey_of(table: AgeTable, where: str | None) -> pd.DataFrame:
    """Return the survey in a table, and add to its notes."""
    with table.naming_the_file():
        if table.counts_by_band:
            raise InputError("it has a column for each band of age. Save it with a row for each")
        if table.ages.role is Role.LOW:
            raise InputError(f"it has {table.ages.name}, but not where each band ends. Add a column age_to")
        table.keep(where)
        columns = outcome_columns(table)
        table.keep_ages(columns.names)
        if columns.result and columns.tested and len(set(table.labels())) > 0.75 * len(table.body):
            raise InputError(
                f"{columns.tested} could count the people of a row, or number them. If it numbers them, call it id"
            )
        are_people = columns.result is not None and columns.tested is None
        if are_people:
            _refuse_counts(table, columns)
            _leave_out_codes_for_unknown(table)
        strata = table.added_up if are_people else strata_of(table)
        _check_is_one_survey(table, columns, strata, are_people)
        if any(SEROTYPE.search(words_of(name)) for name in columns.names):
            table.note(
                "Its results seem to be of one serotype. If so, a force of infection from them is of that alone."
            )
        tested, positive = outcomes_of(table, columns)
        rows = pd.DataFrame({"label": pd.Series(table.labels(), dtype=object), "tested": tested, "positive": positive})
        if are_people:
            table.note(f"Took each row as one person, with the result in {columns.result}.")
            survey = _in_bands(rows, _bands_of_people(table, rows["label"].tolist()))
        else:
            _note_columns(table, columns)
            surveys = pd.factorize(
                pd.Series(table.keys([name for name in table.added_up if name in table.other_names]))
            )[0]
            survey = pd.concat([_of_one_survey(table, own) for _, own in rows.groupby(surveys)])
        if not tested.any():
            raise InputError("nobody in it was tested")
    if (tested == 0).any() and not are_people:
        table.note(f"Left out the rows in which nobody was tested: lines {listed(table.body.lines[tested == 0])}.")
    return _tidied(survey)


def _check_is_one_survey(table: AgeTable, columns: Outcomes, strata: list[str], are_people: bool) -> None:
    repeat = None if are_people else repeat_in(table, [*strata, *filter(None, [columns.result])], columns.names)
    name = column_of_places(table, strata, columns.names, are_people=are_people)
    if name := name or (repeat.column if repeat else None):
        raise choice_among(table, name, "surveys", _WHERE)
    if repeat and table.added_up:
        table.note(f"Within one {table.added_up[-1]}, {repeat}. Such rows are added up too.")
    elif repeat:
        names = [name for name in table.other_names if name not in columns.names and len(set(table.texts(name))) == 1]
        or_pool = f', or pool them by adding "and {names[-1]}=*" to {_WHERE}' if names else ""
        raise InputError(
            f"{repeat}, and no column says why. If they are of two surveys, add a column that names each{or_pool}"
        )


def _refuse_counts(table: AgeTable, columns: Outcomes) -> None:
    """A row for each age and result, with a number beside it, is no list of people."""
    rows = list(zip(table.labels(), table.keys(columns.names), strict=True))
    has_both_results = len(set(rows)) == len(rows) > 1.5 * len(set(table.labels()))
    numeric = [name for name in table.other_names if table.holds_numbers(name) and name not in columns.names]
    counts = [name for name in numeric if meaning_of(name) not in (Meaning.ID, Meaning.PATIENT, Meaning.CALENDAR)]
    if has_both_results and len(rows) > 3 and counts:
        raise InputError(f"it has a row for each age and result. If {counts[0]} counts their people, call it n")


def _leave_out_codes_for_unknown(table: AgeTable) -> None:
    cells = pd.Series(spelled_ages(table, table.ages))
    known = without_codes_for_unknown(dict(zip(cells, table.labels(), strict=True)), cells.value_counts())
    is_known = cells.isin(list(known)).to_numpy()
    if not is_known.all():
        table.note(f"Took the ages {listed(cells[~is_known].unique())} to mean unknown, and left those people out.")
        table.keep_rows(is_known)


def _note_columns(table: AgeTable, columns: Outcomes) -> None:
    taken = [f"{name} as {column}" for column, name in columns._asdict().items() if name and words_of(name) != column]
    if taken:
        table.note(f"Took the column {' and '.join(taken)}.")


def _of_one_survey(table: AgeTable, rows: pd.DataFrame) -> pd.DataFrame:
    survey = _in_bands(rows, _bands(table, set(rows["label"])))
    bands = [Band(*ends) for ends in zip(survey["age_from"], survey["age_to"], strict=True)]
    kept = without_subtotals(dict(zip(bands, survey["tested"], strict=True)), table.note)
    return survey[[band in kept for band in bands]]


def _bands(table: AgeTable, labels: set[Label]) -> dict[Label, Band]:
    """Bare numbers may be years of age, or the middles or the starts of wider bands."""
    name, role, partner = table.ages
    ages = np.sort([label.low / label.unit for label in labels if label.shape is Shape.SINGLE])
    if len(ages) < len(labels):
        return bands_of(labels, table.note)
    are_whole = not (ages.round(6) % 1).any()
    follow_on = len(ages) > 2 and np.median(np.diff(ages)) < 1.5
    if are_whole and (follow_on or (role is Role.LABEL and partner is None)):
        if role is Role.MIDDLE:
            table.note(f"{name} has whole years that follow each other, so 5 is taken as from 5 to under 6.")
        elif len(ages) > 2 and np.diff(ages).min() > 1.5:
            if ages[0] == 0:
                raise InputError(
                    f"the ages {listed(f'{age:g}' for age in ages)} seem to start bands. Write them as 0-4"
                )
            table.note(f"Took each age in {name} as a single year. If it is the middle of a band, call it mid_age.")
        return bands_of(labels, table.note)
    table.note(f"Took all the people of a row to have the age in {name}, since the edges of its band are not given.")
    return {label: Band(label.low, label.low) for label in labels}


def _bands_of_people(table: AgeTable, labels: list[Label]) -> dict[Label, Band]:
    """Where most ages have fractions, a whole one is exact too."""
    fractions = sum(label.shape is Shape.SINGLE and label.unit == 1 and label.low % 1 > 0 for label in labels)
    exact = {label: Band(label.low, label.low) for label in labels if label.shape is Shape.SINGLE}
    are_exact = 2 * fractions > len(labels) or table.ages.role is Role.MIDDLE
    return bands_of(set(labels), table.note) | (exact if are_exact else {})


def _in_bands(rows: pd.DataFrame, bands: dict[Label, Band]) -> pd.DataFrame:
    ages = pd.DataFrame([bands[label] for label in rows["label"]], rows.index, AGES, dtype=float)
    return ages.join(rows[["tested", "positive"]]).groupby(AGES, as_index=False).sum()


def _tidied(survey: pd.DataFrame) -> pd.DataFrame:
    survey = survey[survey["tested"] > 0].groupby(AGES, as_index=False).sum()
    return survey.astype({"tested": int, "positive": int})


def _checked(given: pd.DataFrame) -> pd.DataFrame:
    """Give a table that has the form of the result the checks of a file."""
    try:
        survey = given[COLUMNS].astype(float).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{_NAME} needs numbers in {listed(COLUMNS)}: {error}.") from None
    start, end, tested, positive = (survey[column] for column in COLUMNS)
    for fault, is_faulty in (
        ("a missing number. An open band has inf in age_to", survey.isna().any(axis=1)),
        (f"an age_from above age_to, or not from 0 to {OLDEST}", (start < 0) | (start > end.clip(upper=OLDEST))),
        ("a count that is no whole number from 0", ~((tested % 1 == 0) & (positive % 1 == 0) & (positive >= 0))),
        ("more positive than tested", positive > tested),
    ):
        if is_faulty.any():
            raise InputError(f"{_NAME}: row {given.index[is_faulty.argmax()]} has {fault}.")
    if not tested.any():
        raise InputError(f"{_NAME}: nobody in it was tested.")
    notes = []
    if (tested == 0).any():
        notes.append("Left out the rows in which nobody was tested.")
    if survey.duplicated(AGES).any():
        notes.append("Added up the rows that have the same ages.")
    survey = _tidied(survey)
    gaps = survey["age_from"].to_numpy()[1:] - survey["age_to"].to_numpy()[:-1]
    if len(gaps) and (gaps == 1).all() and not (start % 1).any() and (end > start).any():
        notes.append("Each band ends a year before the next. If the people aged age_to are in it, add 1 to age_to.")
    elif (gaps < 0).any():
        notes.append("Some bands overlap. They are taken to hold different people.")
    report(_NAME, notes)
    return survey
