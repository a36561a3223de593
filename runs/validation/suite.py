"""Every check in turn, with the table and the figures of them all."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from abm.running import worker_count
from abm.storage import Report, writing_report
from runs.progress import progress_bar
from runs.validation import limits, theory
from runs.validation.check import Bench, Check
from runs.validation.counterparts import COUNTERPARTS, curves, endemic_levels
from viz.figures import new_figure

_OTHER_CHECKS = (limits.noise, limits.bias, limits.shortcuts, theory.final_size, theory.early_extinction)


def validate(
    *, quick: bool = False, out: str | Path | None = None, workers: int | None = None, force: bool = False
) -> pd.DataFrame:
    """Run every check, and return a table of `check`, `case`, `setting`, `error`, `threshold` and `passed`.

    Args:
        quick: Use fewer agents and replicates, with the same thresholds.
        out: A folder for the table and the figures. By default nothing is written.
        workers: How many cores to use. The default is all.
        force: Write to `out` even if it holds something else.
    """
    worker_count(workers)
    if out is None:
        return run_checks(quick, workers, None)
    with writing_report(Path(out), "validation", {"validate": True, "quick": quick}, force=force) as report:
        return run_checks(quick, workers, report)


def run_checks(quick: bool, workers: int | None, report: Report | None) -> pd.DataFrame:
    """Run every check, and fill a report if there is one."""
    overlays, overlay_panels = new_figure(3, 3, size=(13, 9))
    convergence, panels = new_figure(1, 3, size=(13, 4))

    def each() -> Iterator[list[Check]]:
        for name, panel in zip(COUNTERPARTS, overlay_panels, strict=True):
            yield [*curves(name, Bench(quick, workers, panel)), *endemic_levels(name, Bench(quick, workers, panel))]
        for check, panel in zip(_OTHER_CHECKS, [*panels, None, None], strict=True):
            yield list(check(Bench(quick, workers, panel)))

    checks = []
    with progress_bar("Validating", len(COUNTERPARTS) + len(_OTHER_CHECKS)) as advance:
        for some in each():
            checks += some
            advance(1)
    table = pd.DataFrame(checks).assign(passed=lambda table: table["error"] <= table["threshold"])
    if report:
        overlays.suptitle("Mean of the agents (colour) and the ODE model (dashed)")
        report.table("validation", table)
        report.figure("overlays", overlays)
        report.figure("convergence", convergence)
    return table
