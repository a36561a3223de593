"""Where a town's hosts spend their time, and where its vectors fly, as sparse matrices."""

import numpy as np
from scipy import sparse

from abm.scenario import Scenario, geography_of


def residence_times(scenario: Scenario) -> sparse.csr_array:
    """Return the weight of each host, a row, at each place. A row adds up to 1."""
    town = geography_of(scenario).town
    hosts = len(town.homes)
    daytime = scenario.space.daytime
    weights = np.tile([1 - daytime, daytime], hosts)
    places = np.column_stack([town.homes, town.day_places]).ravel()
    residence = sparse.csr_array((weights, places, np.arange(0, 2 * hosts + 1, 2)), shape=(hosts, len(town.vectors)))
    residence.sum_duplicates()
    return residence


def flight_rates(scenario: Scenario) -> sparse.csr_array:
    """Return the rate a day at which a vector flies from each place, a row, to each other.

    A row adds up to no more than `vector.flights`.
    """
    town = geography_of(scenario).town
    places = len(town.vectors)
    origins, targets = np.concatenate([town.links, town.links[:, ::-1]]).T
    around = np.bincount(origins, town.vectors[targets], places)
    larger = np.maximum(around[origins], around[targets])
    rates = scenario.vector.flights * town.vectors[targets] / np.maximum(larger, 1)  # At 0, so are both places.
    return sparse.csr_array((rates, (origins, targets)), shape=(places, places))
