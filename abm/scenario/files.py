"""Scenario files and presets, as TOML."""

import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from abm.errors import InputError, did_you_mean
from abm.inputs import MEGABYTE, read_text
from abm.scenario.domains import shown

FORMAT = 1
_PRESETS = files("abm.scenario") / "presets"


def preset_names() -> list[str]:
    """Return the names of the scenarios that come with the package."""
    return sorted(file.name.removesuffix(".toml") for file in _PRESETS.iterdir() if file.name.endswith(".toml"))


def preset_text(name: str) -> str:
    """Return a preset's file, with its comments."""
    if name not in preset_names():
        raise InputError(
            f"There is no preset or file called {name}.{did_you_mean(name, preset_names())} "
            "`dengue-abm presets` lists the presets."
        )
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a TOML file, without its format version."""
    return parse_toml(read_text(path, MEGABYTE), path)


def parse_toml(text: str, name: object) -> dict[str, Any]:
    """Return the tables in the text of the TOML file called `name`, without its format version."""
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name} nests its values too deeply.") from None
    except ValueError as error:
        lines = text.split("\n")
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else len(text.rstrip().split("\n"))
        raise InputError(
            f"{name} is not valid TOML: {error}.\n  line {number}: {lines[number - 1].strip()[:120]}"
        ) from None
    if not tables:
        raise InputError(f"{name} is empty: it has no keys. For the defaults, use the preset thesis.")
    version = tables.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"{name} has format = {shown(version)}, but this version of dengue-abm reads format {FORMAT}.")
    return tables


def read_source(source: str | Path) -> dict[str, Any]:
    """Return the tables of a preset, or of a file or run folder. A preset's name wins over a path."""
    if isinstance(source, str):
        looks_like_a_preset = re.fullmatch(r"[\w-]*", source) is not None
        is_path = source != "" and looks_like_a_preset and Path(source).exists()
        if source in preset_names() or (looks_like_a_preset and not is_path):
            return parse_toml(preset_text(source), source)
    path = Path(source).expanduser()
    return read_toml(path / "scenario.toml" if path.is_dir() else path)


def folder_of(source: str | Path) -> Path:
    """Return the folder of a scenario's file."""
    path = Path(source).expanduser()
    return path if path.is_dir() else path.parent


def beside(source: str | Path, name: str) -> str | Path:
    """Return what a name in a file stands for: a preset, or a path from the file's own folder."""
    return name if name in preset_names() else folder_of(source) / Path(name).expanduser()
