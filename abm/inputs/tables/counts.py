"""The cases in a table, for each period and perhaps each serotype."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError, listed
from abm.inputs.cells import Meaning, words_of
from abm.inputs.tables.choice import Values, choose, serotype_columns, values_of
from abm.inputs.tables.date_columns import DateColumns, find_date_columns
from abm.inputs.tables.faults import NoSerotypesError
from abm.inputs.tables.line_lists import ROWS, check_dates_of_patients, is_line_list, note_doubts_on_patients
from abm.inputs.tables.periods import in_range, likely_lengths, periods_of
from abm.inputs.tables.repeats import (
    UNTYPED,
    check_overlaps,
    check_repeats,
    check_what_is_joined,
    has_repeats,
    keys_of,
    serotype_column,
    serotypes_in,
)
from abm.inputs.tables.table import Table
from abm.inputs.tables.totals import check_own_total, says_total, without_total_class, without_totals


class Counts(NamedTuple):
    """Counts by `date` and `days`, with NaN where one is unknown, and the name of what was counted.

    There is a column for each serotype, or else a single one. `rows` has the `date` and `value` of each row that was
    counted, by its place in the table's body, and `columns` names those that were added up: none in a line list.
    """

    by_period: pd.DataFrame
    name: str
    rows: pd.DataFrame
    columns: list[str]


def counts_of(table: Table, *, by_serotype: bool) -> Counts:
    """Return the cases in a table, and add to its notes."""
    found = find_date_columns(table)
    if is_line_list(table, found):
        return _patients(table, found, by_serotype)
    values = values_of(table, choose(table, found, Meaning.CASES), counts=True)
    rows = periods_of(table, found, values.of_rows).rows
    rows = rows.assign(value=values.numbers.sum(axis=1)[rows.index])
    labels = [
        name for name in table.names if name not in found.used and table.sample(name) and not table.is_numeric(name)
    ]
    dated = rows
    rows = without_totals(table, rows, [name for name in labels if name not in values.names])
    serotypes = serotype_column(table, found)
    strata = list(dict.fromkeys(table.added_up + ([serotypes] if serotypes else [])))
    for name in strata:
        others = keys_of(table, rows, [other for other in strata if other != name])
        rows = without_total_class(table, rows, keys_of(table, rows.assign(date=0, days=0, time=0), [name]), others)
    rows = in_range(table, _with_lengths(table, rows))
    values.check(table, rows.index.to_numpy())
    _check_counts(table, values, rows)
    check_what_is_joined(table, rows)
    _refuse_running_totals(table)
    check_repeats(table, found, rows, values.names, strata)
    check_overlaps(table, found, rows)
    if len(values.names) == 1 and len(rows) == len(dated):
        check_own_total(table, rows, values.names[0])
    _note_sums(table, rows, strata, serotypes, by_serotype)
    if not by_serotype:
        _note_partial_sums(table, rows["date"][np.isnan(rows["value"]) & ~np.isnan(values.of_rows[rows.index])])
        return Counts(_added_up(table, rows).to_frame(), " + ".join(values.names), rows, values.names)
    if serotypes:
        return Counts(_by_serotype(table, rows, serotypes), " + ".join(values.names), rows, values.names)
    return _from_serotype_columns(table, found, rows, values)


def _with_lengths(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row that states no length the days up to the next."""
    is_stated = rows["days"] > 0
    if is_stated.all():
        return rows
    dates = pd.DatetimeIndex(rows["date"].unique()).sort_values()
    if len(dates) > 2 and not is_stated.any() and dates.is_month_end.all():
        unit = "Y" if (dates.month == 12).all() else "M"
        if unit == "Y" or (np.diff(dates.month) % 12 == 1).any():
            table.note("Its dates are last days, so each row is taken to cover the month or year up to its date.")
            firsts = rows["date"].to_numpy().astype(f"datetime64[{unit}]").astype("datetime64[s]")
            return rows.assign(date=firsts, days=(rows["date"] - firsts).dt.days + 1)
    likely = likely_lengths(dates)[dates.searchsorted(rows["date"])]
    return rows.assign(days=np.where(is_stated, rows["days"], likely))


def _check_counts(table: Table, values: Values, rows: pd.DataFrame) -> None:
    numbers = values.numbers[rows.index]
    if (numbers < 0).any():
        row, column = np.argwhere(numbers < 0)[0]
        raise InputError(
            f"it has {numbers[row, column]:g} in {values.names[column]} on {str(rows['date'].iloc[row])[:10]}"
        )
    if table.options.column is None and (numbers % 1 > 0).mean() > 0.5:
        name = values.names[0]
        if "incid" in words_of(name):
            raise InputError(
                f"{name} has fractions, so it is a rate, and counts are needed. "
                f'Only if that is mistaken, set the option column to "{name}"'
            )
        table.note(f"Most numbers in {name} are not whole. Are they cases?")


def _refuse_running_totals(table: Table) -> None:
    """Project Tycho marks such rows with a 1."""
    for name in table.names:
        if (
            table.meaning(name) is Meaning.RUNNING_TOTAL
            and "1" in (flags := set(table.sample(name)))
            and flags <= {"0", "1"}
            and "series" in words_of(name)
        ):
            raise InputError(
                f'{name} marks rows as running totals. Leave them out with the option where, as in "{name}=0"'
            )


