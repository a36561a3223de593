"""What other scenarios avert beside a baseline, from replicates that share their random numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.interventions import GROUP_COUNTS, Placebo
from abm.results.batch import Summary
from abm.results.intervals import means_with_intervals
from abm.running import Pause, plan_workers, run_batches
from abm.scenario import KEYS, Scenario, shown, unrecorded

OUTCOMES = list(GROUP_COUNTS[1:])
EVERYONE = "everyone"
# With these the same, a replicate has the same agents, the same clock and the same random numbers.
_SHARED = ("seed", "replicates", "days", "dt", "transmission.route")
_FREE = ("space.contacts", "space.mixing")


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `runs.compare`.

    Attributes:
        table: What each scenario averts, by group and outcome, with 95% confidence intervals.
        replicates: The totals of each pair of runs behind it.
        mean: Each scenario's mean counts by day and serotype, the baseline's first.
    """

    table: pd.DataFrame
    replicates: pd.DataFrame
    mean: pd.DataFrame


def check_pairs(baseline: Scenario, others: Mapping[str, Scenario]) -> None:
    """Refuse scenarios whose replicates do not correspond."""
    if not others:
        raise InputError("A comparison needs at least one scenario besides the baseline.")
    if "baseline" in others:
        raise InputError("Only the baseline can be called baseline.")
    for name, other in others.items():
        for key in KEYS:
            is_shared = key in _SHARED or (key.startswith("space.") and key not in _FREE)
            if is_shared and other[key] != baseline[key]:
                raise InputError(
                    f"{name} cannot be paired with the baseline: its {key} is {shown(other[key])}, "
                    f"and the baseline's is {shown(baseline[key])}."
                )


def compare_paired(
    baseline: Scenario, others: Mapping[str, Scenario], engine: str, workers: int | None, progress: Pause
) -> Comparison:
    """Run a baseline and the other scenarios. `progress` is told shares of the whole."""
    check_pairs(baseline, others)
    controls = {name: _control(baseline, other) for name, other in others.items()}
    arms = [*others.values(), *(control for control in controls.values() if control)]
    arms += [baseline] * (None in controls.values())
    for arm in arms:
        plan_workers(arm, engine, workers, kept=0)
    runs = len(arms) * baseline.replicates
    done = {id(arm): _run(arm, engine, workers, lambda count: progress(count / runs)) for arm in arms}
    pairs, means = {}, {}
    for name, other in others.items():
        (before, means["baseline"]), (after, means[name]) = done[id(controls[name] or baseline)], done[id(other)]
        pair = after.join(before[[*OUTCOMES, "doses"]].add_prefix("baseline_"), how="inner").reset_index()
        has_groups = controls[name] and pair["doses"].any()
        pairs[name] = pair if has_groups else pair[pair["group"] == EVERYONE]
    replicates = _stack(pairs)
    rows = [
        {"scenario": name, "group": group, "outcome": outcome, **_averted(some, outcome)}
        for (name, group), some in replicates.groupby(["scenario", "group"], sort=False)
        for outcome in OUTCOMES
    ]
    return Comparison(pd.DataFrame(rows), replicates, _stack(means))


def _stack(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["scenario"]).reset_index(level=0).reset_index(drop=True)


def _control(baseline: Scenario, other: Scenario) -> Scenario | None:
    """Return the baseline with placebos for what the other adds, which mark the hosts that would get a dose."""
    may_protect = any(getattr(entry, "kind", "vaccination") == "vaccination" for entry in other.interventions)
    if not may_protect or [entry for entry in other.interventions if entry in baseline.interventions] != list(
        baseline.interventions
    ):
        return None
    entries = [entry if entry in baseline.interventions else Placebo(entry) for entry in other.interventions]
    return baseline.replace({"interventions": entries})


def _run(scenario: Scenario, engine: str, workers: int | None, progress: Pause) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the totals by group and replicate, and the mean curves."""
    scenario = unrecorded(scenario)
    batches = run_batches(scenario, engine, plan_workers(scenario, engine, workers, kept=0), progress, series=False)
    tables = Summary.join([batch.summary for batch in batches]).tables()
    totals = tables["replicates"].assign(group=EVERYONE, doses=0)
    if scenario.interventions:
        groups = pd.concat(batch.details["vaccinated"] for batch in batches).rename(columns={"serostatus": "group"})
        totals = pd.concat([totals.assign(doses=groups.groupby("replicate")["doses"].sum().to_numpy()), groups])
    return totals.astype({"group": str}).set_index(["group", "replicate"])[list(GROUP_COUNTS)], tables["mean"]


def _averted(pairs: pd.DataFrame, outcome: str) -> dict[str, Any]:
    before, after = pairs[f"baseline_{outcome}"], pairs[outcome]
    averted = before - after
    # The interval of a ratio of means is that of its first-order expansion.
    columns = {"averted": averted}
    for name, divisor in (("share_averted", before), ("per_dose", _added_doses(pairs))):
        mean = divisor.mean() or np.nan
        columns[name] = (averted - averted.mean() / mean * (divisor - mean)) / mean
    row = {"baseline": before.mean(), "other": after.mean(), "doses": pairs["doses"].mean()}
    for found in means_with_intervals(pd.DataFrame(columns)).itertuples():
        row |= {found.outcome: found.mean, f"{found.outcome}_low": found.low, f"{found.outcome}_high": found.high}
    row["share_averted_high"] = np.minimum(row["share_averted_high"], 1)
    variances = {"paired_variance": averted.var(), "unpaired_variance": before.var() + after.var()}
    return row | variances | {"baseline_doses": pairs["baseline_doses"].mean()}


def _added_doses(pairs: pd.DataFrame) -> pd.Series:
    """Return the doses beyond the baseline's, or zeros if there are no more than chance explains."""
    added = pairs["doses"] - pairs["baseline_doses"]
    if pairs["baseline_doses"].any():
        found = means_with_intervals(added.to_frame()).iloc[0]
        if found["mean"] <= 0 or found["low"] <= 0:
            return 0 * added
    return added
