"""Agent-based simulation of multi-serotype dengue.

Names load on first use, so that importing the package costs neither Mesa nor numba.
"""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.agents import Carrier, DengueModel, Host, Vector
    from abm.biology import Origin, Phase
    from abm.errors import InputError, InputWarning
    from abm.fast import FastDengueModel
    from abm.inputs import read_cases
    from abm.interventions import Intervention, Today
    from abm.running import simulate
    from abm.scenario import Scenario
    from abm.storage import Checkpoint, Results

__all__ = [
    "Carrier",
    "Checkpoint",
    "DengueModel",
    "FastDengueModel",
    "Host",
    "InputError",
    "InputWarning",
    "Intervention",
    "Origin",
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
