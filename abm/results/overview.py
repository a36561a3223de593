"""The gist of a run, for a terminal or a notebook."""

import pandas as pd

from abm.display import TextTable, counted, percent


def run_overview(
    mean: pd.DataFrame, replicates: pd.DataFrame, final_states: pd.DataFrame, places: pd.DataFrame | None
) -> list[str | TextTable]:
    """Return its size, a row for each serotype, its totals and its commonest final states.

    `places` are those of a town with ecology.
    """
    size = (
        f"{counted(len(replicates), 'replicate')} of {counted(mean['day'].max(), 'day')}, with on average "
        f"{replicates['hosts'].mean():,.0f} hosts and {replicates['vectors'].mean():,.0f} vectors"
    )
    if places is not None:
        size += f" at the reference weather. {_abundance_in_words(mean, places)}"
    rows = []
    for serotype, curve in mean.groupby("serotype"):
        rates = replicates[f"attack_rate_{serotype}"].astype(float)
        peak = curve.loc[curve["hosts_infectious"].idxmax()]
        height = f"{peak['hosts_infectious']:,.1f}"
        rows.append([str(serotype), percent(rates.mean()), percent(rates.sem()), height, f"{peak['day']:.0f}"])
    header = ["Serotype", "Attack rate", "Standard error", "Peak of mean infectious", "On day"]
    totals = replicates[["infections", "symptomatic_cases", "severe_cases"]].mean()
    parts: list[str | TextTable] = [
        size,
        TextTable(header, rows, numbers_from=0),
        "On average {:,.1f} infections of hosts, {:,.1f} symptomatic and {:,.1f} severe".format(*totals),
    ]
    common = final_states.query("share > 0").nlargest(3, "share")
    if len(common):
        states = (f"{row.state} (k = {row.k}) {percent(row.share)}" for row in common.itertuples())
        parts.append(f"Commonest final states: {'; '.join(states)}")
    return parts


def _abundance_in_words(mean: pd.DataFrame, places: pd.DataFrame) -> str:
    by_day = mean.groupby("day")
    adults = by_day["vectors_susceptible"].first() + by_day[["vectors_latent", "vectors_infectious"]].sum().sum(axis=1)
    words = f"The run has from {adults.min():,.0f} to {adults.max():,.0f}"
    if carriers := (places["vectors"] * places["wolbachia"]).sum():
        words += f", and at its end {percent(carriers / places['vectors'].sum())} carry Wolbachia"
    return words


def sweep_overview(summary: pd.DataFrame, keys: list[str], outcome: str) -> TextTable:
    """Return an outcome at each point of a sweep."""
    rows = with_unset_named(summary[summary["outcome"] == outcome], keys)
    return table_as_text(rows[[*keys, "mean", "low", "high"]])


def with_unset_named(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return a table of a sweep with texts for any key that was None at some points, which pandas would pass over."""

    def named(value: object) -> str:
        if pd.isna(value):
            return "not given"
        return f"{value:.15g}" if isinstance(value, float) else str(value)

    return table.assign(**{key: table[key].map(named) for key in keys if table[key].isna().any()})


def ranking_overview(sensitivity: pd.DataFrame, outcome: str) -> TextTable:
    """Return the keys of a sampled sweep in order of their influence on an outcome."""
    return table_as_text(sensitivity[sensitivity["outcome"] == outcome].drop(columns="outcome"))


def table_as_text(table: pd.DataFrame) -> TextTable:
    """Spell out a small table, with numbers to five digits."""

    def spelled(cell: object) -> str:
        if pd.isna(cell):
            return "-"
        if not isinstance(cell, float):
            return str(cell)
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:z.5g}"

    return TextTable(list(table), [list(map(spelled, row)) for row in table.itertuples(index=False)])
