"""The arguments that several commands take, and how they are read."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.errors import InputError
from abm.text import parse_value

if TYPE_CHECKING:
    from abm import Scenario

_LONGEST_RANGE = 1_000_000

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset's name, or a TOML file.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key. May be repeated.")
]
Engine = Annotated[str, typer.Option(metavar="numba|mesa", help="Both give the same result.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a folder in results]")]
Force = Annotated[bool, typer.Option("--force", help="Write to --out even if it holds something else.")]
Quick = Annotated[bool, typer.Option("--quick", help="Small sizes, to see that it works.")]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Write tables only.")]


def split_setting(setting: str, option: str) -> tuple[str, str]:
    """Split KEY=VALUE."""
    name, equals, value = setting.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} takes KEY=VALUE, but was given {setting}.")
    return name.strip(), value


def parse_settings(
    settings: list[str] | None, option: str = "--set", parse: Callable[[str], Any] = parse_value
) -> dict[str, Any]:
    """Read every use of an option that takes KEY=VALUE."""
    pairs = [split_setting(setting, option) for setting in settings or ()]
    return {name: parse(value) for name, value in pairs}


def parse_values(text: str) -> list[Any]:
    """Read V1,V2,... or START:STOP:STEP, where STOP is included if the steps land on it."""
    if ":" not in text or "," in text:
        items, depth = [""], 0
        for character in text:
            depth += (character in "[{") - (character in "]}")
            if character == "," and depth == 0:
                items.append("")
            else:
                items[-1] += character
        return [parse_value(item) for item in items]
    start, stop, step = _parse_numbers(text, 3, "START:STOP:STEP")
    steps = (stop - start) / step if step else -1
    if not 0 <= steps < _LONGEST_RANGE:
        fault = (
            "never reaches its end" if steps < 0 else f"has {steps + 1:,.0f} values; the limit is {_LONGEST_RANGE:,}"
        )
        raise InputError(f"The range {text} {fault}.")
    return [round(start + index * step, 12) for index in range(int(steps + 1e-9) + 1)]


def parse_bounds(text: str) -> tuple[float, float]:
    """Read LOW:HIGH."""
    low, high = _parse_numbers(text, 2, "LOW:HIGH")
    return low, high


def _parse_numbers(text: str, count: int, form: str) -> list[Any]:
    numbers = [parse_value(part) for part in text.split(":")]
    if len(numbers) != count or not all(type(number) in (int, float) and math.isfinite(number) for number in numbers):
        raise InputError(f"{text} must have the form {form}, with numbers.")
    return numbers


def load_scenario(source: str, settings: list[str] | None) -> "Scenario":
    """Read a scenario and apply every --set."""
    from abm import Scenario

    scenario = Scenario.load(source).replace(parse_settings(settings))
    if scenario._attachments():
        from runs.inspection import describe_inputs

        print(*describe_inputs(scenario), sep="\n", file=sys.stderr)
    return scenario
