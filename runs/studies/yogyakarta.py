"""The AWED trial of Wolbachia in a simulated town, and how commuting and flight dilute what it finds.

Transmission is calibrated to the city's serosurvey. Nothing is fitted to the trial.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import pandas as pd

import abm
from abm.display import TextTable, percent
from abm.storage import Report
from runs.progress import progress_bar
from runs.studies import yogyakarta_analysis as analysis
from runs.studies import yogyakarta_calibration as calibration
from runs.studies.yogyakarta_analysis import NO_RELEASE, PUBLISHED, TRIAL, WHOLE_CITY
from runs.studies.yogyakarta_figures import trial_figure
from runs.studies.yogyakarta_town import CLUSTERS, PEOPLE, Borders, clustered_town
from runs.studies.yogyakarta_trial import LAST_DAY, ROUNDS, cluster_months, simulate_trial


class Size(NamedTuple):
    """How much is simulated. Nobody starts infected, so the town needs some years before the releases."""

    people: int
    years_before: int
    runs: int
    calibration_rounds: int
    calibration_runs: int


FULL = Size(PEOPLE, years_before=20, runs=16, calibration_rounds=3, calibration_runs=2)
QUICK = Size(12_000, years_before=0, runs=2, calibration_rounds=1, calibration_runs=1)
OPEN, CLOSED = "Open borders", "Closed to both"
TOWNS: dict[str, tuple[Borders, Mapping[str, float]]] = {
    OPEN: (Borders(), {}),
    "Closed to flights": (Borders(flights=False), {}),
    "Closed to commuters": (Borders(commuters=False), {}),
    CLOSED: (Borders(commuters=False, flights=False), {}),
    "Open, 25% of bites away": (Borders(), {"space.daytime": 0.25}),
    "Open, four times the flights": (Borders(), {"vector.flights": 0.6}),  # Wolbachia then spreads as in Cairns.
}
CLUSTERS_TREATED = {NO_RELEASE: 0, TRIAL: CLUSTERS // 2, WHOLE_CITY: CLUSTERS}


class Variant(NamedTuple):
    """A calibrated town, the force of infection that it has without releases, and its clusters' months by release."""

    name: str
    town: abm.Scenario
    force: float
    months: dict[str, pd.DataFrame]


def study(report: Report, quick: bool) -> None:
    """Hold the trial many times in each town, beside the same runs without releases."""
    names = [OPEN, CLOSED] if quick else list(TOWNS)
    cuts = () if quick else calibration.CUTS_IN_R0
    variants = []
    with progress_bar("Trials", len(names) + len(cuts)) as advance:
        for variant in _variants(names, cuts, QUICK if quick else FULL):
            variants.append(variant)
            advance(1)
    months = pd.concat(
        table.assign(variant=variant.name, release=release)
        for variant in variants
        for release, table in variant.months.items()
    )
    totals = analysis.cluster_totals(months)
    trials = analysis.trials(totals)
    estimates = analysis.estimates(trials)
    effects = analysis.true_effects(totals)
    wolbachia = analysis.wolbachia_by_arm(months)
    towns = pd.DataFrame(_settings(variant) for variant in variants)
    report.table("towns", towns)
    report.table("clusters", totals)
    report.table("trials", trials)
    report.table("estimates", estimates)
    report.table("true_effects", effects)
    report.table("wolbachia", wolbachia)
    report.figure("yogyakarta", trial_figure(trials, effects, wolbachia, OPEN))
    report.gist.append(_gist(towns, estimates, effects))


def calibrated_town(name: str, size: Size) -> abm.Scenario:
    """Return one of the `TOWNS`, from some years before the releases to the end of the trial."""
    borders, keys = TOWNS[name]
    start = date(ROUNDS[0].year - size.years_before, 1, 1)
    clock = {"start_date": start, "days": (LAST_DAY - start).days, "replicates": size.runs}
    town = calibration.started_from_the_survey(clustered_town(size.people, borders).replace({**keys, **clock}))
    return calibration.calibrated(town, size.calibration_rounds, size.calibration_runs)


def _variants(names: list[str], cuts: tuple[float, ...], size: Size) -> Iterator[Variant]:
    """Yield each town, and then the open one with each of some other cuts in R0."""
    as_it_is = _variant(OPEN, size)
    for name in names:
        yield as_it_is if name == OPEN else _variant(name, size)
    for cut in cuts:
        town = calibration.with_cut_in_r0(as_it_is.town, cut)
        months = {NO_RELEASE: as_it_is.months[NO_RELEASE], TRIAL: _months(town, TRIAL)}
        yield Variant(f"Open, R0 cut by {cut:.0%}", town, as_it_is.force, months)


def _variant(name: str, size: Size) -> Variant:
    town = calibrated_town(name, size)
    baseline = simulate_trial(town, CLUSTERS_TREATED[NO_RELEASE])
    months = {NO_RELEASE: cluster_months(baseline), TRIAL: _months(town, TRIAL)}
    if name == OPEN:
        months[WHOLE_CITY] = _months(town, WHOLE_CITY)
    return Variant(name, town, calibration.force_in(baseline), months)


def _months(town: abm.Scenario, release: str) -> pd.DataFrame:
    return cluster_months(simulate_trial(town, CLUSTERS_TREATED[release]))


def _settings(variant: Variant) -> dict[str, str | float]:
    return {
        "variant": variant.name,
        "bites": variant.town.vector.bites,
        "force": variant.force,
        "surveyed_force": calibration.surveyed_force(),
        "blocking": variant.town.wolbachia.blocking,
        "cut_in_r0": calibration.cut_in_r0(variant.town),
    }


def _gist(towns: pd.DataFrame, estimates: pd.DataFrame, effects: pd.DataFrame) -> TextTable:
    averted = effects.set_index(["variant", "release", "treated"])["mean"]
    rows = [
        [
            row.variant,
            f"{row.force:.3f}",
            f"{percent(row.median)} ({percent(row.lowest)} to {percent(row.highest)})",
            percent(averted[row.variant, TRIAL, True]),
            percent(averted[row.variant, TRIAL, False]),
        ]
        for row in estimates.merge(towns).itertuples()
    ]
    rows.append(["Open, whole city treated", "", "", percent(averted[OPEN, WHOLE_CITY, True]), ""])
    published = f"{percent(PUBLISHED.efficacy)} ({percent(PUBLISHED.low)} to {percent(PUBLISHED.high)})"
    return TextTable(
        ["Town", "Force", "Efficacy: median (range)", "Averted: treated", "Untreated"],
        rows,
        title=f"Yogyakarta: a force of infection of {calibration.surveyed_force():.3f}, and an efficacy of {published}",
    )
