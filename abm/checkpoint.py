"""The state of one replicate at the end of a day. Draws are keyed, so it is nothing but arrays."""

import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.interventions.effects import Effects
from abm.population import Phase, Population
from abm.record import Count
from abm.results.folder import make_writable, replacing
from abm.scenario import KEYS, Scenario
from abm.scenario.data import FILE_KEYS
from abm.scenario.files import parse_toml
from abm.scenario.interventions import Planned
from abm.scenario.keys import flatten

FORMAT = 1
_EFFECT = "effect "
# These made the agents what they are, so a branch cannot change them.
_FIXED = ("space.", "dt", "initial", "transmission.serotypes", "transmission.route", "host.lifespan", "vector.lifespan")
_FREE = ("space.contacts", "space.mixing")


class Checkpoint:
    """What `model.checkpoint()` returns. Pass it to either model in place of a scenario to go on from it.

    Attributes:
        scenario: The parameters so far.
        replicate: Which replicate it is.
        day: The last day simulated.
    """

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
    ) -> None:
        self.scenario = scenario
        self.replicate = replicate
        self.day = counts.shape[1] - 1
        self._space_key = space_key  # The space stays as it was drawn, even if a branch takes another seed.
        self._agents = agents
        self._counts = counts
        self._spanned = spanned
        self._log = log
        self._effects = effects

    def save(self, path: str | Path) -> None:
        """Write a NumPy archive. An earlier file there is replaced only once the new one is whole."""
        path = Path(path).expanduser()
        make_writable(path.parent)
        header = {"format": FORMAT, "scenario": self.scenario._toml(portable=True), "replicate": self.replicate}
        state = {"space_key": self._space_key, "counts": self._counts, "spanned": self._spanned, "log": self._log}
        arrays: dict[str, Any] = header | state | vars(self._agents)
        arrays |= {_EFFECT + name: array for name, array in self._effects.items()}
        arrays |= {file.stored_name: np.frombuffer(file.content, np.uint8) for file in self.scenario._attachments()}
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
                if (found := stored["format"]) != FORMAT:
                    raise InputError(f"{path} has format {found}, but this version of dengue-abm reads {FORMAT}.")
                keys = flatten(parse_toml(str(stored["scenario"]), path), KEYS)
                keys |= {
                    key: Attachment(stored[keys[key]].tobytes(), Path(keys[key]).name)
                    for key in FILE_KEYS
                    if key in keys
                }
                checkpoint = cls(
                    Scenario(**keys),
                    int(stored["replicate"]),
                    int(stored["space_key"]),
                    Population(**{field.name: stored[field.name] for field in fields(Population)}),
                    stored["counts"],
                    bool(stored["spanned"]),
                    stored["log"],
                    {name.removeprefix(_EFFECT): stored[name] for name in stored if name.startswith(_EFFECT)},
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
        agents, serotypes = self._agents, self.scenario.transmission.serotypes
        if self.scenario.interventions:
            Effects(self.scenario.sites).restore(self._effects)
        return bool(
            all(values.shape == (self.scenario.sites,) for values in vars(agents).values())
            and self._counts.shape == (len(Count), self.day + 1, serotypes)
            and 0 <= self.day <= self.scenario.days
            and agents.phase.max() <= max(Phase)
            and agents.serotype.max() <= serotypes
            and agents.had.max() < 2**serotypes
            and min(agents.phase_ends.min(), agents.dies.min()) > 0
        )

    def _branch(self, changes: Mapping[str, Any]) -> Scenario:
        """Return the scenario with changes that can apply from this day on."""
        scenario = self.scenario.replace(changes)
        for name in KEYS:
            if (
                scenario[name] != self.scenario[name]
                and name not in _FREE
                and name.startswith((*_FIXED, "record.tree"))
            ):
                raise InputError(f"{name} cannot change at a checkpoint, since the run so far depends on it.")
        if scenario.days < self.day:
            raise InputError(f"days is {scenario.days}, but the checkpoint is already at day {self.day}.")
        if self._begun(scenario) != self._begun(self.scenario):
            raise InputError(f"A branch can add or change only those interventions that begin after day {self.day}.")
        return scenario

    def _begun(self, scenario: Scenario) -> list[Any]:
        """Return the built-in interventions that have acted, and whether that or another's effects may be there."""
        begun = [entry for entry in scenario.interventions if isinstance(entry, Planned) and entry.day <= self.day]
        had_own = any(not isinstance(entry, Planned) for entry in self.scenario.interventions)
        return [*begun, had_own and bool(scenario.interventions)]

    def __repr__(self) -> str:
        return f"<Checkpoint of replicate {self.replicate} at day {self.day}>"
