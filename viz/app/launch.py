"""What the app was started with."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from abm import Scenario


@dataclass(frozen=True, eq=False)
class Launch:
    """The first scenario with its name, the only folder that may be read, and whether to show that first."""

    scenario: Scenario
    name: str
    folder: Path
    results_first: bool

    current: ClassVar["Launch"]
