"""What a Mesa model needs of its engine."""

from abc import ABC, abstractmethod
from typing import Any

import mesa
import numpy as np
from numpy.typing import NDArray

from abm.biology import Population
from abm.errors import report
from abm.interventions import Programme
from abm.results import AgeCounts, PlaceCounts
from abm.scenario import Scenario
from abm.space import Edges, Sites, Space, space_key_of
from abm.stepping.journal import Journal
from abm.storage import Snapshot
from abm.user_objects import State, is_ours, overrides


class Internals(ABC):
    """A model's `internals`, which the other packages use and which is not public.

    Attributes:
        model: The Mesa model.
        journal: What was done to it by hand.
        space: Its sites.
        space_key: What they were drawn from.
        programme: Its interventions.
    """

    space: Space
    programme: Programme

    def __init__(self, model: mesa.Model, journal: Journal, past: Snapshot | None) -> None:
        self.model = model
        self.journal = journal
        self.space_key = past.space_key if past else space_key_of(model.parameters, model.replicate)

    @property
    @abstractmethod
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""

    @property
    @abstractmethod
    def edges(self) -> Edges | None:
        """The contacts, if they were rewired."""

    @property
    @abstractmethod
    def place_counts(self) -> PlaceCounts | None:
        """What is counted besides in a town."""

    @abstractmethod
    def simulate_day(self) -> None:
        """Take the steps of one day, and count the agents."""

    @abstractmethod
    def go_on_with(self, parameters: Scenario, today: Snapshot) -> None:
        """Take other parameters from today on."""

    @abstractmethod
    def seed(self, sites: Sites, serotype: int) -> None:
        """Seed distinct sites at the end of today."""

    @abstractmethod
    def population(self) -> Population:
        """Return the state of every agent."""

    @abstractmethod
    def age_counts(self) -> AgeCounts:
        """Return the infections so far by year and age."""

    @abstractmethod
    def infection_log(self) -> NDArray[np.int32]:
        """Return a row of `LOG_COLUMNS` for each infection so far."""

    # The rest concerns a user's own code. An engine without agent objects has little of it to look after.

    def prepare_day(self) -> None:
        """Look at what a user has changed since the last step."""

    def count_edits(self) -> None:
        """Make today's counts include what was done to the agents since the step."""

    def undo_edits(self, past: Snapshot) -> None:
        """Give the agents and their contacts the state of a checkpoint again."""

    def why_mesa_only(self, agents: Population) -> str:
        """Return what the model has that the fast engine has no place for, or nothing."""
        return ""

    def own_classes(self) -> dict[str, str]:
        """Return the names of the classes that bring rules of a user's own, by their role."""
        kind = type(self.model)
        return {"model": kind.__name__} if overrides(kind, "step") else {}

    def stated_roles(self) -> set[str]:
        """Return the roles for which the user has chosen a class."""
        return set() if is_ours(type(self.model)) else {"model"}

    def named(self) -> dict[str, Any]:
        """Return the objects that a user's state can refer to, by a name that a later model knows too."""
        model = self.model
        return {"model": model, "random": model.random, "rng": model.rng, "parameters": model.parameters}

    def own_parts(self) -> dict[str, State]:
        """Return the state of each part of the model that has one of a user's own."""
        return {}

    def restore_parts(self, states: dict[str, State]) -> None:
        """Take what `own_parts` returned."""
        if states:
            report("The checkpoint", ["The fast engine has no agent objects, so it leaves out their own attributes."])

    def _show(self, **values: Any) -> None:
        """Set attributes of the model, past its refusal of a user's assignments."""
        for name, value in values.items():
            object.__setattr__(self.model, name, value)
