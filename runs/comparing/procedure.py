"""A comparison from start to end, with its folder."""

from collections.abc import Mapping
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from abm.errors import report
from abm.results import Comparison, Fit
from abm.running import Question, compare_paired
from abm.scenario import FILE_KEYS, Scenario, ScenarioLike, as_scenario, as_typed, identity_of, preset_names
from abm.storage import ITS_FIT, Report, holds_fit, read_fit, write_comparison, write_fit, writing_report
from runs.comparing.names import Others, by_name
from runs.comparing.over_a_fit import OverAFit, on_equal_terms
from runs.progress import progress_bar
from viz import plotting


def compare(
    baseline: ScenarioLike | Fit,
    *others: Others,
    count_from: int | date | str = 0,
    outbreak_threshold: float | None = None,
    engine: str = "numba",
    workers: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Comparison:
    """Run scenarios in pairs with a baseline, or with each draw of a fit, and say what each averts and costs.

    Args:
        baseline: A `Scenario`, a preset's name or a path; or a `Fit` or its folder.
        *others: More scenarios, or a dict of them by name. They need the baseline's seed, replicates, days and space.
            Beside a fit, each is `fit.scenario` with changes, and more `days` in any carry all on past the data.
        count_from: The first day or date that is counted, and to which costs and DALYs are discounted.
        outbreak_threshold: The symptomatic cases within a year that make an outbreak. The default is 1% of the
            hosts, and at least 10.
        engine: "numba" or "mesa".
        workers: How many cores to use. The default is all.
        out: A folder for the tables and the figures.
        force: Write to `out` even if it holds something else.
    """
    plan = Plan(baseline, by_name(others), count_from=count_from, outbreak_threshold=outbreak_threshold)
    if out is None:
        return plan.run(engine, workers)
    comparison, _ = plan.run_to_folder(engine, workers, Path(out).expanduser(), force=force, draw=True)
    return comparison


class Plan:
    """A comparison that has been checked. `changes` are for the baseline, as the others have had them."""

    def __init__(
        self,
        baseline: ScenarioLike | Fit,
        others: Mapping[str, Scenario],
        changes: Mapping[str, Any] | None = None,
        *,
        count_from: Any = 0,
        outbreak_threshold: float | None = None,
    ) -> None:
        changes = changes or {}
        self._fit = _fit_in(baseline)
        scenario = self._fit.scenario if self._fit else as_scenario(baseline)  # type: ignore[arg-type]
        scenarios = {"baseline": scenario.replace(changes) if changes else scenario, **others}
        if self._fit:
            scenarios = on_equal_terms(self._fit, scenarios)
        self.question = Question(scenarios.pop("baseline"), scenarios, count_from, outbreak_threshold)
        self._options: dict[str, Any] = {"first": self.question.terms.first, "outbreak": outbreak_threshold}
        self._over_a_fit = None
        if self._fit:
            self._over_a_fit = OverAFit(self._fit, self.question, has_replicates="replicates" in changes)
            # The command that repeats it names the fit, and not the baseline's file.
            self._options["set"] = {key: self._typed(key, value) for key, value in changes.items()}

    def _typed(self, key: str, value: Any) -> str:
        return as_typed(self.question.baseline[key].stored_name if key in FILE_KEYS else value)

    def run(self, engine: str, workers: int | None) -> Comparison:
        """Compare, and warn of each doubt."""
        if self._over_a_fit:
            comparison = self._over_a_fit.run(engine, workers)
        else:
            with progress_bar("Comparing", 1) as advance:
                comparison = compare_paired(self.question, engine, workers, advance)
        report("The comparison", comparison.doubts)
        return comparison

    def run_to_folder(
        self, engine: str, workers: int | None, out: Path | None, *, force: bool, draw: bool
    ) -> tuple[Comparison, Path]:
        """Do that, and write the scenarios, the tables and the figures."""
        with writing_report(out, "compare", self._request(), force=force) as output:
            comparison = self.run(engine, workers)
            write_comparison(output, comparison, self.question.scenarios)
            if self._fit:
                _keep_a_copy(self._fit, output, force=force)
            for name in plotting.FIGURES_OF_A_COMPARISON:
                (output.folder / f"{name}.png").unlink(missing_ok=True)
            if draw:
                for name, figure in plotting.figures_of_a_comparison(comparison):
                    output.figure(name, figure)
        return comparison, output.folder

    def _request(self) -> dict[str, Any]:
        digests = {name: _digest(identity_of(scenario)) for name, scenario in self.question.scenarios.items()}
        request: dict[str, Any] = {"compare": digests, **{name: each for name, each in self._options.items() if each}}
        if self._fit:
            request["draws"] = _digest_of(self._fit)
        return request


def _fit_in(source: ScenarioLike | Fit) -> Fit | None:
    if isinstance(source, Fit):
        return source
    is_a_path = isinstance(source, Path) or (isinstance(source, str) and source not in preset_names())
    if is_a_path and holds_fit(folder := Path(source).expanduser()):  # type: ignore[arg-type]
        return read_fit(folder)
    return None


def _keep_a_copy(fit: Fit, output: Report, *, force: bool) -> None:
    """With it, the folder has all that its report shows, and all that is needed to repeat it."""
    delay = fit.internals.delay if fit.internals else 0
    request = {"fit": _digest_of(fit), "bounds": list(fit.bounds.items()), "samples": len(fit.samples), "delay": delay}
    with writing_report(output.folder / ITS_FIT, "fit", request, force=force) as copy:
        write_fit(copy, fit)


def _digest_of(fit: Fit) -> str:
    return _digest(fit.samples.to_csv() + fit.predictive.to_csv() + identity_of(fit.scenario))


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()
