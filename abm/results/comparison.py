"""The tables of a comparison: what other scenarios avert beside a baseline, from pairs of runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.display import as_html, counted, one_line
from abm.errors import listed
from abm.interventions import GROUP_COUNTS, SEROSTATUS
from abm.results.arm import COSTED, EVERYONE, OF_DISTRICTS, OUTCOMES, WITH_DEATHS, Arm, Share
from abm.results.averted import Values, averted_columns, central_range, ratio_columns
from abm.results.batch import stacked
from abm.results.comparison_text import Basis, comparison_overview
from abm.results.cost_effectiveness import BASELINE, best_buy_table, cost_effectiveness_table
from abm.results.intervals import chance_with_interval, means_with_intervals
from abm.results.terms import Terms
from abm.scenario import Scenario, geography_of

COMPARISON_TABLES = (
    *("table", "replicates", "mean", "recorded", "outbreaks", "by_year", "by_age", "by_district"),
    *("cost_effectiveness", "best_buy", "histories"),
)
_CATCHING_UP = 1.5  # Times the baseline's infected hosts on the last day.
_OF_MONEY = [*COSTED, "programme_cost"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `runs.compare`. A table that does not apply is empty.

    Attributes:
        table: What each scenario averts, by group and outcome, with 95% intervals.
        replicates: The totals of each pair of runs behind it.
        mean: Each scenario's mean counts by day and serotype, the baseline's first.
        recorded: What the user's own interventions recorded in each scenario, the baseline's first too.
        outbreaks: Each scenario's chance of an outbreak, and the height and day of the peak in the runs that have one.
        by_year: What is averted in each year.
        by_age: The same in each band of age, if hosts have ages.
        by_district: The same in each district of a town.
        cost_effectiveness: If anything has a cost, that of each DALY averted, and which scenarios are dominated.
        best_buy: The chance that each scenario is the best buy, by the willingness to pay for a DALY.
        histories: Over a fit, the draw behind each pair, and the cases that its baseline reports where there are data.
        doubts: Sentences on what may mislead.
    """

    table: pd.DataFrame
    replicates: pd.DataFrame
    mean: pd.DataFrame
    recorded: pd.DataFrame = field(default_factory=lambda: _all_recorded({}))
    outbreaks: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_year: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_age: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_district: pd.DataFrame = field(default_factory=pd.DataFrame)
    cost_effectiveness: pd.DataFrame = field(default_factory=pd.DataFrame)
    best_buy: pd.DataFrame = field(default_factory=pd.DataFrame)
    histories: pd.DataFrame = field(default_factory=pd.DataFrame)
    doubts: list[str] = field(default_factory=list)
    internals: Basis = field(default_factory=Basis)

    def __repr__(self) -> str:
        names = listed(self.table["scenario"].unique())
        pairs = counted(self.replicates["replicate"].nunique(), "pair")
        return one_line(f"Comparison of {names} with a baseline, over {pairs} of runs; see .table")

    def _repr_html_(self) -> str:
        tables = ", ".join(name for name in COMPARISON_TABLES if len(getattr(self, name)))
        doubts = [f"Doubt: {doubt}" for doubt in self.doubts]
        return as_html("Comparison", [*comparison_overview(self), *doubts, f"Tables: {tables}"])


class Pair(NamedTuple):
    """A scenario's runs and the baseline's. `has_placebos` says whether their groups hold the same hosts."""

    baseline: Arm
    other: Arm
    has_placebos: bool


