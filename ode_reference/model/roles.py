"""The check of the roles that a model gives to its classes and parameters."""

from collections.abc import Sequence

import numpy as np

from abm.errors import InputError
from abm.scenario import POSITIVE, Number, checked
from ode_reference.equations import System


def check_roles(system: System) -> None:
    """Refuse a role that is given to a class or a parameter that the model lacks.

    A parameter may itself be called `prevalence` or `forcing`, and then declares no role.
    """
    name, classes, parameters = system.name, system.classes, system.parameters
    if "prevalence" not in parameters and not _as_set(system.prevalence) <= set(classes):
        raise InputError(f"{name}.prevalence must name some of its classes: {', '.join(classes)}.")
    for strain in system.strains:
        if strain and not _is_strain(system, _as_set(strain)):
            raise InputError(f"{name}.strains must be groups of its infected classes: {', '.join(system.infected)}.")
    if "forcing" not in parameters and system.forcing not in (None, *parameters):
        raise InputError(f"{name}.forcing must name one of its parameters: {', '.join(parameters)}.")
    if system.forcing is not None:
        checked(f"{name}.forcing_period", system.forcing_period, POSITIVE)
    checked(f"{name}.window", system.window, POSITIVE)
    checked(f"{name}.transient", system.transient, Number())


def _as_set(names: str | Sequence[str]) -> set[str]:
    return set(np.ravel(names))


def _is_strain(system: System, members: set[str]) -> bool:
    return members <= set(system.classes) and not members.isdisjoint(system.infected)
