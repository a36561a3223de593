"""The strains of a model that declares none."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from ode_reference.equations.system import System


def strains_of(system: System) -> Sequence[tuple[str, ...]]:
    """Return the declared strains, or else the groups of infected classes that never give rise to each other."""
    declared = [(strain,) if isinstance(strain, str) else tuple(strain) for strain in system.strains]
    if system.forms.is_built_in or len(declared) > 1 or len(system.infected) < 2:
        return declared
    if system.forms.may_hide_time:  # Groups that are apart now may be joined later.
        return declared
    infected = system.is_infected
    size = max(system.start.values()) or 1
    free = np.where(infected, 0.0, size / len(infected))
    with np.errstate(all="ignore"):
        seeded = [system.rates(free + 1e-6 * size * row) for row in np.eye(len(free))[infected]]
    count, labels = connected_components(np.array(seeded)[:, infected] != 0, directed=False)
    names = np.array(system.classes)[infected]
    return [tuple(names[labels == label].tolist()) for label in range(count)]
