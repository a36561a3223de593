"""Who belongs to each place of a town, and where vectors can fly from it, as arrays for compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.space.contacts import Contacts, Sites, contacts_along
from abm.towns import Town

Numbers = NDArray[np.int32]


class Members(NamedTuple):
    """Some hosts by place. Those of one are `sites[first[place]:first[place + 1]]`, in order."""

    first: Numbers
    sites: Numbers

    @classmethod
    def of(cls, hosts: Sites, places: Numbers, place_count: int) -> "Members":
        """Group hosts that are in order, given the place of each."""
        return cls(
            _starts(np.bincount(places, minlength=place_count)), hosts[places.argsort(kind="stable")].astype(np.int32)
        )

    def of_place(self, place: int) -> Numbers:
        """Return those of one place."""
        return self.sites[self.first[place] : self.first[place + 1]]

    def at(self, places: Sites) -> Sites:
        """Return those of some places."""
        return self.sites[runs(self.first, places)].astype(np.int64)


class Flyways(NamedTuple):
    """The neighbours of each place, listed as in `Contacts`, and the sum of the vectors that are born at those."""

    first: NDArray[np.uint32]
    listed: NDArray[np.uint32]
    vectors_around: NDArray[np.float64]

    @classmethod
    def of(cls, links: Contacts, town: Town) -> "Flyways":
        """Return those along some links between a town's places."""
        so_far = np.zeros(len(links.listed) + 1, np.int64)
        np.cumsum(town.vectors[links.listed], out=so_far[1:])
        return cls(links.first, links.listed, np.diff(so_far[links.first]).astype(float))


class Directory(NamedTuple):
    """What all replicates in a town share.

    Attributes:
        homes: By site: where a host lives, or where a vector is born.
        day_places: By host: where it spends the day.
        residents: The hosts who live at each place.
        visitors: Those who spend the day there, and live elsewhere.
        first_vector: The site of each place's first vector, and after the last place the number of sites.
        districts: Each place's district, by its number.
        flyways: Where vectors can go.
    """

    homes: Numbers
    day_places: Numbers
    residents: Members
    visitors: Members
    first_vector: Numbers
    districts: Numbers
    flyways: Flyways

    @classmethod
    def of(cls, town: Town) -> "Directory":
        """Return that of a town."""
        commuters = np.flatnonzero(town.day_places != town.homes)
        birthplaces = np.repeat(np.arange(town.places, dtype=np.int32), town.vectors)
        return cls(
            flyways=Flyways.of(contacts_along(town.links, town.places), town),
            residents=Members.of(np.arange(town.hosts), town.homes, town.places),
            visitors=Members.of(commuters, town.day_places[commuters], town.places),
            homes=np.concatenate([town.homes, birthplaces]),
            day_places=np.array(town.day_places, np.int32),  # What pyarrow has read may not be writable.
            first_vector=town.hosts + _starts(town.vectors),
            districts=town.districts.codes.astype(np.int32),
        )


def runs(first: Numbers, places: Sites) -> Sites:
    """Return the numbers from `first[place]` up to `first[place + 1]`, for each of some places in turn."""
    lengths = first[places + 1] - first[places]
    return np.arange(lengths.sum()) + np.repeat(first[places] - (lengths.cumsum() - lengths), lengths)


def _starts(sizes: NDArray[np.integer]) -> Numbers:
    return np.append(0, sizes.cumsum()).astype(np.int32)
