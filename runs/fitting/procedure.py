"""A fit from start to end, with its folder."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path

import pandas as pd

import viz
from abm import read_cases
from abm.errors import report
from abm.inputs import checked_cases
from abm.results import Fit
from abm.running import worker_count
from abm.scenario import ScenarioLike, Whole, as_scenario, checked, identity_of
from abm.storage import write_scenario, writing_report
from runs.extras import require_extra
from runs.fitting import sampling
from runs.fitting.conclusions import conclude
from runs.fitting.problem import Problem
from runs.progress import progress_bar


def fit(
    scenario: ScenarioLike,
    cases: str | Path | pd.DataFrame,
    free: Mapping[str, tuple[float, float]],
    *,
    simulations: int = 40_000,
    samples: int = 200,
    workers: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Fit:
    """Fit the agent model to case counts. Each doubt about the result gives an `abm.InputWarning`.

    Args:
        scenario: A `Scenario`, a preset's name or a path.
        cases: A file, or a table such as `abm.read_cases` returns.
        free: The range of each dotted key to fit. `reporting`, `start` and `noise` are always fitted.
        simulations: The most runs to spend.
        samples: The size of the posterior sample.
        workers: How many cores to use. The default is all.
        out: A folder for the tables, the figure and the fitted scenario. The same call resumes there.
        force: Start afresh in `out`, even if it holds something else.
    """
    if isinstance(cases, pd.DataFrame) and set(cases) == {"date", "days", "cases"}:
        cases = checked_cases(cases)
    else:
        cases = read_cases(cases)
    problem = Problem(as_scenario(scenario), cases.astype({"date": "datetime64[s]"}).sort_values("date"), free)
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory())).expanduser()
        result, _ = fit_to_folder(problem, simulations, samples, workers, folder, force=force, draw=out is not None)
    return result


def fit_to_folder(
    problem: Problem, simulations: int, samples: int, workers: int | None, out: Path | None, *, force: bool, draw: bool
) -> tuple[Fit, Path]:
    """Do what is left of a fit, and write its files."""
    require_extra("fit", "pyabc", "fit needs the fit extra")
    samples = checked("samples", samples, Whole(20, 100_000))
    simulations = checked("simulations", simulations, Whole(10 * samples, 10**9))
    workers = worker_count(workers)
    digest = sha256((identity_of(problem.scenario) + problem.data.to_csv()).encode()).hexdigest()
    request = {"fit": digest, "bounds": list(problem.bounds.items()), "samples": samples}
    with writing_report(out, "fit", request, force=force) as output:
        store = output.work_in_progress("generations.db")
        with progress_bar("Fitting", simulations) as advance:
            posterior = sampling.sample_posterior(problem, store, simulations, samples, workers, advance)
            result = conclude(problem, *posterior)
        output.table("samples", result.samples)
        output.table("intervals", result.intervals)
        output.table("predictive", result.predictive)
        output.table("doubts", pd.DataFrame({"doubt": result.doubts}))
        write_scenario(output.folder, result.scenario)
        if draw:
            output.figure("fit", viz.plot(result))
    report("The fit", result.doubts)
    return result, output.folder
