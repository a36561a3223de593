"""The mean-field model of a scenario."""

import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.scenario import Scenario, ScenarioLike, as_scenario, geography_of
from ode_reference.ecology import has_weather
from ode_reference.equations import State, System
from ode_reference.limit.approximations import ApproximationWarning, approximations_of
from ode_reference.limit.immunity import histories_at_the_start
from ode_reference.limit.parameters import parameters_of
from ode_reference.limit.patches import Patches
from ode_reference.limit.weather import in_weather
from ode_reference.models import MultiPatch, MultiSerotype, SerotypeClasses, SerotypeModel
from ode_reference.solver import Flow

_DAYS_AT_ONCE = 1000  # All the days of a long run would fill the memory, with thousands of classes.


class _OfScenario(SerotypeModel):
    """A model that knows its scenario."""

    def __init__(self, scenario: Scenario, **values: Any) -> None:
        self.scenario = scenario
        self.hosts = scenario.expected_hosts
        super().__init__(**values)
        self.window = max(scenario.days, 1)
        self.approximations = list(approximations_of(scenario))

    def _new(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.scenario, **values)

    def mean(self) -> pd.DataFrame:
        """Return the solution for the scenario's days, in the form and units of the agents' `mean` table."""
        system = self._system_of_the_run()
        flow = Flow(system, system.state())
        days = np.arange(self.scenario.days + 1.0)
        stretches = np.split(days, range(_DAYS_AT_ONCE, len(days), _DAYS_AT_ONCE))
        tables = [self.counts(pd.DataFrame(flow.sample(some), index=some), self.hosts) for some in stretches]
        return pd.concat(tables, ignore_index=True)

    def _system_of_the_run(self) -> System:
        return self._checked_system()

    def _with_initial(self, layout: SerotypeClasses, populations: Iterable[int]) -> dict[str, float]:
        """Return the start, given the classes of one population of hosts and where each such population begins."""
        by_phase = {"latent": layout.E, "infectious": layout.I, "immune": layout.C}
        naive = self._naive()
        shares = []
        for group in self.scenario.initial:
            if group.phase in by_phase:
                shares.append((by_phase[group.phase][group.history, group.carried - 1], group.share))
            else:
                shares.append((layout.S[group.history], group.share))
        if self.scenario.initial_force is not None:
            shares += [(layout.S[had], share) for had, share in enumerate(histories_at_the_start(self.scenario))]
        y = naive.copy()
        for never_infected in populations:
            for place, share in shares:
                y[never_infected] -= share * naive[never_infected]
                y[never_infected + place] += share * naive[never_infected]
        return dict(zip(self._layout.names, np.maximum(y, 0).tolist(), strict=True))


class MeanField(_OfScenario, MultiSerotype):
    """What `mean_field` returns but for a town: a `MultiSerotype` model that starts as a scenario does.

    Attributes:
        scenario: The scenario.
        hosts: Its expected number of hosts.
        approximations: A sentence for each way in which the agents will differ however many they are.
    """

    def __init__(self, scenario: Scenario, **changes: Any) -> None:
        if geography_of(scenario).has_places:
            raise InputError("MeanField is one well-mixed population, which a town is not. Use mean_field(scenario).")
        if scenario.expected_hosts == 0:
            raise InputError("A scenario without hosts has no mean-field model.")
        super().__init__(scenario, **parameters_of(scenario) | changes)

    @cached_property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """The scenario's `initial` shares."""
        return self._with_initial(self._layout, [0])


class TownMeanField(_OfScenario, MultiPatch):
    """What `mean_field` returns for a town: a `MultiPatch` model that starts as a scenario does.

    With `forcing.kind = "ecology"`, `mean` follows the weather, and all else is at `forcing.reference`.

    Attributes:
        scenario: The scenario.
        hosts: Its number of hosts.
        approximations: A sentence for each way in which the agents will differ, such as places that are pooled.
    """

    def __init__(self, scenario: Scenario, **changes: Any) -> None:
        if not geography_of(scenario).has_places:
            raise InputError("The scenario's space is not a town. Use mean_field(scenario).")
        if not geography_of(scenario).town.vectors.any():
            raise InputError("A town without vectors has no mean-field model.")
        patches = Patches(scenario)
        super().__init__(scenario, **patches.parameters() | changes)
        self.approximations = patches.approximations + self.approximations
        self._seeded_vectors = patches.seeded_vectors()
        if has_weather(scenario) and self._seeded_vectors.any():
            self.approximations.append("In the ODE the vectors that are seeded are more or fewer with the weather.")

    @cached_property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """The scenario's `initial` shares, in every group."""
        return self._with_initial(self._layout.one, self._layout.groups)

    def _system_of_the_run(self) -> System:
        system = self._checked_system()
        if not has_weather(self.scenario):
            return system
        return in_weather(system, self.scenario, self._layout.patches, self._layout.infected_vectors())

    def _seeded(self, serotypes: Iterable[int], y: State) -> State:
        for serotype in serotypes:
            y = super()._seeded([serotype], y)
            for patch in np.flatnonzero(self._seeded_vectors).tolist():
                self._layout.seed_vectors(y, patch, serotype, self._seeded_vectors[patch])
        return y


def limit_of(scenario: Scenario) -> MeanField | TownMeanField:
    """Return the ODE model that matches a scenario. The caller must show its `approximations`."""
    return TownMeanField(scenario) if geography_of(scenario).has_places else MeanField(scenario)


def mean_field(scenario: ScenarioLike) -> MeanField | TownMeanField:
    """Return the ODE model that matches a scenario, and warn if it is only an approximation."""
    model = limit_of(as_scenario(scenario))
    if model.approximations:
        warnings.warn(" ".join(model.approximations), ApproximationWarning, stacklevel=2)
    return model
