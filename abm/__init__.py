"""Agent-based simulation of multi-serotype dengue.

Names load on first use, so that importing the package costs neither Mesa nor numba.
"""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.agents.host import Host
    from abm.agents.model import DengueModel
    from abm.agents.vector import Vector
    from abm.biology.population import Phase
    from abm.errors import InputError, InputWarning
    from abm.fast.model import FastDengueModel
    from abm.inputs.cases import read_cases
    from abm.interventions.today import Intervention, Today
    from abm.running.simulation import simulate
    from abm.scenario.scenario import Scenario
    from abm.storage.checkpoint import Checkpoint
    from abm.storage.results import Results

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

__getattr__ = door(__name__)


def __dir__() -> list[str]:
    return list(__all__)
