"""The command that opens the app."""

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
    """Watch an epidemic, change it, and look through results in a web browser."""
    require_extra("app", "solara", "browse needs the app extra")
    is_folder = source not in abm.scenario.preset_names() and Path(source).expanduser().is_dir()
    name = "thesis" if is_folder else source
    folder = Path(source if is_folder else "results").expanduser().resolve()
    title = f"{Path(name).name}, changed" if settings else Path(name).name
    launch = app.Launch(load_scenario(name, settings), title, folder, results_first=is_folder)
    app.serve(launch, host, port, open_browser=not no_open)
