"""The mean-field model of a scenario."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.scenario import Scenario, ScenarioLike, as_scenario
from ode_reference.limit.approximations import ApproximationWarning, approximations_of
from ode_reference.limit.parameters import parameters_of
from ode_reference.models import MultiSerotype


class MeanField(MultiSerotype):
    """What `mean_field` returns: a `MultiSerotype` model that starts as a scenario does.

    Attributes:
        scenario: The scenario.
        hosts: Its expected number of hosts.
        approximations: A sentence for each way in which the agents will differ however many they are.
    """

    def __init__(self, scenario: Scenario, **changes: Any) -> None:
        self.scenario = scenario
        self.hosts = scenario.expected_hosts
        if self.hosts == 0:
            raise InputError("A scenario without hosts has no mean-field model.")
        super().__init__(**parameters_of(scenario) | changes)
        self.window = max(scenario.days, 1)
        self.approximations = list(approximations_of(scenario))

    def _new(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.scenario, **values)

    def mean(self) -> pd.DataFrame:
        """Return the solution for the scenario's days, in the form and units of the agents' `mean` table."""
        return self.counts(self.solve(np.arange(self.scenario.days + 1)), self.hosts)

    @cached_property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """The scenario's `initial` shares."""
        layout = self._layout
        by_phase = {"latent": layout.E, "infectious": layout.I, "immune": layout.C}
        never_infected = layout.S[0]
        y = self._naive()
        for group in self.scenario.initial:
            if group.phase in by_phase:
                place = by_phase[group.phase][group.history, group.carried - 1]
            else:
                place = layout.S[group.history]
            y[never_infected] -= group.share
            y[place] += group.share
        return dict(zip(layout.names, np.maximum(y, 0).tolist(), strict=True))


def mean_field(scenario: ScenarioLike) -> MeanField:
    """Return the ODE model that matches a scenario, and warn if it is only an approximation."""
    model = MeanField(as_scenario(scenario))
    if model.approximations:
        warnings.warn(" ".join(model.approximations), ApproximationWarning, stacklevel=2)
    return model
