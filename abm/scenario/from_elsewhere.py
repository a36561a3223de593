"""A scenario file from someone who may not read this machine's files. No name in it is ever opened."""

from typing import Any, NamedTuple

from abm.errors import InputError, did_you_mean
from abm.inputs import Attachment, decode
from abm.scenario.data import FILE_KEYS, IN_MEMORY
from abm.scenario.files import parse_toml, preset_names
from abm.scenario.keys import flatten
from abm.scenario.scenario import KEYS, Scenario
from abm.scenario.this_run import THIS_RUN


class Unopened(NamedTuple):
    """Such a file's base, its dotted keys but for those that name files, and those names by key."""

    base: Scenario
    keys: dict[str, Any]
    named: dict[str, str]


def read_unopened(file: Attachment) -> Unopened:
    """Take the file apart. Its values are not checked, since they may need the files that it names."""
    tables = parse_toml(decode(file.content, file), file)
    base = tables.pop("base", None)
    if base is not None and base not in preset_names():
        raise InputError(
            f"{file} has base = {str(base)[:100]}, but an upload can build only on a preset. Copy that file's keys "
            f"into it, or start the app with it.{did_you_mean(str(base).lower(), preset_names())}"
        )
    this_run = {THIS_RUN: tables.pop(THIS_RUN)} if THIS_RUN in tables else {}
    keys = flatten(tables, KEYS)
    named = {key: keys.pop(key) for key in FILE_KEYS if isinstance(keys.get(key), str)}
    for key, kind in IN_MEMORY.items():
        if isinstance(keys.get(key), str):
            if "space.file" in named:
                raise InputError(f"{file} names more than one file for its space.")
            named["space.file"] = keys.pop(key)
            keys.setdefault("space.kind", kind)
    return Unopened(Scenario.load(base) if base else Scenario(), keys | this_run, named)
