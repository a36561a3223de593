"""A checkpoint's file: a NumPy archive, in the format of this release or of an earlier one."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from abm.biology import Population
from abm.errors import InputError
from abm.inputs import Attachment
from abm.interventions import Begun
from abm.results import PlaceCounts
from abm.scenario import FILE_KEYS, KEYS, Scenario, as_toml, attachments_of, flatten, parse_toml, with_seed_stated
from abm.space import Edges
from abm.storage.snapshot import Snapshot
from abm.storage.upgrades import from_format_1, from_format_2, from_format_3
from abm.storage.writing import make_writable, replacing
from abm.user_objects import Decoder, Encoder

FORMAT = 4
_EFFECT = "effect "
_ECOLOGY = "ecology "
_CENSUS = "census "
_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


def write_snapshot(snapshot: Snapshot, path: Path) -> None:
    """Write a file. An earlier one is replaced only once the new one is whole."""
    make_writable(path.parent)
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "scenario": as_toml(with_seed_stated(snapshot.scenario), portable=True),
        "replicate": snapshot.replicate,
        "space_key": snapshot.space_key,
        "counts": snapshot.counts,
        "spanned": snapshot.spanned,
        "log": snapshot.log,
        **snapshot.agents.arrays(),
        **_extras_as_arrays(snapshot),
    }
    for name, array in snapshot.effects.items():
        arrays[_EFFECT + name] = array
    for attachment in attachments_of(snapshot.scenario):
        arrays[attachment.stored_name] = np.frombuffer(attachment.content, np.uint8)
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, **arrays)


def read_snapshot(path: str | Path) -> Snapshot:
    """Read a file of any format so far."""
    try:
        with Path(path).expanduser().open("rb") as file, np.load(file, allow_pickle=False) as stored:
            snapshot = _snapshot_in(stored, path)
        if snapshot.fits():
            return snapshot
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except _DAMAGE:
        pass
    raise InputError(f"{path} is not a checkpoint, or is damaged.")


def _snapshot_in(stored: Mapping[str, Any], path: str | Path) -> Snapshot:
    version = stored["format"]
    if version not in range(1, FORMAT + 1):
        raise InputError(f"{path} has format {version}, but this version of dengue-abm reads 1 to {FORMAT}.")
    keys = flatten(parse_toml(str(stored["scenario"]), path), KEYS)
    for key in keys.keys() & FILE_KEYS:
        keys[key] = Attachment(stored[keys[key]].tobytes(), Path(keys[key]).name)
    snapshot = Snapshot(
        scenario=Scenario(**keys),
        replicate=int(stored["replicate"]),
        space_key=int(stored["space_key"]),
        agents=_population(stored),
        counts=stored["counts"],
        spanned=bool(stored["spanned"]),
        log=stored["log"],
        effects=_beginning_with(_EFFECT, stored),
    )
    snapshot = from_format_1(snapshot) if version == 1 else _with_extras(snapshot, stored)
    if version <= 2:
        snapshot = from_format_2(snapshot)
    return from_format_3(snapshot) if version <= 3 else snapshot


def _extras_as_arrays(snapshot: Snapshot) -> dict[str, Any]:
    """Return the entries for what only some runs have."""
    begun = None if snapshot.begun is None else [Encoder().encode(tuple(each)) for each in snapshot.begun]
    extras = {
        "states": list(snapshot.states),
        "begun": begun,
        "altered": snapshot.altered,
        "own": snapshot.own,
        "mesa_only": snapshot.mesa_only,
    }
    arrays: dict[str, Any] = {"extras": np.frombuffer(json.dumps(extras).encode(), np.uint8)}
    for day, agents in snapshot.states.items():
        arrays |= {f"day {day} {name}": values for name, values in agents.arrays().items()}
    if snapshot.edges:
        arrays["edges"] = snapshot.edges.table
        if snapshot.edges.weights is not None:
            arrays["weights"] = snapshot.edges.weights
    if snapshot.age_counts is not None:
        arrays["age_counts"] = snapshot.age_counts
    arrays |= {f"{_CENSUS}{day}": census for day, census in snapshot.censuses.items()}
    if snapshot.place_counts:
        arrays |= snapshot.place_counts._asdict()
    return arrays | {_ECOLOGY + name: values for name, values in snapshot.ecology.items()}


def _with_extras(snapshot: Snapshot, stored: Mapping[str, Any]) -> Snapshot:
    extras = json.loads(stored["extras"].tobytes())
    return replace(
        snapshot,
        states={day: _population(stored, f"day {day} ") for day in extras["states"]},
        edges=Edges(stored["edges"], stored.get("weights")) if "edges" in stored else None,
        begun=None if extras["begun"] is None else [Begun(*Decoder().decode(each)) for each in extras["begun"]],
        altered=tuple(extras["altered"]),
        own=extras["own"],
        mesa_only=extras["mesa_only"],
        place_counts=PlaceCounts(stored["by_district"], stored["by_place"]) if "by_place" in stored else None,
        ecology=_beginning_with(_ECOLOGY, stored),
        age_counts=stored.get("age_counts"),
        censuses={int(day): census for day, census in _beginning_with(_CENSUS, stored).items()},
    )


def _beginning_with(prefix: str, stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(prefix): stored[name] for name in stored if name.startswith(prefix)}


def _population(stored: Mapping[str, Any], prefix: str = "") -> Population:
    return Population(
        **{each.name: stored[prefix + each.name] for each in fields(Population) if prefix + each.name in stored}
    )
