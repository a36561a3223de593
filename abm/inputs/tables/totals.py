"""Dated rows that add other rows up. One is a total only if it equals the sum, and also stands out in some way."""

import numpy as np
import pandas as pd

from abm.errors import listed
from abm.inputs.cells import TOTAL, Mask, Places, distinct, numbers, words_of
from abm.inputs.tables.table import Table

_MOST_LABELS = 10_000


def says_total(text: str) -> bool:
    """Say whether a text has a word for a total in it."""
    return len(text) < 80 and TOTAL.search(words_of(text)) is not None


def without_totals(table: Table, rows: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """Return the rows that are no totals. They have a `value`, and `labels` are the table's columns of text."""
    for name in labels:
        texts, places = distinct(table.cells(name))
        if len(texts) > _MOST_LABELS:
            continue
        for code in [code for code, text in enumerate(texts.to_pylist()) if says_total(text)][:20]:
            is_called_so = places[rows.index] == code
            if is_called_so.any() and _add_up_some_scope(table, rows, is_called_so, set(labels) - {name}):
                rows = _without(table, rows, is_called_so)
    rows = _without(table, rows, _long_totals(rows))
    return _without(table, rows, _totals_out_of_step(rows))


def without_total_class(table: Table, rows: pd.DataFrame, classes: Places, groups: Places) -> pd.DataFrame:
    """Leave out the one class, among three or more, that equals the sum of the others in every group of rows."""
    values = rows["value"].fillna(0)
    is_half = np.isclose(2 * values, values.groupby(groups).transform("sum"))
    by_class = pd.DataFrame({"is_half": is_half, "shows": values.to_numpy() > 0}).groupby(classes)
    found = by_class["is_half"].all() & (by_class["shows"].sum() >= 3)
    if len(found) < 3 or found.sum() != 1:
        return rows
    return _without(table, rows, classes == found.idxmax())


def check_own_total(table: Table, rows: pd.DataFrame, name: str) -> None:
    """Tell if a row without a date calls itself the total, and is not."""
    if table.options.where or table.options.has_range:
        return
    is_undated = np.ones(len(table.body), bool)
    is_undated[rows.index] = False
    undated = table.body.take(np.flatnonzero(is_undated)[-500:])
    is_total = np.array([any(map(says_total, row.cells[:3])) for row in undated.rows()], bool)
    stated = numbers(undated.keep(is_total).columns[table.names.index(name)], counts=True).values
    stated = stated[~np.isnan(stated)]
    added_up = rows["value"].sum()
    if len(stated) and not np.isclose([stated[-1], stated.sum()], added_up, rtol=0, atol=0.5).any():
        own = stated[-1] if stated[-1] >= stated.sum() / 2 and len(stated) != 2 else stated.sum()
        table.note(f"Its own total is {own:,.0f}, but the dated rows add up to {added_up:,.0f}.")


def _without(table: Table, rows: pd.DataFrame, is_total: Mask) -> pd.DataFrame:
    if not is_total.any():
        return rows
    shown = table.body.take(rows.index[is_total][:4].to_numpy()).rows()
    table.note(f"Left out {is_total.sum():,} rows that equal the sum of others: {listed(shown, 3)}.")
    return rows[~is_total]


def _add_up_some_scope(table: Table, rows: pd.DataFrame, is_total: Mask, other_labels: set[str]) -> bool:
    """Say whether some rows all equal the sum of the others on their date, in their month or year, or above them."""
    dates = rows["date"].to_numpy()
    on_its_date = dates.astype(np.int64)
    within_its_kind = on_its_date
    for name in sorted(other_labels):
        within_its_kind = (
            pd.factorize(within_its_kind)[0] * len(table.body) + distinct(table.cells(name))[1][rows.index]
        )
    values = rows["value"].fillna(0).to_numpy()
    since_the_last: np.ndarray = np.cumsum(is_total) - is_total
    longer = [dates.astype("datetime64[M]"), dates.astype("datetime64[Y]"), since_the_last, np.zeros(len(rows), int)]
    for least, scopes in ((1, [within_its_kind, on_its_date]), (2, longer)):
        for scope in scopes:
            groups = pd.factorize(scope.astype(np.int64))[0]
            sums = np.bincount(groups, values * ~is_total)[groups[is_total]]
            parts = np.bincount(groups, ~is_total)[groups[is_total]]
            if sums.any() and parts.max() >= least and np.allclose(values[is_total], sums):
                return True
    return False


def _long_totals(rows: pd.DataFrame) -> Mask:
    """Return the rows of a stated length that equal the sum of the shorter rows that start in them."""
    is_total = np.zeros(len(rows), bool)
    days = rows["days"].to_numpy()
    if days.max() < 2 * max(days.min(), 1):
        return is_total
    starts = rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64)
    values = rows["value"].fillna(0).to_numpy()
    order = np.argsort(starts, kind="stable")
    # A month's total must be gone before its year is added up.
    for shortest, longest in ((2, 9), (10, 45), (46, 200), (201, 400), (401, np.inf)):
        long = np.flatnonzero((days >= shortest) & (days <= longest))
        short = order[(days[order] < shortest) & ~is_total[order]]
        first = np.searchsorted(starts[short], starts[long])
        after = np.searchsorted(starts[short], starts[long] + days[long])
        so_far = np.append(0, np.cumsum(values[short]))
        is_total[long] = (after - first > 1) & np.isclose(so_far[after] - so_far[first], values[long])
    return is_total


def _totals_out_of_step(rows: pd.DataFrame) -> Mask:
    """Return the rows that equal the sum of their year or of all, and without which the dates are evenly spaced."""
    values = rows["value"].fillna(0)
    dates = rows["date"].to_numpy()
    for scope in (dates.astype("datetime64[Y]").astype(np.int64), np.zeros(len(rows), int)):
        has_parts = (values > 0).groupby(scope).transform("sum") > 3
        is_sum = ((2 * values == values.groupby(scope).transform("sum")) & has_parts).to_numpy()
        if is_sum.any() and _are_even(dates[~is_sum]) and not _are_even(dates):
            return is_sum
    return np.zeros(len(rows), bool)


def _are_even(dates: np.ndarray) -> bool:
    steps = np.diff(np.sort(dates)) // np.timedelta64(1, "D")
    is_monthly = steps.min() >= 28 and (dates.astype("datetime64[M]") == dates).mean() in (0, 1)
    return bool(steps.min() > 0 and np.ptp(steps) <= (3 if is_monthly else 0))
