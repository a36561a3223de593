"""The report of a comparison."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from abm.display import TextTable, ages_in_words, percent, rounded
from abm.errors import listed
from abm.results import (
    AGE_WITHOUT_AGES,
    EVERYONE,
    Comparison,
    averted_overview,
    basis_in_words,
    costs_overview,
    day_in_words,
    has_parts,
    outbreaks_overview,
    with_intervals,
)
from abm.scenario import BURDEN_KEYS, KEYS, Scenario, has_ages
from abm.storage import ITS_FIT, read_comparison, read_fit, scenario_file
from runs.reports import of_fits
from runs.reports.assumptions import (
    as_doubts,
    assumptions_of,
    command_for,
    doubts_on,
    interventions_of,
    keys_table,
    settings_of,
)
from runs.reports.page import Page, Part, Picture, Points
from viz import plotting

_CAPTIONS = {
    "comparison": "The running totals in each scenario, and the share of each that is averted.",
    "best_buy": (
        "Left: what each option adds in cost and averts in DALYs. Right: how often each has the highest net benefit, "
        "if a DALY is worth so much."
    ),
    "by_year": "Symptomatic cases by year.",
    "by_age": "Symptomatic cases by age.",
    "by_district": "Symptomatic cases by district.",
}
_PARTS = {"by_year": "By year", "by_age": "By age", "by_district": "By district"}
_OF_COSTS = (
    "A DALY, or disability-adjusted life year, is one year of healthy life lost to illness or death. An option is "
    "dominated if another, or a mix of two, averts as many for less. The others are each set beside the next "
    "cheaper one. An interval has no limit where it is not sure that any DALY is averted. A negative cost is a saving."
)
_LONGEST_NAMES = 100  # Together, in the title.
_FLAGS = {"first": "--count-from", "outbreak": "--outbreak-threshold"}  # By their names in a stored request.


def of_comparison(folder: Path, manifest: dict[str, Any]) -> Page:
    """Return the page of a comparison's folder."""
    comparison = read_comparison(folder)
    request = manifest["request"]
    scenarios = {name: Scenario.load(folder / scenario_file(number)) for number, name in enumerate(request["compare"])}
    baseline = scenarios["baseline"]
    fit = read_fit(folder / ITS_FIT) if comparison.internals.is_over_a_fit else None
    pictures = {name: Picture.of(each, _CAPTIONS[name]) for name, each in plotting.figures_of_a_comparison(comparison)}
    costs = costs_overview(comparison)
    doubts = [*comparison.doubts, *(doubt for each in scenarios.values() for doubt in doubts_on(each))]
    if not fit:
        doubts.append("The parameters are taken as known. An interval is that of a mean, and holds only chance.")
    sections: dict[str, Any] = {
        "In short": [Points(list(_in_short(comparison)))],
        "Doubts": as_doubts(list(dict.fromkeys(doubts))),
        "Health and money": [*costs, _OF_COSTS, pictures["best_buy"]] if costs else [],
        "What is averted": [pictures["comparison"], *averted_overview(comparison), *outbreaks_overview(comparison)],
    }
    for name, heading in _PARTS.items():
        if has_parts(table := getattr(comparison, name)):
            sections[heading] = [pictures[name], _breakdown(table)]
    sections["The fit"] = of_fits.results_of(fit) if fit else []
    sections["The options"] = [
        part for name in list(scenarios)[1:] for part in _option(name, scenarios[name], baseline)
    ]
    open_keys = of_fits.fitted_keys(fit) | {"replicates": str(len(comparison.histories))} if fit else {}
    sections["Assumptions"] = [*_burden(comparison, scenarios), *assumptions_of(baseline, "The baseline", open_keys)]
    sections["To repeat it"] = command_for(_words(request, is_over_a_fit=bool(fit)), scenarios.values())
    span = " to ".join(day_in_words(comparison, day) for day in (comparison.internals.first, baseline.days))
    people = f"{baseline.expected_hosts:,.0f} people"
    method = [f"Each option is set beside a baseline, in a simulation of {people}. Outcomes count from {span}."]
    if fit:
        method.append(of_fits.data_in_words(fit))
    names = ", ".join(list(scenarios)[1:])
    question = "What would each option avert, and at what cost" if costs else "What would each option avert"
    question += f": {names}?" if len(names) <= _LONGEST_NAMES else "?"
    return Page(question, [" ".join(method), " ".join(basis_in_words(comparison))], sections)


