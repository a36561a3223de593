"""The groups and patches of the `MultiPatch` that stands for a town."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from abm.scenario import Scenario, geography_of, seeded_sites
from ode_reference.limit.parameters import rules_of
from ode_reference.models import MultiSerotype, layout_of
from ode_reference.town import flight_rates, residence_times

Labels = NDArray[np.int64]

_FEW_PLACES = 20
# More would take too long to solve, and too much memory to draw.
_MOST_PATCHES = 120
_MOST_CLASSES = 3000


class Patches:
    """A patch for each place and a group for each pair of home and day place, or else one of each by district.

    Attributes:
        approximations: A sentence on what is pooled, if anything is.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._town = town = geography_of(scenario).town
        self.approximations: list[str] = []
        one = layout_of(MultiSerotype(**rules_of(scenario)))
        in_a_group = len(one.had)
        in_a_patch = 2 * (len(one.names) - in_a_group) - 1  # With flights.
        if town.places <= _FEW_PLACES:
            self._of_places = np.arange(town.places)
            self._of_hosts = _numbered(town.homes * town.places + town.day_places)
            if (self._of_hosts.max() + 1) * in_a_group + town.places * in_a_patch <= _MOST_CLASSES:
                return
        self._of_places = self._by_district(most=min(_MOST_PATCHES, _MOST_CLASSES // (in_a_group + in_a_patch)))
        self._of_hosts = _numbered(self._of_places[town.homes])

    def _by_district(self, most: int) -> Labels:
        districts = _numbered(self._town.districts.codes)
        count = districts.max() + 1
        if count == 1:
            pools = "one well-mixed patch"
        elif count <= most:
            pools = f"a well-mixed patch for each of the {count} districts"
        else:
            pools = f"{most} well-mixed patches, each of one or more of the {count:,} districts"
            members = _membership(districts)
            centres = members @ self._town.positions / members.sum(axis=1)[:, None]
            districts = _neighbours_together(centres, most)[districts]
        self.approximations.append(
            f"The ODE pools the town's {self._town.places:,} places in {pools}, so its R0 is not the town's."
        )
        return districts

    def parameters(self) -> dict[str, Any]:
        """Return those of the model."""
        scenario = self._scenario
        in_group = _membership(self._of_hosts)
        in_patch = _membership(self._of_places)
        groups = in_group.sum(axis=1)
        vectors = in_patch @ self._town.vectors
        time_spent = (in_group @ residence_times(scenario) @ in_patch.T).toarray()
        flying = (in_patch.multiply(self._town.vectors) @ flight_rates(scenario) @ in_patch.T).toarray()
        np.fill_diagonal(flying, 0)
        homes = np.zeros(len(groups), np.int64)
        homes[self._of_hosts] = self._of_places[self._town.homes]
        parameters = rules_of(scenario) | {
            "to_host": scenario.transmission.to_host,
            "to_vector": scenario.transmission.to_vector,
            "bites": scenario.vector.bites,
            "groups": groups,
            "vectors": vectors,
            "residence": time_spent / time_spent.sum(axis=1, keepdims=True),
            "flights": flying / np.maximum(vectors, 1)[:, None],
            "homes": homes + 1,
            "stays_home": scenario.host.stays_home * np.array(scenario.disease.symptomatic),
        }
        sites = self._chosen_sites()
        if len(sites):
            seeds = np.bincount(self._of_hosts[sites[sites < self._town.hosts]], minlength=len(groups))
            parameters["seeded"] = seeds / groups
            parameters["seed_fraction"] = np.sign(parameters["seed_fraction"])  # 1 for each serotype that is seeded.
        return parameters

    def seeded_vectors(self) -> NDArray[np.float64]:
        """Return the share of each patch's vectors that `seeding.sites` names."""
        numbers = self._chosen_sites() - self._town.hosts
        places = np.searchsorted(np.cumsum(self._town.vectors), numbers[numbers >= 0], side="right")
        vectors = np.bincount(self._of_places, self._town.vectors)
        return np.bincount(self._of_places[places], minlength=len(vectors)) / np.maximum(vectors, 1)

    def _chosen_sites(self) -> Labels:
        """Return the sites that are seeded, unless they are picked at random."""
        if self._scenario.seeding_place == "centre":
            return np.array([self._town.centre])
        if self._scenario.seeding_place == "named":
            return seeded_sites(self._scenario)
        return np.zeros(0, np.int64)


def _numbered(labels: NDArray[np.integer]) -> Labels:
    """Return labels from 0 that keep the order of those given, and leave out no number."""
    return np.unique(labels, return_inverse=True)[1]


def _membership(labels: Labels) -> sparse.csr_array:
    """Return a row for each label, with a 1 for each item that has it."""
    return sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))


def _neighbours_together(positions: NDArray[np.float64], parts: int) -> Labels:
    """Label points by so many parts of about equal count, by halving them across their longer side again and again."""
    labels = np.zeros(len(positions), np.int64)
    if parts > 1:
        order = np.argsort(positions[:, np.ptp(positions, axis=0).argmax()], kind="stable")
        half = parts // 2
        first, second = np.split(order, [len(order) * half // parts])
        labels[first] = _neighbours_together(positions[first], half)
        labels[second] = half + _neighbours_together(positions[second], parts - half)
    return labels
