"""A run's state on one day, from which a model can go on."""

from pathlib import Path
from typing import Any

from abm.errors import InputError
from abm.scenario import Scenario
from abm.storage.checkpoint_file import read_snapshot, write_snapshot
from abm.storage.snapshot import Snapshot


class Checkpoint:
    """What `model.checkpoint()` returns. Pass it to either model in place of a scenario to go on from it."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.internals = snapshot

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("scenario", "replicate", "day"):
            raise InputError(f"A checkpoint's {name} cannot be set. Give changes to the model that goes on from it.")
        super().__setattr__(name, value)

    @property
    def scenario(self) -> Scenario:
        """The parameters so far."""
        return self.internals.scenario

    @property
    def replicate(self) -> int:
        """Which replicate it is."""
        return self.internals.replicate

    @property
    def day(self) -> int:
        """The last day simulated."""
        return self.internals.day

    def save(self, path: str | Path) -> None:
        """Write a NumPy archive. An earlier file there is replaced only once the new one is whole."""
        write_snapshot(self.internals, Path(path).expanduser())

    @classmethod
    def load(cls, path: str | Path) -> "Checkpoint":
        """Read what `save` wrote.

        Raises:
            InputError: If the file is missing, damaged or from a newer version.
        """
        return cls(read_snapshot(path))

    def __repr__(self) -> str:
        return f"<Checkpoint of replicate {self.replicate} at day {self.day}>"
