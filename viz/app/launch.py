"""What the app was started with."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import ClassVar

from abm import Scenario
from abm.scenario import identity_of


@dataclass(frozen=True, eq=False)
class Launch:
    """The first scenario with its name, the only folder that may be read, and whether to show that first.

    `program` has the words that start one of our commands.
    """

    scenario: Scenario
    name: str
    folder: Path
    results_first: bool
    program: tuple[str, ...] = ()

    current: ClassVar["Launch"]

    @cached_property
    def digest(self) -> str:
        """What a link knows the scenario by."""
        return sha256(identity_of(self.scenario).encode()).hexdigest()[:10]
