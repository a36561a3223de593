"""A fit from start to end, with its folder."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import viz
from abm.errors import InputError, report, warn_of
from abm.inputs import TableOptions
from abm.results import Fit, Serosurvey
from abm.running import worker_count
from abm.scenario import DAYS_A_YEAR, ScenarioLike, Whole, as_scenario, checked, identity_of, plain
from abm.stepping import require_memory
from abm.storage import write_fit, writing_report
from runs.extras import require_extra
from runs.fitting import sampling
from runs.fitting.conclusions import conclude
from runs.fitting.kept_evidence import evidence_from
from runs.fitting.problem import Problem
from runs.fitting.workers import Workers, computing
from runs.progress import progress_bar

# In agents times years, which a run's time follows: a core does 10 to 40 million a second.
_WORK_OF_A_FIT = 1.2e10
_WORK_OF_A_BATCH = 2e7
# Unless the user says otherwise. One wave has few summaries, which take fewer runs to learn.
_FEWEST_RUNS = 1000
_MOST_RUNS_FOR_A_WAVE = 2500
_MOST_RUNS_FOR_YEARS = 4000
_LARGEST_BATCH = 25
_RUNS_FOR_A_SAMPLE = 5
_MOST_NOTES = 5


def fit(
    scenario: ScenarioLike,
    cases: str | Path | pd.DataFrame,
    free: Mapping[str, tuple[float, float]],
    *,
    serosurvey: str | Path | pd.DataFrame | Serosurvey | None = None,
    serosurvey_date: date | str | None = None,
    delay: float | Mapping[str, Any] = 0,
    column: str | None = None,
    dates: str | None = None,
    where: str | None = None,
    year: int | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
    weeks: str | None = None,
    first: date | str | int | None = None,
    last: date | str | int | None = None,
    simulations: int | None = None,
    samples: int = 200,
    workers: int | None = None,
    scheduler: Any = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Fit:
    """Fit the agent model to case counts. Each doubt about the result gives an `abm.InputWarning`.

    Args:
        scenario: A `Scenario`, a preset's name or a path. Any weather is its `forcing.file`.
        cases: A file, or a table such as `abm.read_cases` returns. Serotypes and ages are used where it has them.
        free: The range of each dotted key to fit. `reporting` and `noise` are always fitted, `drift` in a series of
            years, and `start` unless the scenario has an `initial_force`.
        serosurvey: A table of those tested and positive by age. For an imperfect test, or one survey among several,
            give what `force_of_infection` returns.
        serosurvey_date: When it was made. The default is the first date of the cases.
        delay: The days from an infection to its report: a number, or a distribution as for a scenario's durations.
        column: Which holds the cases. This and the next eight say how to read them, as in `abm.read_cases`.
        dates: "day-first" or "month-first".
        where: Which rows to keep, as in "town=Iquitos".
        year: The first year of a table that has none.
        sheet: The sheet of a workbook, or the file in a zip.
        date_column: Which of several columns of dates.
        weeks: "mmwr", "iso" or "plain".
        first: The earliest date, month or year of the cases to fit.
        last: The latest.
        simulations: The runs to spend. The default is 2,500 for one wave and 4,000 for years, or down to 1,000 in a
            large city.
        samples: The size of the posterior sample.
        workers: How many cores to use. The default is all.
        scheduler: The address of a Dask scheduler, or a client, to run there instead.
        out: A folder for the tables, the figure and the fitted scenario. The same call resumes there.
        force: Start afresh in `out`, even if it holds something else.
    """
    scenario = as_scenario(scenario)
    options = TableOptions(
        column=column,
        dates=dates,
        where=where,
        year=year,
        sheet=sheet,
        date_column=date_column,
        weeks=weeks,
        first=first,
        last=last,
    )
    evidence = evidence_from(scenario, cases, options, serosurvey, serosurvey_date)
    problem = Problem(scenario, evidence, free, delay)
    effort = Effort(simulations, samples, workers, scheduler)
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory())).expanduser()
        result, _ = fit_to_folder(problem, effort, folder, force=force, draw=out is not None)
    return result


class Effort(NamedTuple):
    """How much is run, and where: the arguments of `fit` of the same names."""

    simulations: int | None
    samples: int
    workers: int | None
    scheduler: Any


def fit_to_folder(problem: Problem, effort: Effort, out: Path | None, *, force: bool, draw: bool) -> tuple[Fit, Path]:
    """Do what is left of a fit, and write its files."""
    require_extra("fit", "sklearn", "fit needs the fit extra")
    if effort.scheduler is not None and effort.workers is not None:
        raise InputError("workers is for this machine, so it cannot go with a scheduler.")
    samples = checked("samples", effort.samples, Whole(20, 100_000))
    middle = problem.scenario_for({name: (low + high) / 2 for name, (low, high) in problem.bounds.items()})
    work = middle.sites * max(middle.days * middle.steps_a_day / DAYS_A_YEAR, 1)
    cores = min(worker_count(effort.workers), require_memory(middle, "numba"))
    simulations = _budget(effort.simulations, samples, work, is_long=problem.summaries.is_long)
    batch = min(max(round(_WORK_OF_A_BATCH / work), 1), _LARGEST_BATCH)
    digest = sha256((identity_of(problem.scenario) + problem.evidence.digest()).encode()).hexdigest()
    request = {"fit": digest, "bounds": list(problem.bounds.items()), "samples": samples, "delay": plain(problem.delay)}
    with (
        computing(cores, effort.scheduler) as (compute, at_once),
        writing_report(out, "fit", request, force=force) as output,
    ):
        with progress_bar("Fitting", simulations) as advance:
            workers = Workers(compute, at_once, batch, output.work_in_progress("runs"), advance)
            posterior = sampling.sample_posterior(problem, simulations, samples, workers.run)
            result = conclude(problem, posterior, simulations)
        write_fit(output, result)
        if draw:
            output.figure("fit", viz.plot(result))
    warn_of(f"In some runs of the fit: {note}" for note in list(workers.notes)[:_MOST_NOTES])
    report("The fit", result.doubts)
    return result, output.folder


def _budget(simulations: int | None, samples: int, work: float, *, is_long: bool) -> int:
    """The default follows from the scenario's size and not from the clock, so that any machine gives the same fit."""
    fewest = _RUNS_FOR_A_SAMPLE * samples
    if simulations is not None:
        return checked("simulations", simulations, Whole(fewest, 10**9))
    most = _MOST_RUNS_FOR_YEARS if is_long else _MOST_RUNS_FOR_A_WAVE
    return max(int(min(round(_WORK_OF_A_FIT / work, -2), most)), _FEWEST_RUNS, fewest)
