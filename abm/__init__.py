"""Agent-based simulation of multi-serotype dengue.

Names load on first use, so that importing the package costs neither Mesa nor numba.
"""

from typing import TYPE_CHECKING

from abm.lazy import loader

if TYPE_CHECKING:
    from abm.agents.host import Host
    from abm.agents.model import DengueModel
    from abm.agents.vector import Vector
    from abm.checkpoint import Checkpoint
    from abm.errors import InputError, InputWarning
    from abm.fast.model import FastDengueModel
    from abm.inputs.cases import read_cases
    from abm.interventions.today import Intervention, Today
    from abm.population import Phase
    from abm.results import Results
    from abm.scenario import Scenario
    from abm.simulation import simulate

__all__ = [
    "Checkpoint",
    "DengueModel",
    "FastDengueModel",
    "Host",
    "InputError",
    "InputWarning",
    "Intervention",
    "Phase",
    "Results",
    "Scenario",
    "Today",
    "Vector",
    "read_cases",
    "simulate",
]

_HOMES = {
    "Checkpoint": "abm.checkpoint",
    "DengueModel": "abm.agents.model",
    "FastDengueModel": "abm.fast.model",
    "Host": "abm.agents.host",
    "InputError": "abm.errors",
    "InputWarning": "abm.errors",
    "Intervention": "abm.interventions.today",
    "Phase": "abm.population",
    "Results": "abm.results",
    "Scenario": "abm.scenario",
    "Today": "abm.interventions.today",
    "Vector": "abm.agents.vector",
    "read_cases": "abm.inputs.cases",
    "simulate": "abm.simulation",
}

__getattr__ = loader(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
