"""Paired comparisons of scenarios, with their folder."""

from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import viz
from abm.results import Comparison
from abm.running import check_pairs, compare_paired
from abm.scenario import Scenario, ScenarioLike, as_scenario, identity_of
from abm.storage import Report, write_scenario, writing_report
from runs.progress import progress_bar

Others = ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike]


def compare(
    baseline: ScenarioLike,
    *others: Others,
    engine: str = "numba",
    workers: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Comparison:
    """Run scenarios in pairs of replicates with a baseline, and say what each averts.

    Args:
        baseline: A `Scenario`, a preset's name or a path.
        *others: More of them, or a dict of them by name. They need the baseline's seed, replicates, days and space.
        engine: "numba" or "mesa".
        workers: How many cores to use. The default is all.
        out: A folder for the tables and the figure.
        force: Write to `out` even if it holds something else.
    """
    baseline = as_scenario(baseline)
    named = by_name(others)
    if out is None:
        return _run(baseline, named, engine, workers)
    comparison, _ = compare_to_folder(baseline, named, engine, workers, Path(out).expanduser(), force=force, draw=True)
    return comparison


def by_name(others: Sequence[Others]) -> dict[str, Scenario]:
    """Name each scenario by its key, its file, or its kinds of intervention. A name that is taken gets a number."""
    named: dict[str, Scenario] = {}
    for key, source in _with_keys(others):
        scenario = as_scenario(source)
        name = str(key) if key else _own_name(source, scenario)
        if name in named or name == "baseline":
            name = f"{name} ({len(named) + 1})"
        named[name] = scenario
    return named


def _with_keys(others: Sequence[Others]) -> Iterator[tuple[str | None, Any]]:
    for given in others:
        if isinstance(given, Mapping):
            yield from given.items()
        elif isinstance(given, list | tuple):
            yield from ((None, source) for source in given)
        else:
            yield None, given


def _own_name(source: ScenarioLike, scenario: Scenario) -> str:
    if isinstance(source, str | Path):
        return Path(source).stem
    kinds = [getattr(entry, "kind", type(entry).__name__) for entry in scenario.interventions]
    return " + ".join(kinds) or "other"


def compare_to_folder(
    baseline: Scenario,
    others: dict[str, Scenario],
    engine: str,
    workers: int | None,
    out: Path | None,
    *,
    force: bool,
    draw: bool,
) -> tuple[Comparison, Report]:
    """Compare, and write the scenarios, the tables and the figure."""
    check_pairs(baseline, others)
    scenarios = {"baseline": baseline, **others}
    digests = {name: sha256(identity_of(scenario).encode()).hexdigest() for name, scenario in scenarios.items()}
    with writing_report(out, "compare", {"compare": digests}, force=force) as report:
        comparison = _run(baseline, others, engine, workers)
        for number, scenario in enumerate(scenarios.values()):
            write_scenario(report.folder, scenario, f"scenario-{number}.toml")
        report.table("comparison", comparison.table)
        report.table("replicates", comparison.replicates)
        report.table("mean", comparison.mean)
        if len(comparison.recorded):
            report.table("recorded", comparison.recorded)
        if draw:
            report.figure("comparison", viz.plot(comparison))
    return comparison, report


def _run(baseline: Scenario, others: dict[str, Scenario], engine: str, workers: int | None) -> Comparison:
    with progress_bar("Comparing", 1) as advance:
        return compare_paired(baseline, others, engine, workers, advance)
