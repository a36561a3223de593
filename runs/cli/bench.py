"""The command that measures speed and memory."""

from typing import Annotated

import typer

from abm.errors import InputError
from runs.cli.options import Quick
from runs.cli.printing import print_table


def bench(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="engines, command, grids, mixed, parallel, sweeps, browser or ode; peers and huge only if named.",
        ),
    ] = None,
    quick: Quick = False,
) -> None:
    """Measure speed and memory on this machine, each beside its target."""
    from runs.benchmarks import BENCHMARKS, ON_REQUEST, describe_machine, load

    for name in names or ():
        if name not in BENCHMARKS:
            raise InputError(f"There is no benchmark {name}. They are: {', '.join(BENCHMARKS)}.")
    print(describe_machine())
    for name in names or [name for name in BENCHMARKS if name not in ON_REQUEST]:
        print_table([name, "Measured", "Target"], list(load(name)(quick)), numbers_from=1)
