"""The command that writes a report."""

from pathlib import Path
from typing import Annotated

import typer

from abm.errors import printable
from runs import reports
from runs.cli.options import Force, at_home


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", callback=at_home, help="That of a run, a sweep, a fit or a comparison.")
    ],
    question: Annotated[str | None, typer.Option(metavar="TEXT", help="Your own, to stand as the title.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=at_home, help="[default: report.html in the folder]")
    ] = None,
    force: Force = False,
) -> None:
    """Write one HTML file to hand over, with figures, tables, assumptions and doubts."""
    print(printable(f"The report is {reports.report(folder, question=question, out=out, force=force)}"))
