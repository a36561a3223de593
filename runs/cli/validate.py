"""The command that checks the agents against the ODE models."""

import typer

from runs.cli.options import Force, Out, Quick, Workers
from runs.cli.printing import print_table


def validate(quick: Quick = False, workers: Workers = None, out: Out = None, force: Force = False) -> None:
    """Check that the agents converge to the ODE models. Exits with 1 if they do not."""
    from abm.running import worker_count
    from abm.storage import writing_report
    from runs.validation import run_checks

    worker_count(workers)
    with writing_report(out, "validation", {"validate": True, "quick": quick}, force=force) as report:
        table = run_checks(quick, workers, report)
    rows = [
        (row.check, row.case, row.setting, f"{row.error:.4f}", f"{row.threshold:g}", "pass" if row.passed else "FAIL")
        for row in table.itertuples()
    ]
    print_table(["Check", "Case", "Setting", "Error", "Threshold", ""], rows, numbers_from=3)
    print(f"{table['passed'].sum()} of {len(table)} checks pass. The table and figures are in {report.folder}")
    if not table["passed"].all():
        raise typer.Exit(1)
