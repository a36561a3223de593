"""The ODE's curves for a run."""

import sys

import pandas as pd

from abm import Scenario
from ode_reference.limit import limit_of


def mean_field_of(scenario: Scenario) -> pd.DataFrame:
    """Return the counts of the matching ODE model by day and serotype, and say where it only approximates."""
    model = limit_of(scenario)
    for sentence in model.approximations:
        print(f"Note: {sentence}", file=sys.stderr)
    return model.mean()
