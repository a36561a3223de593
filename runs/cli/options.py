"""The arguments that several commands take, and how they are read."""

import tomllib
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.errors import InputError

if TYPE_CHECKING:
    from abm import Scenario

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset's name, or a TOML file.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key. May be repeated.")
]
Engine = Annotated[str, typer.Option(metavar="numba|mesa", help="Both give the same result.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a folder in results]")]
Force = Annotated[bool, typer.Option("--force", help="Write to --out even if it holds something else.")]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Write tables only.")]


def parse_value(text: str) -> Any:
    """Read a TOML value. Anything that does not open a list, table or string is a bare word."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith(("[", "{", '"', "'")):
            raise InputError(f"{text[:100]} is not a valid TOML value. A list looks like [0.1, 0.2].") from None
    try:
        return float(text)  # TOML does not allow .5 or 5.
    except ValueError:
        return text


def split_setting(setting: str, option: str) -> tuple[str, str]:
    """Split KEY=VALUE."""
    name, equals, value = setting.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} takes KEY=VALUE, but was given {setting}.")
    return name.strip(), value


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Read every --set."""
    pairs = [split_setting(setting, "--set") for setting in settings or ()]
    return {name: parse_value(value) for name, value in pairs}


def load_scenario(source: str, settings: list[str] | None) -> "Scenario":
    """Read a scenario and apply every --set."""
    from abm import Scenario

    return Scenario.load(source).replace(parse_settings(settings))


def default_folder(name: str, is_free: Callable[[Path], bool]) -> Path:
    """Return the first of results/NAME, results/NAME-2 and so on that can be written without loss."""
    folders = (Path("results", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(filter(is_free, folders))
