"""What the agents and their model know of each other, so that neither has to import the other."""

from typing import Any, Protocol

from abm.biology import Laws, Origin, Phase
from abm.interventions import Measures
from abm.scenario import Scenario


class Model(Protocol):
    """What an agent reads of its `DengueModel`.

    Attributes:
        parameters: The scenario.
        now: The step under way, counted from 1, or between steps the last one.
        dt: The length of a step in days.
        serotypes: From 1 to their number.
        to_host: By serotype, this key under `transmission`. So are the next three.
        season: The factors of the season and the weather in this step, by `TO_HOST` and `TO_VECTOR`.
        key: What all draws of the replicate follow from.
        laws: The law of each `Period`.
        measures: What interventions have done to each site.
        internals: Its `AgentEngine`.
    """

    parameters: Scenario
    now: int
    dt: float
    serotypes: range
    to_host: dict[int, float]
    to_vector: dict[int, float]
    ade_susceptibility: dict[int, float]
    ade_infectiousness: dict[int, float]
    season: list[float]
    key: int
    laws: Laws
    measures: Measures
    internals: Any

    def note_infection(self, agent: Any, origin: Origin, infector: int, order: int = 0, illness: int = 0) -> None:
        """Record that an agent has just been infected."""


class Agent(Protocol):
    """What the machinery beneath `Carrier` reads of one."""

    model: Model
    site: int
    phase: Phase
    serotype: int
    enhanced: bool

    def infectiousness(self) -> float:
        """Return the factor by which it transmits more than usual."""

    def let_out(self) -> float:
        """Return the factor that interventions put on its transmissions."""
