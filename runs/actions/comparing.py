"""Paired comparisons of scenarios, with their folder."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path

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
    baseline, named = as_scenario(baseline), by_name(others)
    if out is None:
        return _run(baseline, named, engine, workers)
    return compare_to_folder(baseline, named, engine, workers, Path(out).expanduser(), force=force, figures=True)[0]


def by_name(others: Sequence[Others]) -> dict[str, Scenario]:
    """Name each scenario by its key, its file, or its kinds of intervention."""
    named: dict[str, Scenario] = {}
    for given in others:
        entries = given if isinstance(given, list | tuple) else [given]
        for name, source in given.items() if isinstance(given, Mapping) else ((None, entry) for entry in entries):
            scenario = as_scenario(source)  # type: ignore[arg-type]
            kinds = " + ".join(getattr(entry, "kind", type(entry).__name__) for entry in scenario.interventions)
            name = str(name or (Path(source).stem if isinstance(source, str | Path) else kinds or "other"))
            named[f"{name} ({len(named) + 1})" if name in {*named, "baseline"} else name] = scenario
    return named


def compare_to_folder(
    baseline: Scenario,
    others: dict[str, Scenario],
    engine: str,
    workers: int | None,
    out: Path | None,
    *,
    force: bool,
    figures: bool,
) -> tuple[Comparison, Report]:
    """Compare, and write the scenarios, the tables and the figure."""
    check_pairs(baseline, others)
    scenarios = {"baseline": baseline, **others}
    digests = {name: sha256(identity_of(scenario).encode()).hexdigest() for name, scenario in scenarios.items()}
    with writing_report(out, "compare", {"compare": digests}, force=force) as report:
        comparison = _run(baseline, others, engine, workers)
        for number, scenario in enumerate(scenarios.values()):
            write_scenario(report.folder, scenario, f"scenario-{number}.toml")
        for name, table in vars(comparison).items():
            report.table("comparison" if name == "table" else name, table)
        if figures:
            from viz.figures import comparison_figure

            report.figure("comparison", comparison_figure(comparison))
    return comparison, report


def _run(baseline: Scenario, others: dict[str, Scenario], engine: str, workers: int | None) -> Comparison:
    with progress_bar("Comparing", 1) as advance:
        return compare_paired(baseline, others, engine, workers, advance)
