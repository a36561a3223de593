"""The command that compares scenarios."""

import os
from typing import Annotated

import typer

from abm import results
from abm.errors import InputError
from abm.inputs import parse_value
from runs import comparing
from runs.cli.options import Engine, Force, NoFigures, Out, Settings, Workers, parse_settings, print_inputs
from runs.cli.printing import print_parts


def compare(
    baseline: Annotated[
        str, typer.Argument(metavar="BASELINE", help="A preset's name, a TOML file or a fit's folder.")
    ],
    others: Annotated[
        list[str], typer.Argument(metavar="OTHER...", help="The scenarios to set beside it. NAME=FILE names one.")
    ],
    settings: Settings = None,
    count_from: Annotated[
        str, typer.Option(metavar="DAY|DATE", help="The first that is counted, and to which all is discounted.")
    ] = "0",
    outbreak_threshold: Annotated[
        float | None,
        typer.Option(metavar="CASES", help="So many in a year make one.  [default: 1% of the hosts, at least 10]"),
    ] = None,
    engine: Engine = "numba",
    workers: Workers = None,
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Say what other scenarios avert and cost, from paired runs. --set changes all of them."""
    changes = parse_settings(settings)
    named = comparing.by_name([_with_name(other) for other in others])
    for name, scenario in named.items():
        try:
            named[name] = scenario.replace(changes)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    plan = comparing.Plan(
        baseline, named, changes, count_from=parse_value(count_from), outbreak_threshold=outbreak_threshold
    )
    print_inputs(plan.question.baseline)
    comparison, folder = plan.run_to_folder(engine, workers, out, force=force, draw=not no_figures)
    print_parts(results.comparison_overview(comparison))
    print(f"The tables are in {folder}")


def _with_name(argument: str) -> str | dict[str, str]:
    """Read NAME=FILE, unless a file has just that path. pathlib would raise an error for a name such as ~80%."""
    name, equals, source = argument.rpartition("=")
    return {name: source} if equals and not os.path.exists(os.path.expanduser(argument)) else argument  # noqa: PTH110, PTH111
