"""The command that compares scenarios."""

from typing import Annotated

import typer

from abm import results
from abm.errors import InputError
from runs import comparing
from runs.cli.options import Engine, Force, NoFigures, Out, Settings, Workers, load_scenario, parse_settings
from runs.cli.printing import print_parts


def compare(
    baseline: Annotated[str, typer.Argument(metavar="BASELINE", help="A preset's name, or a TOML file.")],
    others: Annotated[list[str], typer.Argument(metavar="OTHER...", help="The scenarios to set beside it.")],
    settings: Settings = None,
    engine: Engine = "numba",
    workers: Workers = None,
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Say what other scenarios avert, from paired replicates. --set changes all of them."""
    first = load_scenario(baseline, settings)
    named = comparing.by_name(others)
    for name, scenario in named.items():
        try:
            named[name] = scenario.replace(parse_settings(settings))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    comparison, report = comparing.compare_to_folder(
        first, named, engine, workers, out, force=force, draw=not no_figures
    )
    print_parts(results.comparison_overview(comparison))
    if first.replicates == 1:
        print("One pair gives no intervals. Add --set replicates=20 or more.")
    print(f"The tables are in {report.folder}")
