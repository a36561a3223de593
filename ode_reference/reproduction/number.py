"""The basic reproduction number R0, from host to host."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from abm.errors import InputError
from ode_reference.equations import State, System, first_change, jacobian
from ode_reference.errors import AnalysisError
from ode_reference.reproduction.disease_free import settled
from ode_reference.reproduction.next_generation import r0_at, transmission_of
from ode_reference.reproduction.populations import Populations, reachable

_DOUBT = 0.05  # By how much R0 may depend on which susceptibles the infected of `start` came from.


def reproduction_number(system: System) -> float:
    """Return the spectral radius of the next-generation matrix.

    Only infections of hosts count as new, and a passage through vectors as a transition, so it is host to host.
    """
    name = system.name
    if not system.infected:
        raise AnalysisError(f"{name} has no R0, since its infected names no class.")
    if system.is_forced:
        system = system.zeroed([str(system.forcing)])
    if first_change(system) is not None:
        raise AnalysisError(
            f"{name}.equations depends on t, so it has no one R0. Declare forcing, the name of the parameter that "
            "sets the size of the season or campaign, or set that parameter to 0. R0 is then the one without it."
        )
    if system.forms.is_built_in:
        naive = system.naive()
        system = _without_imports(system, naive)
        return r0_at(system, settled(system, naive), None)
    return _of_own_model(_with_every_carrier(system))


def _of_own_model(system: System) -> float:
    """Return the R0 of a user's model, whose naive population has to be worked out from its start."""
    populations = Populations(system)
    naive = populations.naive_start()
    closed = _without_imports(system, naive)
    if closed is not system:
        return reproduction_number(closed)
    r0 = r0_at(system, settled(system, naive), populations)
    other = Populations(system, second_reading=True).naive_start()
    in_doubt = other != naive
    if in_doubt.any() and abs(r0_at(system, settled(system, other), populations) - r0) > _DOUBT * r0:
        raise AnalysisError(
            f"The R0 of {system.name} depends on how many of the infected and recovered of its start came from "
            f"{' or '.join(system.names_in(in_doubt))}. Give it a start with hardly any of them."
        )
    return r0


def _with_every_carrier(system: System) -> System:
    """Count as infected a class that infection fills and that feeds infection, such as a latent one."""
    infected = system.is_infected
    start = system.state()
    few = 1e-3 * (start.max() or 1)
    y = np.where(infected, 0, np.maximum(start, few))
    with np.errstate(all="ignore"):
        slopes = jacobian(system, y)
        among_cases = jacobian(system, np.where(infected, few, y))
    # If cases are imported, the susceptibles feed infection too, and so does any class that feeds them.
    susceptible = (among_cases > slopes + 1e-9 * abs(slopes))[infected].any(axis=0) & (start > 0) & ~infected
    feeding = reachable((slopes.T > 0) & ~susceptible[:, None])[:, infected].any(axis=1)
    seeds = ~infected & feeding & (slopes[:, infected] > 0).any(axis=1)
    if not seeds.any():
        return system
    return _with_every_carrier(replace(system, infected=(*system.infected, *system.names_in(seeds))))


def _without_imports(system: System, naive: State) -> System:
    """Return the model, with the parameter at 0 that brings cases into a population that has none."""
    infected = system.is_infected
    if not (system.rates(naive)[infected] > 0).any():
        return system
    closed = []
    for name in set(system.parameters) - set(transmission_of(system)):
        # The model may refuse the 0, or divide by it in a property such as its `window`.
        with suppress(InputError, ZeroDivisionError), np.errstate(all="ignore"):
            candidate = replace(system.with_parameters(system.parameters | {name: 0}), infected=system.infected)
            if candidate.classes == system.classes and not candidate.rates(naive)[infected].any():
                closed.append(candidate)
    if len(closed) != 1:
        raise AnalysisError(
            f"{system.name} has no disease-free state, since cases arise where there are none. "
            "Set the rate of imports to 0 for its R0."
        )
    return closed[0]
