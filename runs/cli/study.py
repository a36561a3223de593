"""The command that runs a study."""

from pathlib import Path
from typing import Annotated

import typer

from abm import storage
from abm.errors import InputError, did_you_mean
from runs.cli.options import Force, Out, Quick
from runs.cli.printing import print_parts, print_table
from runs.studies import STUDIES, load_study


def study(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the studies.")] = None,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="For traps: the catches and the weather.")
    ] = None,
    quick: Quick = False,
    out: Out = None,
    force: Force = False,
) -> None:
    """Redraw the figures of a paper, and write the tables behind them."""
    if name is None:
        print_table(["Study", "What it shows"], STUDIES.items())
        return
    if name not in STUDIES:
        raise InputError(f"There is no study {name}.{did_you_mean(name, STUDIES)} They are: {', '.join(STUDIES)}.")
    run, request = load_study(name, files or ())
    with storage.writing_report(out, f"study-{name}", request | {"quick": quick}, force=force) as report:
        run(report, quick)
    print_parts(report.gist)
    if quick:
        print("With --quick the runs are too small and too few for these numbers to mean anything.")
    print(f"Tables and figures are in {report.folder}")
