"""A fit from start to end: its folder, its tables, and the doubts about it."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from hashlib import sha256
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from abm import InputError, Scenario, read_cases
from abm.errors import report
from abm.inputs import checked_cases
from abm.running import worker_count
from abm.scenario import ScenarioLike, Whole, as_scenario, geography_of, identity_of
from abm.storage import PARTS, write_scenario, writing_report
from ode_reference import AnalysisError
from ode_reference.errors import checked
from ode_reference.limit import MeanField
from runs.fitting import sampling
from runs.fitting.problem import Problem, Values
from runs.progress import progress_bar

_LEVELS = {"median": 0.5, "low": 0.05, "high": 0.95}
_REPORTS_A_RUN = 20
_FAR = 12  # A tolerance, in the units of `Problem.summarise`, at which curves differ to the eye.


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `runs.fit`.

    Attributes:
        samples: A row for each draw from the posterior, with its `weight`; in a mixed space also its `r0`.
        intervals: Each parameter's `median`, and the `low` and `high` ends of its 90% interval.
        predictive: The `cases` in each period, and the same three numbers for what the fitted runs would report.
        scenario: The scenario at the most central draw, from the fitted start to the end of the data.
        doubts: Sentences on what is not identified, sits at a bound or fits badly.
    """

    samples: pd.DataFrame
    intervals: pd.DataFrame
    predictive: pd.DataFrame
    scenario: Scenario
    doubts: list[str]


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
        return fit_to_folder(problem, simulations, samples, workers, folder, force=force, figures=out is not None)[0]


def fit_to_folder(
    problem: Problem,
    simulations: int,
    samples: int,
    workers: int | None,
    out: Path | None,
    *,
    force: bool,
    figures: bool,
) -> tuple[Fit, Path]:
    """Do what is left of a fit, and write its files."""
    if find_spec("pyabc") is None:
        raise InputError('fit needs the fit extra. In the project\'s folder, run: pip install ".[fit]"')
    samples = checked("samples", samples, Whole(20, 100_000))
    simulations, workers = checked("simulations", simulations, Whole(10 * samples, 10**9)), worker_count(workers)
    digest = sha256((identity_of(problem.scenario) + problem.data.to_csv()).encode()).hexdigest()
    request = {"fit": digest, "bounds": list(problem.bounds.items()), "samples": samples}
    with writing_report(out, "fit", request, force=force) as folder:
        (folder.folder / PARTS).mkdir(exist_ok=True)
        with progress_bar("Fitting", simulations) as advance:
            store = folder.folder / PARTS / "generations.db"
            result = _conclude(
                problem, *sampling.sample_posterior(problem, store, simulations, samples, workers, advance)
            )
        for name in ("samples", "intervals", "predictive"):
            folder.table(name, getattr(result, name))
        write_scenario(folder.folder, result.scenario)
        if figures:
            from viz.figures import fit_figure

            folder.figure("fit", fit_figure(result.predictive, result.samples, problem.bounds))
    report("The fit", result.doubts)
    return result, folder.folder


def _quantiles(values: Values, weights: Values) -> dict[str, Values]:
    found = np.quantile(values, list(_LEVELS.values()), axis=0, weights=weights, method="inverted_cdf")
    return dict(zip(_LEVELS, found, strict=True))


def _conclude(problem: Problem, samples: pd.DataFrame, cases: Values, tolerance: float) -> Fit:
    weights, draws = samples["weight"].to_numpy(), samples.drop(columns="weight").to_dict("records")
    rng = np.random.default_rng(problem.scenario.seed)
    reported = [
        problem.observe(run, draw, rng) for run, draw in zip(cases, draws, strict=True) for _ in range(_REPORTS_A_RUN)
    ]
    predictive = problem.data.assign(**_quantiles(np.array(reported), np.repeat(weights, _REPORTS_A_RUN)))
    if not geography_of(problem.scenario).has_neighbours:
        samples.insert(len(problem.bounds), "r0", [_r0(problem.scenario_for(draw)) for draw in draws])
    values = samples.drop(columns="weight")
    intervals = pd.DataFrame({"parameter": values.columns, **_quantiles(values.to_numpy(float), weights)})
    # The medians need not go together where keys trade off against each other, so a real draw stands for the fit.
    names = [*problem.keys, "start"]
    centre = intervals.set_index("parameter")["median"][names]
    central = draws[int(np.argmin((((values[names] - centre) / values[names].std()) ** 2).sum(axis=1)))]
    doubts = list(_doubts(problem, samples, intervals, predictive, tolerance))
    return Fit(samples, intervals, predictive, problem.scenario_for(central), doubts)


def _r0(scenario: Scenario) -> float:
    try:
        return MeanField(scenario).r0
    except (AnalysisError, InputError):
        return np.nan


def _doubts(
    problem: Problem, samples: pd.DataFrame, intervals: pd.DataFrame, predictive: pd.DataFrame, tolerance: float
) -> Iterator[str]:
    found = intervals.set_index("parameter")
    widths = found["high"] - found["low"]
    for name, (low, high) in problem.bounds.items():
        if widths[name] > 0.7 * (high - low):
            yield from [f"{name} is not identified: its interval covers most of its range."] * (name != "noise")
            continue
        for end, bound in (("low", low), ("high", high))[name == "noise" :]:
            # A tail that has room to fade is longer than this.
            if abs(found[end][name] - bound) <= 0.2 * widths[name]:
                yield f"{name} sits at its bound of {bound:g}, so the data may call for a value beyond it."
    for one, other in combinations([*problem.keys, "reporting"], 2):
        if widths[one] and widths[other] and abs(samples[one].corr(samples[other], "spearman")) > 0.8:
            yield f"{one} and {other} are not identified apart: a change in one makes up for the other."
    if tolerance > _FAR:
        yield "The runs are still far from the data. Allow more simulations, widen the ranges, or change the scenario."
    if (inside := predictive.eval("low <= cases <= high").mean()) < 0.75:
        yield f"The 90% band holds only {inside:.0%} of the counts, so the scenario may not suit these data."
    if (effective := 1 / (samples["weight"] ** 2).sum()) < len(samples) / 10:
        yield f"The weights leave only {effective:.0f} effective samples, so the intervals are rough."
