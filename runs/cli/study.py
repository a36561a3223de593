"""The command that runs a study."""

from importlib import import_module
from typing import Annotated

import typer

from abm.errors import InputError, did_you_mean
from runs.cli.options import Force, Out, Quick
from runs.cli.printing import print_table
from runs.studies import STUDIES


def study(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the studies.")] = None,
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
    from abm.storage import writing_report

    with writing_report(out, f"study-{name}", {"study": name, "quick": quick}, force=force) as report:
        import_module(f"runs.studies.{name.replace('-', '_')}").study(report, quick)
    print(f"Tables and figures are in {report.folder}")
