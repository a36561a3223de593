"""The command that measures speed and memory."""

from typing import Annotated

import typer

from abm.errors import InputError
from runs import benchmarks
from runs.cli.options import Quick
from runs.cli.printing import print_table


def bench(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="engines, command, grids, networks, replicates, mixed, town, rules, parallel, sweeps, browser, "
            "ode or files; peers and huge if named.",
        ),
    ] = None,
    quick: Quick = False,
) -> None:
    """Measure speed and memory on this machine, each beside its target."""
    known = benchmarks.BENCHMARKS
    for name in names or ():
        if name not in known:
            raise InputError(f"There is no benchmark {name}. They are: {', '.join(known)}.")
    print(benchmarks.describe_machine())
    for name in names or [name for name in known if name not in benchmarks.ON_REQUEST]:
        measure = benchmarks.load(name)
        print_table([name, "Measured", "Target"], list(measure(quick)), numbers_from=1)
