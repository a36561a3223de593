"""Writes docs/api.md from the docstrings: `python -m tests.api_page`. That page is the public surface."""

import inspect
import re
from enum import Enum
from functools import cached_property

import abm
import ode_reference
import runs
import viz
from tests.support import ROOT

PAGE = ROOT / "docs" / "api.md"
HEAD = """# API reference

These names, the [scenario keys](scenarios.md#keys), the commands' flags, and the columns that the docs give for the
tables of [runs](outputs.md), sweeps, fits, serosurveys, comparisons and ODE analyses keep working in later releases.
`help()` tells more about each name.

Everything else is private: submodules, any attribute `internals`, the files of `study` and `bench`, and what a folder's
`.json` files hold. Results are made by the functions that return them, and not by their constructors.
"""
# What the packages need of each other, and steps of the agents' rules that a subclass has no need to call.
INTERNAL = {"meet", "let_in", "let_out", "remember", "note_infection", "this_run", "model_config", "model_post_init"}
INTERNAL |= {"internals", "when_given", "check", "accept", "allowed"}
# Mesa's own, which we override only to guard them.
INTERNAL |= {"reset_rng", "reset_randomizer", "register_agent", "deregister_agent", "remove_all_agents"}


def signature(thing, name):
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values() if p.name != "self"
    ]
    return name + re.sub(r"<class '(?:\w+\.)*(\w+)'>", r"\1", str(inspect.Signature(parameters)))


def first_line(thing):
    return inspect.getdoc(thing).split("\n")[0].replace("|", "/")


def members(owner):
    bases = [
        base for base in reversed(owner.__mro__) if base.__module__.split(".")[0] in ("abm", "runs", "ode_reference")
    ]
    for name, member in {name: member for base in bases for name, member in vars(base).items()}.items():
        if not name.startswith("_") and name not in INTERNAL:
            if isinstance(member, property | cached_property):
                yield name
            elif inspect.isroutine(getattr(owner, name)) and not isinstance(member, ode_reference.Parameter):
                yield signature(getattr(owner, name), name)


def attributes(owner):
    sections = re.findall(
        r"Attributes:\n((?:    .*\n?)+)", "\n".join(inspect.cleandoc(b.__doc__ or "") + "\n" for b in owner.__mro__[:2])
    )
    return re.findall(r"^    (\w+):", "".join(sections), re.MULTILINE)


def row(package, name):
    thing = getattr(package, name)
    if isinstance(thing, dict):
        return f"| `{name}` | The built-in models, by name |"
    if not inspect.isclass(thing):
        thing = getattr(thing, "f", thing)  # A Solara component.
        return f"| `{signature(thing, name)}` | {first_line(thing)} |"
    if thing in (*ode_reference.MODELS.values(), ode_reference.MultiPatch):
        return f"| `{name}(**parameters)` | {first_line(thing)} |"
    is_made_by_users = name in ("Scenario", "DengueModel", "FastDengueModel", "Model", "Number")
    parts = list(thing.__members__) if issubclass(thing, Enum) else [*attributes(thing), *members(thing)]
    listed = "<br>" + ", ".join(f"`{part}`" for part in dict.fromkeys(parts)) if parts else ""
    title = signature(thing.__init__, name) if is_made_by_users else name
    return f"| `{title}` | {first_line(thing)}{listed} |"


def text():
    tables = [
        "\n".join(
            [f"## {package.__name__}\n", "| Name | |", "|---|---|", *(row(package, name) for name in package.__all__)]
        )
        for package in (abm, runs, ode_reference, viz)
    ]
    return "\n".join([HEAD, "\n\n".join(tables), ""])


if __name__ == "__main__":
    PAGE.write_text(text())
