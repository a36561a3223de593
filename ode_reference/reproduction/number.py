"""The basic reproduction number R0, from host to host."""

from contextlib import suppress
from copy import copy

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from abm.scenario import InputError
from ode_reference.equations.derivatives import Matrix, jacobian
from ode_reference.equations.timeline import first_change
from ode_reference.errors import AnalysisError
from ode_reference.model.base import Model, State
from ode_reference.reproduction.disease_free import settled
from ode_reference.reproduction.populations import Mask, Populations, reachable

_DOUBT = 0.05  # By how much R0 may depend on which susceptibles the infected of `start` came from.


def reproduction_number(model: Model) -> float:
    """Return the spectral radius of the next-generation matrix.

    Only infections of hosts count as new, and a passage through vectors as a transition, so it is host to host.
    """
    name = type(model).__name__
    if not model.infected:
        raise AnalysisError(f"{name} has no R0, since its infected names no class.")
    if model._is_forced:
        model = model._zeroed([str(model.forcing)])
    if first_change(model) is not None:
        raise AnalysisError(
            f"{name}.equations depends on t, so it has no one R0. Declare forcing, the name of the parameter that "
            "sets the size of the season or campaign, or set that parameter to 0. R0 is then the one without it."
        )
    if model._forms.is_built_in:
        naive = model._naive()
        model = _without_imports(model, naive)
        return _at(model, settled(model, naive), None)

    model = _with_every_carrier(model)
    populations, start = Populations(model), model._state(None)
    naive = populations.sent_back(start, ~populations.naive)
    if (closed := _without_imports(model, naive)) is not model:
        return reproduction_number(closed)
    r0 = _at(model, settled(model, naive), populations)
    second = Populations(model, second_reading=True)
    other = second.sent_back(start, ~second.naive)
    if (other != naive).any() and abs(_at(model, settled(model, other), populations) - r0) > _DOUBT * r0:
        raise AnalysisError(
            f"The R0 of {name} depends on how many of the infected and recovered of its start came from "
            f"{' or '.join(np.array(model.classes)[other != naive])}. Give it a start with hardly any of them."
        )
    return r0


def _transmission(model: Model) -> list[str]:
    names = [model.transmission] if isinstance(model.transmission, str) else list(model.transmission)
    if not set(names) <= set(model.parameters):
        raise InputError(
            f"{type(model).__name__}.transmission must name some of its parameters: {', '.join(model.parameters)}."
        )
    return names


def _with_every_carrier(model: Model) -> Model:
    """Count as infected a class that infection fills and that feeds infection, such as a latent one."""
    infected, start = model._mask(model.infected), model._state(None)
    few = 1e-3 * (start.max() or 1)
    y = np.where(infected, 0, np.maximum(start, few))
    with np.errstate(all="ignore"):
        slopes, among_cases = jacobian(model, y), jacobian(model, np.where(infected, few, y))
    # If cases are imported, the susceptibles feed infection too, and so does any class that feeds them.
    susceptible = (among_cases > slopes + 1e-9 * abs(slopes))[infected].any(axis=0) & (start > 0) & ~infected
    feeding = reachable((slopes.T > 0) & ~susceptible[:, None])[:, infected].any(axis=1)
    seeds = ~infected & feeding & (slopes[:, infected] > 0).any(axis=1)
    if not seeds.any():
        return model
    wider = copy(model)
    wider.infected = (*model.infected, *np.array(model.classes)[seeds].tolist())
    return _with_every_carrier(wider)


def _without_imports(model: Model, naive: State) -> Model:
    """Return the model, with the parameter at 0 that brings cases into a population that has none."""
    infected = model._mask(model.infected)
    if not (model._rates(naive)[infected] > 0).any():
        return model
    closed = []
    for name in set(model.parameters) - set(_transmission(model)):
        with suppress(InputError), np.errstate(all="ignore"):
            candidate = model.replace(**{name: 0})
            if candidate.classes == model.classes and not candidate._rates(naive)[infected].any():
                closed.append(candidate)
    if len(closed) != 1:
        raise AnalysisError(
            f"{type(model).__name__} has no disease-free state, since cases arise where there are none. "
            "Set the rate of imports to 0 for its R0."
        )
    return closed[0]


