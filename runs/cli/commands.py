"""The list of commands, and how the program ends."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib import metadata
from typing import Annotated, Any

import typer

from abm.errors import InputError, InputWarning, printable
from runs.cli import bench, browse, compare, data, ode, report, run, serosurvey, study, sweep, town, validate

app = typer.Typer(
    help="Agent-based simulation of multi-serotype dengue. Try: dengue-abm run thesis",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run.run,
    browse.browse,
    sweep.sweep,
    compare.compare,
    data.fit,
    report.report,
    serosurvey.serosurvey,
    data.inspect,
    town.town,
    run.presets,
    run.keys,
    ode.ode,
    study.study,
    validate.validate,
    bench.bench,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        try:
            print("dengue-abm", metadata.version("dengue-abm"))
        except metadata.PackageNotFoundError:
            print("dengue-abm, in a checkout that is not installed")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Declare the options that come before a command."""


def _show_warning(
    usual: Callable[..., None], message: Warning | str, category: type[Warning], *more: Any, **named: Any
) -> None:
    if issubclass(category, InputWarning):
        print(printable(f"Note: {message}"), file=sys.stderr)
    else:
        usual(message, category, *more, **named)


def main() -> None:
    """Run the command line. Bad input exits with 2, a failure of the machine with 1, and Ctrl-C with 130."""
    # Imports make very many objects and no garbage, and at the exit nothing needs collecting.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.0005)  # Or a thread that writes would wait 5 ms, after each call, for one that draws.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack the letters of a name in the user's data.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = partial(_show_warning, warnings.showwarning)
            app()
    except InputError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"Error: {error}. Once that is mended, the same command goes on.", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print("Error: out of memory.", file=sys.stderr)
        sys.exit(1)
    except SystemExit as stop:
        if stop.code != 130:
            raise
        print("Stopped before the end. For run, sweep and fit, the same command resumes.", file=sys.stderr, flush=True)
        os._exit(130)  # An ordinary exit would wait for a thread that is still compiling.
