"""The command that opens the app."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from abm.errors import InputError
from runs.cli.options import Settings, load_scenario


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
    if find_spec("solara") is None:
        raise InputError('browse needs the app extra. In the project\'s folder, run: pip install ".[app]"')
    from abm.scenario import preset_names
    from viz.app import Launch, serve

    is_folder = source not in preset_names() and Path(source).expanduser().is_dir()
    name = "thesis" if is_folder else source
    folder = Path(source if is_folder else "results").expanduser().resolve()
    title = f"{Path(name).name}, changed" if settings else Path(name).name
    serve(Launch(load_scenario(name, settings), title, folder, is_folder), host, port, open_browser=not no_open)
