"""The command that checks the agents against the ODE models."""

import typer

from runs import validation
from runs.cli.options import Force, Out, Quick, Workers
from runs.cli.printing import print_table


def validate(quick: Quick = False, workers: Workers = None, out: Out = None, force: Force = False) -> None:
    """Check that the agents converge to the ODE models. Exits with 1 if they do not."""
    table, folder = validation.validate_to_folder(quick, workers, out, force=force)
    rows = [
        (row.check, row.case, row.setting, f"{row.error:.4f}", f"{row.threshold:g}", "pass" if row.passed else "FAIL")
        for row in table.itertuples()
    ]
    print_table(["Check", "Case", "Setting", "Error", "Threshold", ""], rows, numbers_from=3)
    print(f"{table['passed'].sum()} of {len(table)} checks pass. The table and figures are in {folder}")
    if not table["passed"].all():
        raise typer.Exit(1)
