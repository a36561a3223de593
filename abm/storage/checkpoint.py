"""The state of one replicate at the end of a day. Draws are keyed, so it is nothing but arrays and plain data."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Phase, Population
from abm.errors import InputError
from abm.inputs import Attachment
from abm.interventions import Begun, Effects
from abm.results import Count
from abm.scenario import (
    FILE_KEYS,
    KEYS,
    Planned,
    Scenario,
    as_toml,
    attachments_of,
    flatten,
    parse_toml,
    with_seed_stated,
)
from abm.space import Edges
from abm.storage.writing import make_writable, replacing
from abm.user_objects import Decoder, Encoder

FORMAT = 2
_EFFECT = "effect "


@dataclass(frozen=True)
class Extras:
    """What only some runs have.

    Attributes:
        states: The agents on the earlier days of `record.states`.
        edges: The contacts, if they were rewired.
        begun: The user's own interventions that have acted, or None if that is not known.
        altered: A sentence for each way in which the run is not that of its scenario.
        own: The names of a user's subclasses and their state, in JSON's types.
        mesa_only: Why the fast engine cannot go on from here, if it cannot.
    """

    states: Mapping[int, Population] = field(default_factory=dict)
    edges: Edges | None = None
    begun: list[Begun] | None = field(default_factory=list)
    altered: tuple[str, ...] = ()
    own: Mapping[str, Any] = field(default_factory=dict)
    mesa_only: str = ""

    def arrays(self) -> dict[str, Any]:
        """Return the entries of an archive."""
        begun = None if self.begun is None else [Encoder().encode(tuple(each)) for each in self.begun]
        text = {"states": list(self.states), "begun": begun, "altered": self.altered, "own": self.own}
        arrays = {"extras": np.frombuffer(json.dumps(text | {"mesa_only": self.mesa_only}).encode(), np.uint8)}
        for day, agents in self.states.items():
            arrays |= {f"day {day} {name}": values for name, values in vars(agents).items()}
        return arrays | ({"edges": self.edges.table} if self.edges else {})

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Extras":
        """Undo `arrays`."""
        text = json.loads(stored["extras"].tobytes())
        return cls(
            {day: _population(stored, f"day {day} ") for day in text["states"]},
            Edges(stored["edges"]) if "edges" in stored else None,
            None if text["begun"] is None else [Begun(*Decoder().decode(each)) for each in text["begun"]],
            tuple(text["altered"]),
            text["own"],
            text["mesa_only"],
        )


class Checkpoint:
    """What `model.checkpoint()` returns. Pass it to either model in place of a scenario to go on from it.

    Attributes:
        scenario: The parameters so far.
        replicate: Which replicate it is.
        day: The last day simulated.
    """

    scenario: Scenario
    replicate: int
    day: int

    def __init__(
        self,
        scenario: Scenario,
        replicate: int,
        space_key: int,
        agents: Population,
        counts: NDArray[np.int32],
        spanned: bool,
        log: NDArray[np.int32],
        effects: dict[str, NDArray[Any]],
        extras: Extras,
    ) -> None:
        vars(self).update(scenario=scenario, replicate=replicate, day=counts.shape[1] - 1)
        self._space_key = space_key  # The space stays as it was drawn, even if a branch takes another seed.
        self._agents = agents
        self._counts = counts
        self._spanned = spanned
        self._log = log
        self._effects = effects
        self._extras = extras

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("scenario", "replicate", "day"):
            raise InputError(f"A checkpoint's {name} cannot be set. Give changes to the model that goes on from it.")
        super().__setattr__(name, value)

    def save(self, path: str | Path) -> None:
        """Write a NumPy archive. An earlier file there is replaced only once the new one is whole."""
        path = Path(path).expanduser()
        make_writable(path.parent)
        text = as_toml(with_seed_stated(self.scenario), portable=True)
        header = {"format": FORMAT, "scenario": text, "replicate": self.replicate}
        state = {"space_key": self._space_key, "counts": self._counts, "spanned": self._spanned, "log": self._log}
        arrays: dict[str, Any] = header | state | vars(self._agents) | self._extras.arrays()
        arrays |= {_EFFECT + name: array for name, array in self._effects.items()}
        arrays |= {file.stored_name: np.frombuffer(file.content, np.uint8) for file in attachments_of(self.scenario)}
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: str | Path) -> "Checkpoint":
        """Read what `save` wrote.

        Raises:
            InputError: If the file is missing, damaged or from a newer version.
        """
        try:
            with Path(path).expanduser().open("rb") as file, np.load(file, allow_pickle=False) as stored:
                if (found := stored["format"]) not in range(1, FORMAT + 1):
                    raise InputError(f"{path} has format {found}, but this version of dengue-abm reads 1 to {FORMAT}.")
                keys = flatten(parse_toml(str(stored["scenario"]), path), KEYS)
                keys |= {
                    key: Attachment(stored[keys[key]].tobytes(), Path(keys[key]).name)
                    for key in FILE_KEYS
                    if key in keys
                }
                scenario = Scenario(**keys)
                effects = {name.removeprefix(_EFFECT): stored[name] for name in stored if name.startswith(_EFFECT)}
                extras = _upgrade_format_1(scenario, effects) if found == 1 else Extras.read(stored)
                checkpoint = cls(
                    scenario,
                    int(stored["replicate"]),
                    int(stored["space_key"]),
                    _population(stored),
                    stored["counts"],
                    bool(stored["spanned"]),
                    stored["log"],
                    effects,
                    extras,
                )
            if checkpoint._fits():
                return checkpoint
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"There is no file {path}.") from None
        except (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            pass
        raise InputError(f"{path} is not a checkpoint, or is damaged.")

    def _fits(self) -> bool:
        """Say whether the arrays suit the scenario. Compiled code would not check."""
        agents, serotypes, sites = self._agents, self.scenario.transmission.serotypes, self.scenario.sites
        if self.scenario.interventions:
            Effects(sites).restore(self._effects)
        populations = [agents, *self._extras.states.values()]
        return bool(
            all(values.shape == (sites,) for each in populations for values in vars(each).values())
            and self._counts.shape == (len(Count), self.day + 1, serotypes)
            and 0 <= self.day <= self.scenario.days
            and agents.phase.max() <= max(Phase)
            and agents.serotype.max() <= serotypes
            and agents.had.max() < 2**serotypes
            and min(agents.phase_ends.min(), agents.dies.min()) > 0
            and (self._extras.edges is None or self._extras.edges.fit(sites))
        )

    def __repr__(self) -> str:
        return f"<Checkpoint of replicate {self.replicate} at day {self.day}>"


def _population(stored: Mapping[str, Any], prefix: str = "") -> Population:
    return Population(**{each.name: stored[prefix + each.name] for each in fields(Population)})


def _upgrade_format_1(scenario: Scenario, effects: dict[str, NDArray[Any]]) -> Extras:
    """Turn the days on which changes end into steps, and return the extras of a file that has none."""
    for name, layer in effects.items():
        if name.startswith("layer "):
            layer["until"] = np.minimum(layer["until"].astype(np.int64) * scenario.steps_a_day, NEVER)
    has_own = any(not isinstance(entry, Planned) for entry in scenario.interventions)
    unknown = "It went on from a checkpoint of format 1, which does not say how it came about."
    return Extras(begun=None if has_own else [], altered=(unknown,))