def comparison_of(
    pairs: Mapping[str, Pair], terms: Terms, *, is_costed: bool, reporting: pd.Series | None = None
) -> Comparison:
    """Return what each of some scenarios averts.

    Args:
        pairs: By name.
        terms: What was counted.
        is_costed: Whether anything is known to have a cost. A user's own rule may have had one besides.
        reporting: By replicate, the share of symptomatic cases that are reported, if that is known.
    """
    joined = cache(Arm.joined)  # Pairs may share their baseline.
    shares = {name: (joined(pair.baseline), joined(pair.other)) for name, pair in pairs.items()}
    totals = {name: _totals(*shares[name], reporting, has_groups=pair.has_placebos) for name, pair in pairs.items()}
    replicates = stacked(totals, "scenario")
    is_costed = is_costed or bool(replicates[["programme_cost", "baseline_programme_cost"]].any(axis=None))
    if not is_costed:
        replicates = replicates.drop(columns=[prefix + name for prefix in ("", "baseline_") for name in _OF_MONEY])
    arms = {BASELINE: next(iter(pairs.values())).baseline} | {name: pair.other for name, pair in pairs.items()}
    baseline = arms[BASELINE].scenario
    tables = _breakdowns(shares, terms, baseline, is_costed=is_costed)
    if is_costed:
        of_everyone = replicates[replicates["group"] == EVERYONE]
        tables["cost_effectiveness"] = cost_effectiveness_table(of_everyone, over_a_fit=terms.is_over_a_fit)
        tables["best_buy"] = best_buy_table(of_everyone)
    means = {name: arm.mean() for name, arm in arms.items()}
    doubts = list(_cut_short(means, arms))
    if replicates["replicate"].nunique() == 1:
        doubts.append(
            "One pair of runs gives no intervals, and any difference may be chance. Set replicates to 20 or more."
        )
    return Comparison(
        table=_table(replicates, over_a_fit=terms.is_over_a_fit),
        replicates=replicates,
        mean=stacked(means, "scenario"),
        doubts=doubts,
        recorded=_all_recorded({name: joined(arm).recorded for name, arm in arms.items()}),
        outbreaks=_outbreaks({name: joined(arm).totals for name, arm in arms.items()}, terms, baseline),
        internals=Basis(terms.first, terms.is_over_a_fit, terms.burden.money, terms.burden.discount_rate),
        **tables,
    )


def _cut_short(means: Mapping[str, pd.DataFrame], arms: Mapping[str, Arm]) -> Iterator[str]:
    """Yield a doubt if cases that seem averted may still come. Where imports keep dengue going, that needs a sign."""

    def infected_at_the_end(mean: pd.DataFrame) -> float:
        return mean.loc[mean["day"] == mean["day"].max(), ["hosts_latent", "hosts_infectious"]].to_numpy().sum()

    baseline = means[BASELINE]
    names = []
    for name, mean in means.items():
        is_endemic = any(arms[name].scenario.per_serotype("seeding.imports"))
        usual = _CATCHING_UP * infected_at_the_end(baseline) if is_endemic else 0
        if mean["new_infections"].sum() < baseline["new_infections"].sum() and infected_at_the_end(mean) >= usual + 1:
            names.append(name)
    if names:
        yield (
            f"The epidemic is still going on the last day in {listed(names)}, so cases that are only delayed may count "
            "as averted. Allow more days to see."
        )


def _totals(baseline: Share, other: Share, reporting: pd.Series | None, *, has_groups: bool) -> pd.DataFrame:
    """Return the totals of both, in a row for each group and replicate that can be compared."""
    has_groups = has_groups and bool(other.groups.any())
    before, after = (_by_group(share, reporting, has_groups=has_groups) for share in (baseline, other))
    both = after.join(before.add_prefix("baseline_"))
    foremost = [*GROUP_COUNTS, *(f"baseline_{name}" for name in [*OUTCOMES, "doses"])]
    return both[[*foremost, *both.columns.drop(foremost)]].reset_index()


def _by_group(share: Share, reporting: pd.Series | None, *, has_groups: bool) -> pd.DataFrame:
    tables = {EVERYONE: share.totals}
    if reporting is not None:
        tables[EVERYONE] = share.totals.assign(reported_cases=reporting * share.totals["symptomatic_cases"])
    if has_groups:
        for number, status in enumerate(SEROSTATUS):
            tables[status] = pd.DataFrame(share.groups[:, number], share.totals.index, list(GROUP_COUNTS))
    return pd.concat(tables, names=["group"])


def _table(replicates: pd.DataFrame, *, over_a_fit: bool) -> pd.DataFrame:
    of_everyone = [name for name in [*WITH_DEATHS, "reported_cases", *COSTED] if name in replicates]
    rows = [
        {"scenario": name, "group": group, "outcome": outcome, **_averted(totals, outcome, over_a_fit=over_a_fit)}
        for (name, group), totals in replicates.groupby(["scenario", "group"], sort=False)
        for outcome in (of_everyone if group == EVERYONE else OUTCOMES)
    ]
    return pd.DataFrame(rows)