def _in_short(comparison: Comparison) -> Iterator[str]:
    table = comparison.table
    rows = table[(table["group"] == EVERYONE) & (table["outcome"] == "symptomatic_cases")]
    prices = dict(_prices(comparison))
    yield f"The baseline has {rounded(rows['baseline'].iloc[0])} symptomatic cases on average."
    for row, averted in zip(rows.itertuples(), with_intervals(rows, "averted"), strict=True):
        words = f"{row.scenario}: {averted} cases averted"
        if row.baseline:
            words += f", which is {percent(row.share_averted)}"
        words += prices.get(row.scenario, "")
        yield f"{words}. That may be chance, or harm." if row.averted_low < 0 < row.averted_high else f"{words}."


def _prices(comparison: Comparison) -> Iterator[tuple[str, str]]:
    """Yield the end of the sentence on each option that averts any DALY."""
    for row in comparison.cost_effectiveness.itertuples():
        if row.cost_per_daly > 0:
            yield row.scenario, f", for {rounded(row.cost_per_daly)} {comparison.internals.money} a DALY"
        elif row.cost_per_daly < 0:
            yield row.scenario, ", and on average it saves more than it costs"


def _breakdown(table: pd.DataFrame) -> TextTable:
    by_scenario = dict(iter(table[table["outcome"] == "symptomatic_cases"].groupby("scenario", sort=False)))
    rows = next(iter(by_scenario.values()))
    columns: dict[str, Any]
    if "district" in rows:
        columns = {"District": rows["district"]}
    elif "age_from" in rows:
        columns = {"Age": map(ages_in_words, rows["age_from"], rows["age_to"])}
    else:
        columns = {"Year from": rows["date"].dt.date} if "date" in rows else {"Year": rows["year"]}
    columns["Cases in the baseline"] = rows["baseline"].map(rounded)
    columns |= {f"Averted: {name}": with_intervals(own, "averted") for name, own in by_scenario.items()}
    return TextTable.of(columns)


def _option(name: str, scenario: Scenario, baseline: Scenario) -> list[Part]:
    """Return how it differs from the baseline."""
    its_own = set(settings_of(scenario)) - set(settings_of(baseline))  # Such as those of a release, at their defaults.
    keys = [key for key in KEYS if key != "interventions" and (scenario[key] != baseline[key] or key in its_own)]
    added = [entry for entry in scenario.interventions if entry not in baseline.interventions]
    parts: list[Part] = [keys_table(scenario, keys, name)] if keys else []
    parts += interventions_of(added, name)
    if dropped := [entry.kind for entry in baseline.interventions if entry not in scenario.interventions]:
        parts.append(f"{name} does not have the baseline's {listed(dropped)} as it stands below.")
    return parts or [f"The file of {name} is that of the baseline."]


def _burden(comparison: Comparison, scenarios: dict[str, Scenario]) -> list[Part]:
    baseline = scenarios["baseline"]
    if not len(comparison.outbreaks):  # That of 0.1.0 has no deaths.
        return []
    is_costed = len(comparison.cost_effectiveness) > 0
    keys = BURDEN_KEYS if is_costed else ("burden.case_fatality",)
    remarks = ["Deaths are those to be expected of the cases. A pair of numbers is for a mild and a severe case."]
    if any(scenario.host.fatality for scenario in scenarios.values()):
        remarks.append("Here they follow from the infections and host.fatality instead.")
    if is_costed and not has_ages(baseline):
        remarks.append(f"The people have no ages, so a death is taken to be at {AGE_WITHOUT_AGES}.")
    if is_costed and baseline.burden.case_cost == KEYS["burden.case_cost"].default:
        remarks.append("The cost of a case is the default: that of an outpatient and of an admission in Indonesia.")
    return [keys_table(baseline, keys, "What a case counts for"), " ".join(remarks)]


def _words(request: dict[str, Any], *, is_over_a_fit: bool) -> list[str]:
    flags = [word for name, flag in _FLAGS.items() if name in request for word in (flag, str(request[name]))]
    flags += [word for key, value in request.get("set", {}).items() for word in ("--set", f"{key}={value}")]
    others = [f"{name}={scenario_file(number)}" for number, name in enumerate(request["compare"]) if number]
    if any(other.startswith("-") for other in others):
        flags.append("--")
    return ["compare", *flags, ITS_FIT if is_over_a_fit else scenario_file(0), *others]
