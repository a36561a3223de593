"""What was asked of `dengue-abm ode`."""

from dataclasses import dataclass
from typing import Any

import ode_reference as ode


@dataclass(frozen=True)
class Request:
    """A model, the analysis asked for, and the options of the command.

    `options` holds those that were given of the ones that only some analyses take.
    """

    model: ode.Model
    analysis: str
    initial: dict[str, float] | None
    transient: float | None
    window: float | None
    vary: dict[str, Any]
    workers: int | None
    options: dict[str, Any]

    def __post_init__(self) -> None:
        self.model.internals.system().state(self.initial)  # Refuses a bad start before a folder is claimed.

    @property
    def timing(self) -> dict[str, Any]:
        """The keywords that the long-run analyses share."""
        return {"initial": self.initial, "transient": self.transient, "window": self.window}

    @property
    def timed_model(self) -> ode.Model:
        """The model, with the transient and the window that were asked for as its own."""
        model = self.model.replace()
        if self.transient is not None:
            model.transient = self.transient
        if self.window is not None:
            model.window = self.window
        return model
