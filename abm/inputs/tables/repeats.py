"""Several rows for one date, and rows whose periods overlap."""

import re

import numpy as np
import pandas as pd

from abm.errors import InputError, listed
from abm.inputs.cells import SEROTYPE, Meaning, Places, distinct, meaning_of, words_of
from abm.inputs.tables.date_columns import DateColumns
from abm.inputs.tables.table import Table
from abm.inputs.tables.totals import says_total

UNTYPED = 0
_WANTED = (Meaning.CASES, Meaning.TEMPERATURE)
_COLUMN_OF_SEROTYPES = re.compile("s[eo]rot|血清")
_NO_SEROTYPE = re.compile(
    r"|0|na|nan|nd|n a|none|others?|outros?|otros?|unk\w*|un ?typed|not? \w*typ\w*|nao \w+|ign\w*|desconocido|sin \w+"
    r"|undeter\w*|indeter\w*|mixed|co ?infec\w*"
)


def serotype_column(table: Table, found: DateColumns) -> str | None:
    """Return the column that says which serotype a row is of, by its name or by its values."""
    for name in table.names:
        words = words_of(name)
        if name in found.used or SEROTYPE.search(words):
            continue
        sample = table.sample(name)
        named = sum(bool(re.match(r"denv? ?[1-4]\b", words_of(cell))) for cell in sample[:50])
        if _COLUMN_OF_SEROTYPES.search(words) or 2 * named > len(sample[:50]):
            return name
    return None


def serotypes_in(table: Table, name: str, rows: pd.DataFrame) -> Places:
    """Return each row's serotype, or `UNTYPED`. A value that is neither may not be cases at all, and is refused."""
    texts, places = distinct(table.cells(name))
    places = places[rows.index]
    serotypes = np.full(len(texts), UNTYPED)
    for code in np.unique(places):
        text = texts[code].as_py()
        words = words_of(text.removesuffix(".0"))
        digits = re.findall(r"\d+", words)
        is_typed = SEROTYPE.search(words) or re.fullmatch("d?[1-4]", words)
        if is_typed and len(digits) == 1:
            serotypes[code] = int(digits[0])
        elif not is_typed and not _NO_SEROTYPE.fullmatch(words):
            raise InputError(
                f'{name} holds "{text[:40]}", which is no serotype and does not equal their sum. '
                f'Leave it out with the option where, as in "{name}!={text[:40]}", or take it alone with '
                f'"{name}={text[:40]}"'
            )
    return serotypes[places]


def keys_of(table: Table, rows: pd.DataFrame, names: list[str]) -> Places:
    """Return a number for each row, which two share if they have the same period, time and values in some columns."""
    keys = pd.factorize(rows["date"])[0]
    for codes in (rows["days"], rows["time"], *(distinct(table.cells(name))[1][rows.index] for name in names)):
        if np.ptp(codes) > 0:
            keys = pd.factorize(keys * (int(np.max(codes)) + 1) + np.asarray(codes))[0]
    return keys


def has_repeats(keys: Places) -> bool:
    """Say whether two rows have the same key."""
    return bool(keys.max() + 1 < len(keys))


def check_repeats(table: Table, found: DateColumns, rows: pd.DataFrame, values: list[str], strata: list[str]) -> None:
    """Refuse two rows for one date, unless they differ in the `strata`. Name the column that tells them apart."""
    keys = keys_of(table, rows, strata)
    if not has_repeats(keys):
        return
    first, second = rows.index[keys == keys[pd.Series(keys).duplicated().argmax()]][:2]
    taken = {*found.names, *values, *strata}
    differing = [
        name for name in table.names if name not in taken and table.cells(name)[first] != table.cells(name)[second]
    ]
    differing.sort(key=table.is_numeric)

    def is_a_label(name: str) -> bool:
        return not table.is_numeric(name) or len(distinct(table.cells(name))[0]) <= max(2, len(rows) // 2)

    labels = [name for name in differing[:20] if is_a_label(name)]
    if not labels:
        lines = rows["line"][[first, second]]
        raise InputError(
            f"lines {lines.iloc[0]} and {lines.iloc[1]} have the same date, but a table needs one row for each"
        )
    alone = (name for name in labels if not has_repeats(keys_of(table, rows, [*strata, name])))
    name = next(alone, labels[0])
    if name in found.rivals:
        raise InputError(
            f'it has several rows for a date in {found.names[0]}. Is the option date_column = "{name}" meant'
        )
    texts = sorted(
        filter(None, distinct(table.cells(name))[0].to_pylist()),
        key=lambda text: (says_total(text), meaning_of(text) not in _WANTED, text),
    )
    present = set(table.cells(name).take(rows.index[:5000].to_numpy()).to_pylist())
    texts = [text for text in texts if text in present or says_total(text)] or [""]
    raise InputError(
        f"it has several rows for a date, told apart by {name} ({listed(texts)}). "
        f'Choose with the option where, as in "{name}={texts[0]}", or take them all together with "{name}=*"'
    )


def check_what_is_joined(table: Table, rows: pd.DataFrame) -> None:
    """Refuse to add or average different quantities under `where=COLUMN=*`, and say what is joined."""
    for name in table.added_up:
        cells, places = distinct(table.cells(name))
        texts = cells.take(pd.unique(places[rows.index])).to_pylist()
        meanings = {meaning_of(text) for text in texts[:50]}
        if not meanings.isdisjoint(_WANTED) and len(meanings - {None, Meaning.AMOUNT, Meaning.CALENDAR}) > 1:
            raise InputError(
                f"{name} holds {listed(texts)}, which are different things. Choose one with the option where"
            )
        if len(texts) > 1:
            table.note(
                f"Took together the {len(texts):,} values of {name}: {listed(texts)}. "
                f'If one holds others, as a region does, leave it out with "{name}!=...".'
            )


def check_overlaps(table: Table, found: DateColumns, rows: pd.DataFrame) -> None:
    """Refuse a row that starts before another has ended."""
    if rows["days"].max() <= 1:
        return
    periods = rows.drop_duplicates(["date", "days"]).sort_values(["date", "days"], ascending=[True, False])
    starts = periods["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    ends = starts + periods["days"].to_numpy()
    overlaps = starts[1:] < np.maximum.accumulate(ends)[:-1]
    if not overlaps.any():
        return
    place = int(overlaps.argmax()) + 1
    outer, inner = periods.index[[ends[:place].argmax(), place]]
    labels = [name for name in table.names if name not in found.used and not table.is_numeric(name)]
    differing = [name for name in labels if table.cells(name)[outer] != table.cells(name)[inner]]
    advice = "Remove one, or take a range with the options first and last"
    if differing:
        name = min(differing, key=lambda name: len(set(table.sample(name))))
        advice = f'Choose with the option where, as in "{name}={table.cells(name)[inner].as_py()}"'
    raise InputError(
        f"{table.body.row(outer)} covers {table.body.row(inner)}, and is not the total of the rows in it. {advice}"
    )
