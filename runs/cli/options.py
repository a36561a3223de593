"""The arguments that several commands take, and how they are read."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import abm.scenario
from abm import inspection
from abm.errors import InputError, printable, report
from abm.inputs import parse_value

_LONGEST_RANGE = 1_000_000


def at_home(path: Path | None) -> Path | None:
    """Expand a leading ~, which a shell leaves as it is after an equals sign."""
    try:
        return None if path is None else path.expanduser()
    except RuntimeError:
        raise InputError(f"{path} begins with a home folder that does not exist.") from None


ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset's name, or a TOML file.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key. May be repeated.")
]
Engine = Annotated[str, typer.Option(metavar="numba|mesa", help="Both give the same result.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", callback=at_home, help="Where to write.  [default: a folder in results]")
]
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
    """Read every use of an option that takes KEY=VALUE. For one key, lists of values add up, and a later value wins."""
    found: dict[str, Any] = {}
    for setting in settings or ():
        name, text = split_setting(setting, option)
        value = parse(text)
        if name in found and value != found[name]:
            if parse is parse_values:
                value = found[name] + [each for each in value if each not in found[name]]
            elif parse is parse_bounds:
                raise InputError(f"{option} has two ranges for {name}. Give it one.")
            else:
                report(name, [f"{option} gives it twice, and the later value holds: {text}."])
        found[name] = value
    return found


def parse_values(text: str) -> list[Any]:
    """Read V1,V2,... or START:STOP:STEP, where STOP is included if the steps land on it."""
    if ":" not in text or "," in text:
        return [parse_value(item) for item in _split_outside_brackets(text)]
    start, stop, step = _parse_numbers(text, 3, "START:STOP:STEP")
    if step == 0 or (stop - start) / step < 0:
        raise InputError(f"The range {text} never reaches its end.")
    steps = (stop - start) / step
    if steps >= _LONGEST_RANGE:
        raise InputError(f"The range {text} has {steps + 1:,.0f} values; the limit is {_LONGEST_RANGE:,}.")
    return [round(start + index * step, 12) for index in range(int(steps + 1e-9) + 1)]


def _split_outside_brackets(text: str) -> list[str]:
    items = [""]
    depth = 0
    for character in text:
        if character in "[{":
            depth += 1
        elif character in "]}":
            depth -= 1
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return items


def parse_bounds(text: str) -> tuple[float, float]:
    """Read LOW:HIGH."""
    low, high = _parse_numbers(text, 2, "LOW:HIGH")
    return low, high


def _parse_numbers(text: str, count: int, form: str) -> list[Any]:
    numbers = [parse_value(part) for part in text.split(":")]
    if len(numbers) != count or not all(type(number) in (int, float) and math.isfinite(number) for number in numbers):
        raise InputError(f"{text} must have the form {form}, with numbers.")
    return numbers


def load_scenario(source: str, settings: list[str] | None) -> "abm.Scenario":
    """Read a scenario and apply every --set."""
    scenario = abm.scenario.Scenario.load(source).replace(parse_settings(settings))
    print_inputs(scenario)
    return scenario


def print_inputs(scenario: "abm.Scenario") -> None:
    """Say what was read from each of its files."""
    if abm.scenario.attachments_of(scenario):  # Or the readers would be loaded for nothing.
        print(*map(printable, inspection.describe_inputs(scenario)), sep="\n", file=sys.stderr)
