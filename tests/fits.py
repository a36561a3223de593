"""Fits whose posterior is given, so that no sampler has to find it."""

import numpy as np
import pandas as pd

import abm
from abm.inputs import TableOptions
from abm.results import Asked, Fit
from runs.fitting import Problem, evidence_from
from runs.fitting.kept_evidence import as_plain_data


def weekly_cases(scenario, reporting, replicate=0):
    """Return what is reported of one run, which has a start_date and whole weeks."""
    mean = abm.FastDengueModel(scenario, replicate=replicate).results().mean
    weekly = mean.resample("7D", on="date")["symptomatic_cases"].sum().astype(int)
    counts = np.random.default_rng(0).binomial(weekly, reporting)
    return pd.DataFrame({"date": weekly.index, "days": 7, "cases": counts})


def fit_with(scenario, cases, delay=0, **draws):
    """Return one whose first draw is the central one. A double underscore in a name stands for a dot."""
    samples = pd.DataFrame({name.replace("__", "."): values for name, values in {"noise": 0.0, **draws}.items()})
    free = {name: (samples[name].min(), samples[name].max() + 1e-6) for name in samples}
    free |= {"reporting": (0, 1), "start": (-60, 25)} if "start" in free else {"reporting": (0, 1)}
    problem = Problem(scenario, evidence_from(scenario, cases, TableOptions(), None, None), free, delay)
    intervals = samples.quantile([0.5, 0.05, 0.95]).T.set_axis(["median", "low", "high"], axis=1)
    predictive = problem.data.assign(median=lambda table: table["cases"], low=0, high=cases["cases"].max())
    return Fit(
        samples.assign(weight=1 / len(samples)),
        intervals.rename_axis("parameter").reset_index(),
        predictive,
        problem.scenario_for(samples.iloc[0].to_dict()),
        doubts=[],
        bounds=problem.bounds,
        internals=Asked(problem.scenario, as_plain_data(problem.evidence), delay, simulations=1000),
    )
