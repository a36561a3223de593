"""The basic reproduction number R0, from host to host."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from abm.errors import InputError
from ode_reference.equations import Mask, Matrix, State, System, first_change, jacobian
from ode_reference.errors import AnalysisError
from ode_reference.reproduction.disease_free import settled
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
        return _at(system, settled(system, naive), None)

    system = _with_every_carrier(system)
    populations, start = Populations(system), system.state()
    naive = populations.sent_back(start, ~populations.naive)
    if (closed := _without_imports(system, naive)) is not system:
        return reproduction_number(closed)
    r0 = _at(system, settled(system, naive), populations)
    second = Populations(system, second_reading=True)
    other = second.sent_back(start, ~second.naive)
    if (other != naive).any() and abs(_at(system, settled(system, other), populations) - r0) > _DOUBT * r0:
        raise AnalysisError(
            f"The R0 of {name} depends on how many of the infected and recovered of its start came from "
            f"{' or '.join(np.array(system.classes)[other != naive])}. Give it a start with hardly any of them."
        )
    return r0


def _transmission(system: System) -> list[str]:
    names = [system.transmission] if isinstance(system.transmission, str) else list(system.transmission)
    if not set(names) <= set(system.parameters):
        raise InputError(
            f"{system.name}.transmission must name some of its parameters: {', '.join(system.parameters)}."
        )
    return names


def _with_every_carrier(system: System) -> System:
    """Count as infected a class that infection fills and that feeds infection, such as a latent one."""
    infected, start = system.is_infected, system.state()
    few = 1e-3 * (start.max() or 1)
    y = np.where(infected, 0, np.maximum(start, few))
    with np.errstate(all="ignore"):
        slopes, among_cases = jacobian(system, y), jacobian(system, np.where(infected, few, y))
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
    for name in set(system.parameters) - set(_transmission(system)):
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


def _at(system: System, y: State, populations: Populations | None) -> float:
    """Return R0 at a disease-free state. Without `populations`, the declarations are taken on trust."""
    name, infected = system.name, system.is_infected
    block = np.ix_(infected, infected)
    without = system.zeroed(_transmission(system))
    with np.errstate(all="ignore"):
        whole, transitions = jacobian(system, y)[block], jacobian(without, y)[block]
    vectors = _vectors(system)[infected]
    transitions[vectors] = whole[vectors]
    infections = whole - transitions
    if not np.isfinite(infections).all() or infections.min() < -1e-7 * abs(whole).max():
        raise AnalysisError(
            f"{name}.transmission must name the parameters that scale new infections and nothing else, and the "
            "rates must be defined when they are 0. If one also acts on vectors, declare infected_vectors."
        )
    if populations is not None:
        _refuse_other_routes(without, transitions, vectors, populations)
    if not linalg.eigvals(transitions).real.max() < 0:
        raise AnalysisError(f"{name} has no finite R0 here, since an infection never ends.")
    generations = infections @ linalg.inv(-transitions)
    if populations is None or system.infected_vectors is not None:
        r0 = _radius(generations)
    else:
        links = (infections > 1e-12 * abs(whole).max()) @ reachable(transitions > 0)
        r0 = _host_to_host(system, generations, links)
    _check_against_growth(system, y, whole, r0)
    return r0


def _vectors(system: System) -> Mask:
    names = system.infected_vectors or ()
    if isinstance(names, str) or not set(names) <= set(system.classes):
        classes = ", ".join(system.classes)
        raise InputError(f"{system.name}.infected_vectors must be a tuple of some of its classes: {classes}.")
    return system.mask(names)


def _radius(matrix: Matrix) -> float:
    return float(abs(linalg.eigvals(matrix)).max())


def _refuse_other_routes(without: System, transitions: Matrix, vectors: Mask, populations: Populations) -> None:
    """Refuse a chain of infections that goes on when the declared `transmission` is 0."""
    infected = without.is_infected
    with np.errstate(all="ignore"):
        unaided = jacobian(without, populations.empty)[np.ix_(infected, infected)]
    is_caught = populations.catches[:, infected].any(axis=0) & ~vectors
    routes = (transitions - unaided > 1e-6 * abs(unaided).max()) & is_caught[:, None]
    looping = (routes & reachable(transitions > 0).T).any(axis=1)
    if looping.any():
        raise AnalysisError(
            f"In {without.name}, infection still spreads to "
            f"{np.array(without.classes)[infected][looping][0]} when {' and '.join(_transmission(without))} is 0. "
            "Declare in transmission the parameter of every route to a host, and in infected_vectors any infected "
            "class that is no host."
        )


def _host_to_host(system: System, generations: Matrix, links: Mask) -> float:
    """Return R0 where `transmission` may drive the infection of vectors as well.

    If the classes fall into two sides that infect only each other, a round from host to host takes two generations.
    """
    count, labels = connected_components(links, connection="strong")
    r0 = 0.0
    for label in range(count):
        members = np.flatnonzero(labels == label)
        block = np.ix_(members, members)
        if not links[block].any():
            continue
        side = shortest_path(links[block].astype(float), unweighted=True)[0] % 2
        if not (links[block] & (side[:, None] == side)).any():
            r0 = max(r0, _radius(generations[block]) ** 2)
        elif links[block].diagonal().all():
            r0 = max(r0, _radius(generations[block]))
        else:
            names = np.array(system.classes)[system.is_infected][members[~links[block].diagonal()]]
            raise AnalysisError(
                f"R0 counts hosts, and in {system.name} {names[0]} may be a vector, as it does not infect "
                "its own kind. Declare infected_vectors, the infected classes that are not hosts: () if there are none."
            )
    return r0


def _check_against_growth(system: System, y: State, slopes: Matrix, r0: float) -> None:
    """Refuse an R0 unless a few cases, put into the equations themselves, grow just when it is above 1."""
    infected = system.is_infected
    values, directions = linalg.eig(slopes)
    growth, direction = values.real.max(), abs(directions[:, values.real.argmax()])
    seeded, few = y.copy(), 1e-20 * (y.max() or 1)
    seeded[infected] = few * direction
    with np.errstate(all="ignore"):
        observed = (system.rates(seeded) - system.rates(y))[infected] / few
    scale = abs(slopes).max()
    is_linear = (abs(observed - slopes @ direction) <= 1e-4 * scale).all()
    disagrees = (r0 - 1) * growth < 0 and abs(r0 - 1) > 1e-6 and abs(growth) > 1e-9 * scale
    if disagrees or not is_linear:
        raise AnalysisError(
            f"{system.name} has no R0 that agrees with how a few cases grow. New infections must be "
            "proportional to the infected while those are rare, and transmission must name their parameters."
        )
