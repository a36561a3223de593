"""The arrays of one replicate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.fast.calendar import Calendar
from abm.fast.rules import Rules
from abm.space import Contacts

# The single numbers in `World.status`.
NOW, WATCHING, ARRIVED, HOSTS, VECTORS, TOUCHED = range(6)

# The rows of `World.tally`, which has a column for each serotype.
HAVE_HAD, HOSTS_INFECTIOUS, HOSTS_IMMUNE, VECTORS_INFECTIOUS, INFECTIONS = range(5)


class World(NamedTuple):
    """Everything that the kernel reads and writes.

    Attributes:
        key: The replicate's random key.
        rules: The scenario, as tables.
        contacts: Who touches whom.
        state: Each agent's word.
        phase_ends: The step at which each agent's phase ends. An entry in the calendar is stale if it differs.
        calendar: The sites whose phases end, by step.
        frontier: Susceptible sites that may have a neighbour who can infect them.
        caught: Sites infected in this step, each as `site * 2**32 + sources`.
        tally: Running counts by serotype.
        status: The step, the length of the frontier, the arrivals done, the numbers of each species, and
            the union of the words of all who were infected.
    """

    key: int
    rules: Rules
    contacts: Contacts
    state: NDArray[np.uint16]
    phase_ends: NDArray[np.int32]
    calendar: Calendar
    frontier: NDArray[np.uint32]
    caught: NDArray[np.int64]
    tally: NDArray[np.int64]
    status: NDArray[np.int64]
