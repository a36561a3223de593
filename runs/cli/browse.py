"""The command that opens the app."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import abm.scenario
from runs.cli.options import Settings, load_scenario
from runs.extras import require_extra
from viz import app


def browse(
    source: Annotated[
        str, typer.Argument(metavar="[SCENARIO|FOLDER]", help="A preset, a TOML file, or a folder of results.")
    ] = "thesis",
    settings: Settings = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a web browser.")] = False,
) -> None:
    """In a web browser: watch an epidemic, look through results, or go from your files to a report."""
    require_extra("app", "solara", "browse needs the app extra")
    is_folder = source not in abm.scenario.preset_names() and Path(source).expanduser().is_dir()
    name = "thesis" if is_folder else source
    folder = Path(source if is_folder else "results").expanduser().resolve()
    title = f"{Path(name).name}, changed" if settings else Path(name).name
    # With -P, nothing in the folder where a command runs can be imported.
    program = (sys.executable, "-P", "-m", "runs.cli.for_the_app", str(os.getpid()))
    launch = app.Launch(load_scenario(name, settings), title, folder, results_first=is_folder, program=program)
    app.serve(launch, host, port, open_browser=not no_open)
