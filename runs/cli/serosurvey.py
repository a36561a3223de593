"""The command that estimates the force of infection from a serosurvey."""

import math
from pathlib import Path
from typing import Annotated

import typer

from abm import results
from runs import serosurveys
from runs.cli.data import Sensitivity, Sheet, Specificity
from runs.cli.options import Force, NoFigures, Out
from runs.cli.printing import print_parts


def serosurvey(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ages with the numbers tested and positive.")],
    sensitivity: Sensitivity = 1.0,
    specificity: Specificity = 1.0,
    where: Annotated[
        str | None, typer.Option(metavar="COLUMN=VALUE", help="Take one of several surveys. COLUMN=* pools them.")
    ] = None,
    sheet: Sheet = None,
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Estimate the force of infection from seroprevalence by age."""
    result = serosurveys.force_of_infection(
        file, sensitivity=sensitivity, specificity=specificity, where=where, sheet=sheet
    )
    folder = serosurveys.write_serosurvey(result, out, force=force, draw=not no_figures)
    quarter = f", {result.force / 4:.3g}" if 0 < result.force < math.inf else ""
    for_scenarios = f"A scenario's initial_force is for each serotype, so with four it is a quarter of this{quarter}."
    print_parts([*results.serosurvey_overview(result), for_scenarios])
    print(f"The tables are in {folder}")