def _at(model: Model, y: State, populations: Populations | None) -> float:
    """Return R0 at a disease-free state. Without `populations`, the declarations are taken on trust."""
    name, infected = type(model).__name__, model._mask(model.infected)
    block = np.ix_(infected, infected)
    without = model._zeroed(_transmission(model))
    with np.errstate(all="ignore"):
        whole, transitions = jacobian(model, y)[block], jacobian(without, y)[block]
    vectors = _vectors(model)[infected]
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
    if populations is None or model.infected_vectors is not None:
        r0 = _radius(generations)
    else:
        links = (infections > 1e-12 * abs(whole).max()) @ reachable(transitions > 0)
        r0 = _host_to_host(model, generations, links)
    _check_against_growth(model, y, whole, r0)
    return r0


def _vectors(model: Model) -> Mask:
    names = model.infected_vectors or ()
    if isinstance(names, str) or not set(names) <= set(model.classes):
        classes = ", ".join(model.classes)
        raise InputError(f"{type(model).__name__}.infected_vectors must be a tuple of some of its classes: {classes}.")
    return model._mask(names)


def _radius(matrix: Matrix) -> float:
    return float(abs(linalg.eigvals(matrix)).max())


def _refuse_other_routes(without: Model, transitions: Matrix, vectors: Mask, populations: Populations) -> None:
    """Refuse a chain of infections that goes on when the declared `transmission` is 0."""
    infected = without._mask(without.infected)
    with np.errstate(all="ignore"):
        unaided = jacobian(without, populations.empty)[np.ix_(infected, infected)]
    is_caught = populations.catches[:, infected].any(axis=0) & ~vectors
    routes = (transitions - unaided > 1e-6 * abs(unaided).max()) & is_caught[:, None]
    looping = (routes & reachable(transitions > 0).T).any(axis=1)
    if looping.any():
        raise AnalysisError(
            f"In {type(without).__name__}, infection still spreads to "
            f"{np.array(without.classes)[infected][looping][0]} when {' and '.join(_transmission(without))} is 0. "
            "Declare in transmission the parameter of every route to a host, and in infected_vectors any infected "
            "class that is no host."
        )


def _host_to_host(model: Model, generations: Matrix, links: Mask) -> float:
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
            names = np.array(model.classes)[model._mask(model.infected)][members[~links[block].diagonal()]]
            raise AnalysisError(
                f"R0 counts hosts, and in {type(model).__name__} {names[0]} may be a vector, as it does not infect "
                "its own kind. Declare infected_vectors, the infected classes that are not hosts: () if there are none."
            )
    return r0


def _check_against_growth(model: Model, y: State, slopes: Matrix, r0: float) -> None:
    """Refuse an R0 unless a few cases, put into the equations themselves, grow just when it is above 1."""
    infected = model._mask(model.infected)
    values, directions = linalg.eig(slopes)
    growth, direction = values.real.max(), abs(directions[:, values.real.argmax()])
    seeded, few = y.copy(), 1e-20 * (y.max() or 1)
    seeded[infected] = few * direction
    with np.errstate(all="ignore"):
        observed = (model._rates(seeded) - model._rates(y))[infected] / few
    scale = abs(slopes).max()
    is_linear = (abs(observed - slopes @ direction) <= 1e-4 * scale).all()
    disagrees = (r0 - 1) * growth < 0 and abs(r0 - 1) > 1e-6 and abs(growth) > 1e-9 * scale
    if disagrees or not is_linear:
        raise AnalysisError(
            f"{type(model).__name__} has no R0 that agrees with how a few cases grow. New infections must be "
            "proportional to the infected while those are rare, and transmission must name their parameters."
        )