def _averted(totals: pd.DataFrame, outcome: str, *, over_a_fit: bool = False) -> dict[str, Any]:
    before = totals[f"baseline_{outcome}"]
    after = totals[outcome]
    averted = before - after
    columns = averted_columns(_column(before), _column(after), over_a_fit=over_a_fit)
    columns |= ratio_columns("per_dose", _column(averted), _column(_added_doses(totals)), over_a_fit=over_a_fit)
    return {
        "baseline": before.mean(),
        "other": after.mean(),
        "doses": totals["doses"].mean(),
        **{name: values.item() for name, values in columns.items()},
        "paired_variance": averted.var(),
        "unpaired_variance": before.var() + after.var(),
        "baseline_doses": totals["baseline_doses"].mean(),
    }


def _column(values: pd.Series) -> Values:
    """Return an array with a row for each pair, and one column."""
    return values.to_frame().to_numpy(float)


def _added_doses(totals: pd.DataFrame) -> pd.Series:
    """Return the doses beyond the baseline's, or zeros if there are no more than chance explains."""
    added = totals["doses"] - totals["baseline_doses"]
    if totals["baseline_doses"].any():
        found = means_with_intervals(added.to_frame()).iloc[0]
        if found["mean"] <= 0 or found["low"] <= 0:
            return pd.Series(0, added.index)
    return added


def _breakdowns(
    shares: Mapping[str, tuple[Share, Share]], terms: Terms, baseline: Scenario, *, is_costed: bool
) -> dict[str, Any]:
    """Return the tables by year, by age and by district, as far as there are such."""

    def table_of(name: str, cells: pd.DataFrame, outcomes: Sequence[str]) -> pd.DataFrame:
        labels = cells.merge(pd.DataFrame({"outcome": outcomes}), how="cross")
        tables = {}
        for scenario, both in shares.items():
            before, after = (getattr(each, name)[..., : len(outcomes)].reshape(-1, len(labels)) for each in both)
            tables[scenario] = labels.assign(**averted_columns(before, after, over_a_fit=terms.is_over_a_fit))
        return stacked(tables, "scenario")

    starts = terms.year_starts
    years = pd.DataFrame({"year": np.arange(len(starts)) + 1, "days": np.diff(starts, append=terms.last + 1)})
    if baseline.start_date:
        years.insert(1, "date", _dates(baseline, starts))
    tables = {"by_year": table_of("by_year", years, [*WITH_DEATHS, *COSTED] if is_costed else WITH_DEATHS)}
    if terms.ages:
        bands = pd.DataFrame({"age_from": terms.shown_starts, "age_to": np.append(terms.shown_starts[1:], np.inf)})
        tables["by_age"] = table_of("by_age", bands, WITH_DEATHS)
    geography = geography_of(baseline)
    if geography.has_places:
        districts = pd.DataFrame({"district": geography.town.district_names})
        tables["by_district"] = table_of("by_district", districts, OF_DISTRICTS)
    return tables


def _dates(scenario: Scenario, days: Any) -> Any:
    return (np.datetime64(scenario.start_date, "D") + np.asarray(days).astype("timedelta64[D]")).astype("datetime64[s]")


def _outbreaks(totals: Mapping[str, pd.DataFrame], terms: Terms, baseline: Scenario) -> pd.DataFrame:
    rows = []
    for name, runs in totals.items():
        with_one = runs[runs["outbreak"] == 1]
        chance, low, high = chance_with_interval(len(with_one), len(runs))
        row = {"scenario": name, "threshold": terms.outbreak, "chance": chance, "chance_low": low, "chance_high": high}
        for column in ("peak_cases", "peak_day"):
            low, high = central_range(with_one[column].to_numpy(float))
            row |= {column: with_one[column].median(), f"{column}_low": low, f"{column}_high": high}
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.assign(date=_dates(baseline, np.floor(table["peak_day"]))) if baseline.start_date else table


def _all_recorded(recorded: Mapping[str, pd.DataFrame | None]) -> pd.DataFrame:
    tables = {name: table for name, table in recorded.items() if table is not None}
    if not tables:
        return pd.DataFrame(columns=["scenario", "replicate", "day", "name", "value"])
    return stacked(tables, "scenario")
