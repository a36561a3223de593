"""R0 at a given disease-free state, from the next-generation matrix."""

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from abm.errors import InputError
from ode_reference.equations import Mask, Matrix, State, System, jacobian
from ode_reference.errors import AnalysisError
from ode_reference.reproduction.populations import Populations, reachable


def r0_at(system: System, y: State, populations: Populations | None) -> float:
    """Return R0 at a disease-free state. Without `populations`, the declarations are taken on trust."""
    name = system.name
    infected = system.is_infected
    block = np.ix_(infected, infected)
    without = system.zeroed(transmission_of(system))
    with np.errstate(all="ignore"):
        whole = jacobian(system, y)[block]
        transitions = jacobian(without, y)[block]
    vectors = _vectors(system)[infected]
    transitions[vectors] = whole[vectors]
    infections = whole - transitions
    has_negative_infections = infections.min() < -1e-7 * abs(whole).max()
    if has_negative_infections or not np.isfinite(infections).all():
        raise AnalysisError(
            f"{name}.transmission must name the parameters that scale new infections and nothing else, and the "
            "rates must be defined when they are 0. If one also acts on vectors, declare infected_vectors."
        )
    if populations is not None:
        _refuse_other_routes(without, transitions, vectors, populations)
    infections_end = linalg.eigvals(transitions).real.max() < 0
    if not infections_end:
        raise AnalysisError(f"{name} has no finite R0 here, since an infection never ends.")
    generations = infections @ linalg.inv(-transitions)
    if populations is None or system.infected_vectors is not None:
        r0 = _radius(generations)
    else:
        links = (infections > 1e-12 * abs(whole).max()) @ reachable(transitions > 0)
        r0 = _host_to_host(system, generations, links)
    _check_against_growth(system, y, whole, r0)
    return r0


def transmission_of(system: System) -> list[str]:
    """Return the parameters without which no host is infected."""
    names = [system.transmission] if isinstance(system.transmission, str) else list(system.transmission)
    if not set(names) <= set(system.parameters):
        raise InputError(
            f"{system.name}.transmission must name some of its parameters: {', '.join(system.parameters)}."
        )
    return names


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
            f"{np.array(without.classes)[infected][looping][0]} when {' and '.join(transmission_of(without))} is 0. "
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
        infects_own_side = (links[block] & (side[:, None] == side)).any()
        if not infects_own_side:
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
    growth = values.real.max()
    direction = abs(directions[:, values.real.argmax()])
    few = 1e-20 * (y.max() or 1)
    seeded = y.copy()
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