def _note_sums(table: Table, rows: pd.DataFrame, strata: list[str], serotypes: str | None, by_serotype: bool) -> None:
    if np.ptp(rows["time"]) and has_repeats(keys_of(table, rows.assign(time=0), strata)):
        table.note("It has several times a day, which are added up.")
    for name in strata:
        kinds = keys_of(table, rows.assign(date=0, days=0, time=0), [name])
        if kinds.max() == 0:
            continue
        texts = table.cells(name).take(rows.index[np.unique(kinds, return_index=True)[1]].to_numpy()).to_pylist()
        if name == serotypes and name not in table.added_up:
            if not has_repeats(keys_of(table, rows, [other for other in strata if other != name])):
                continue
            serotypes_in(table, name, rows)  # It refuses what is none.
            if not by_serotype:
                table.note(f'Added up the rows for each {name}. The option where takes one, as in "{name}={texts[0]}".')
        elif doubtful := list(filter(says_total, texts)):
            table.note(
                f"{name} holds {listed(doubtful)}, which does not equal the sum of the others, and is added too."
            )
        if len(rows) < rows["date"].nunique() * len(texts):
            table.note(f"Where a date has no row for one {name}, that one is taken to have no cases.")


def _added_up(table: Table, rows: pd.DataFrame, *more_keys: str) -> pd.Series:
    """Return the sum for each period. It is unknown if one of its counts is, since it would be too low."""
    if not more_keys and (np.diff(rows["date"].to_numpy()) > np.timedelta64(0, "D")).all():
        # The dates are in order and distinct, which pandas would take long to find out.
        codes, days = pd.factorize(rows["days"], sort=True)
        levels = [rows["date"], days]
        index = pd.MultiIndex(levels, [np.arange(len(rows)), codes], names=["date", "days"], verify_integrity=False)
        return rows["value"].set_axis(index)
    groups = rows.groupby(["date", "days", *more_keys])["value"]
    known, needed = groups.count(), groups.size()
    _note_partial_sums(table, known.index.get_level_values("date")[(known > 0) & (known < needed)])
    return groups.sum().where(known == needed)


def _note_partial_sums(table: Table, dates: pd.Series | pd.Index) -> None:
    if len(dates):
        shown = listed((str(day)[:10] for day in sorted(set(dates[:1000]))), 3)
        table.note(
            f"The total is unknown on {shown}, where one of the counts to add up is missing. "
            "If that means no cases, write 0."
        )


def _by_serotype(table: Table, rows: pd.DataFrame, name: str) -> pd.DataFrame:
    sums = _added_up(table, rows.assign(serotype=serotypes_in(table, name, rows)), "serotype")
    return sums.unstack(fill_value=0)


def _from_serotype_columns(table: Table, found: DateColumns, rows: pd.DataFrame, chosen: Values) -> Counts:
    """Return the columns of the serotypes, and as untyped what the total has beyond them."""
    columns = serotype_columns(table, found)
    is_chosen_among_them = set(chosen.names) <= set(columns)
    if is_chosen_among_them:
        columns = {name: columns[name] for name in chosen.names}
    if not columns:
        raise NoSerotypesError(
            "it does not tell serotypes apart: "
            f"none of {listed(table.names, 12)} is called serotype, or DENV-1 or the like"
        )
    table.notes[:] = [note for note in table.notes if not note.startswith(f"Took {chosen.names[0]}, and not")]
    values = values_of(table, list(columns), counts=True)
    values.check(table, rows.index.to_numpy())
    _check_counts(table, values, rows)
    typed = values.numbers[rows.index]
    counts = {serotype: typed[:, place] for place, serotype in enumerate(columns.values())}
    untyped = rows["value"].to_numpy() - typed.sum(axis=1)
    if (untyped < 0).any():
        table.note(f"On some dates the serotypes add up to more than {' + '.join(chosen.names)}.")
    if (untyped > 0).any():
        counts[UNTYPED] = untyped.clip(0)
    by_period = pd.DataFrame(
        {serotype: _added_up(table, rows.assign(value=counts[serotype])) for serotype in sorted(counts)}
    )
    return Counts(by_period, " + ".join(chosen.names), rows, chosen.names)


def _patients(table: Table, found: DateColumns, by_serotype: bool) -> Counts:
    """Count the rows of each day, week or month, from the first to the last."""
    check_dates_of_patients(table, found)
    rows = periods_of(table, found, np.ones(len(table.body)), are_events=True).rows
    rows = rows.assign(days=rows["days"].clip(lower=1), value=1.0)
    periods = in_range(table, _every_period(rows))
    rows = in_range(table, rows)
    check_overlaps(table, found, rows)
    note_doubts_on_patients(table, found, rows)
    if not by_serotype:
        counts = _added_up(table, rows).to_frame()
    elif name := serotype_column(table, found):
        counts = _by_serotype(table, rows, name)
    else:
        raise NoSerotypesError(
            f"it does not tell serotypes apart: none of {listed(table.names, 12)} is called serotype"
        )
    return Counts(counts.reindex(pd.MultiIndex.from_frame(periods), fill_value=0.0), ROWS, rows, [])


def _every_period(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the periods that have a row, and between them others of the same length."""
    given = rows[["date", "days"]].drop_duplicates()
    usual = int(given["days"].median())
    step = {1: "D", 7: "7D", 28: "MS", 29: "MS", 30: "MS", 31: "MS", 365: "YS", 366: "YS"}.get(usual)
    if step is None:
        return given.sort_values("date")
    dates = pd.date_range(given["date"].min(), given["date"].max(), freq=step, unit="s")
    if not given["date"].isin(dates).all():
        return given.sort_values("date")
    days = {"MS": dates.days_in_month, "YS": 365 + dates.is_leap_year}.get(step, usual)
    return pd.concat([given, pd.DataFrame({"date": dates, "days": days})]).drop_duplicates("date").sort_values("date")
