"""A comparison in words and small tables, for a terminal, a notebook, the app or a report."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from abm.display import TextTable, counted, label_of, percent, rounded
from abm.results.arm import EVERYONE
from abm.results.cost_effectiveness import BASELINE

Parts = list[str | TextTable]


class Basis(NamedTuple):
    """What is needed to read a comparison's tables.

    Attributes:
        first: The first day that is counted.
        is_over_a_fit: Whether each pair of runs is of a draw from a posterior.
        money: The unit of costs.
        discount_rate: A year.
        data_cases: Over a fit, all the cases of its data.
    """

    first: int = 0
    is_over_a_fit: bool = False
    money: str = ""
    discount_rate: float = 0
    data_cases: float = 0


def comparison_overview(comparison: Any) -> Parts:
    """Return what is averted in each scenario and group, the outbreaks, and any costs."""
    return [
        *basis_in_words(comparison),
        *averted_overview(comparison),
        *outbreaks_overview(comparison),
        *costs_overview(comparison),
    ]


def basis_in_words(comparison: Any) -> list[str]:
    """Say what was counted, and what an interval holds."""
    basis = comparison.internals
    pairs = counted(comparison.replicates["replicate"].nunique(), "pair")
    counted_from = f", counted from {day_in_words(comparison, basis.first)}" if basis.first else ""
    lines = [f"Means over {pairs} of runs{counted_from}. A negative number is harm."]
    if basis.is_over_a_fit:
        reported = comparison.histories["reported_cases"]
        lines.append(
            "Each pair is a draw from the fit, and an interval holds 95% of the pairs: the doubt about the parameters "
            f"as well as chance. The data have {basis.data_cases:,.0f} cases, and in their time the baselines report "
            f"{reported.mean():,.0f} ({reported.min():,.0f} to {reported.max():,.0f})."
        )
    return lines


def day_in_words(comparison: Any, day: float) -> str:
    """Spell one of its days, as a date if it has any."""
    if math.isnan(day):
        return "-"
    start = comparison.mean["date"].iloc[0] if "date" in comparison.mean else pd.NaT
    return f"day {day:,.0f}" if pd.isna(start) else str((start + pd.Timedelta(days=math.floor(day))).date())


def averted_overview(comparison: Any) -> Parts:
    """Return a table for each scenario and group."""
    parts: Parts = []
    for (name, group), rows in peopled(comparison.table).groupby(["scenario", "group"], sort=False):
        rows = rows[rows["outcome"] != "cost"]  # A cost that is added is no harm, and has its own table.
        columns = {
            "Outcome": rows["outcome"].map(label_of),
            "Baseline": rows["baseline"].map(rounded),
            "Averted (95% interval)": with_intervals(rows, "averted"),
            "Share": rows["share_averted"].map(percent),
        }
        if rows["per_dose"].notna().any():
            columns["Per 1,000 doses"] = with_intervals(rows, "per_dose", lambda each: rounded(1000 * each))
        parts.append(TextTable.of(columns, title=group_name(name, group)))
    return parts


def outbreaks_overview(comparison: Any) -> Parts:
    """Return a table of the chance of one, and of its peak. A folder of 0.1.0 has none."""
    rows = comparison.outbreaks
    if not len(rows):
        return []
    columns = {
        "Scenario": rows["scenario"],
        "Chance (95% interval)": with_intervals(rows, "chance", "{:.0%}".format),
        "Cases in the peak week": with_intervals(rows, "peak_cases"),
        "Middle of that week": with_intervals(rows, "peak_day", lambda day: day_in_words(comparison, day)),
    }
    title = (
        f"Outbreaks of at least {rows['threshold'].iloc[0]:,.0f} cases within a year. "
        "The peak is the median of the runs that have one, with the range of 95% of them"
    )
    return [TextTable.of(columns, title=title)]


def costs_overview(comparison: Any) -> Parts:
    """Return a table of what each scenario costs for a DALY, if anything has a cost."""
    basis = comparison.internals
    rows = comparison.cost_effectiveness
    if not len(rows):
        return []
    columns = {
        "Scenario": rows["scenario"],
        "DALYs averted": rows["dalys_averted"].round(4).map(rounded),
        "Programme's cost": rows["programme_cost"].map(rounded),
        "Net of care saved": rows["added_cost"].map(rounded),
        "For each DALY (95% interval)": with_intervals(rows, "cost_per_daly", _price),
        "Verdict": [_verdict(row) for row in rows.itertuples()],
    }
    title = f"Costs beside the baseline's, in {basis.money}. Costs and DALYs are discounted by "
    return [TextTable.of(columns, title=f"{title}{100 * basis.discount_rate:g}% a year")]


def _price(number: float) -> str:
    return "no limit" if math.isinf(number) else rounded(number)


def _verdict(row: Any) -> str:
    if row.dominated:
        return f"Dominated by {row.dominated_by}"
    if not math.isnan(row.incremental_cost_per_daly):
        return f"Best buy from {rounded(row.incremental_cost_per_daly)} a DALY"
    return "Cheapest" if row.scenario == BASELINE or row.added_cost <= 0 else "Equal to another"


def peopled(table: pd.DataFrame) -> pd.DataFrame:
    """Return a comparison's table without the groups that nobody is in."""
    return table[(table["group"] == EVERYONE) | (table["doses"] > 0) | (table["baseline"] > 0)]


def has_parts(breakdown: pd.DataFrame) -> bool:
    """Say whether a table by year, by age or by district has more than one."""
    return len(breakdown) > 0 and bool(breakdown.duplicated(["scenario", "outcome"]).any())


def group_name(scenario: object, group: str) -> str:
    """Name a group in a scenario."""
    return str(scenario) if group == EVERYONE else f"{scenario}: vaccinated while {group}"


def with_intervals(rows: pd.DataFrame, column: str, spell: Callable[[float], str] = rounded) -> list[str]:
    """Spell a column of some rows, each with its interval if it has one."""
    numbers = rows[[column, f"{column}_low", f"{column}_high"]].itertuples(index=False)
    return [
        spell(middle) if math.isnan(middle) or math.isnan(low) else f"{spell(middle)} ({spell(low)} to {spell(high)})"
        for middle, low, high in numbers
    ]
