"""What an intervention sees of a town."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.errors import InputError
from abm.interventions.arguments import number, whole
from abm.interventions.view import TOWN_ARRAYS, View, shaped_like
from abm.scenario import shown
from abm.space import BY_DAY, NO_SITES, Sites, TownSpace


class TownView(View):
    """The part of `Today` that only a town has. A place goes by its row in `places`."""

    @property
    def places(self) -> pd.DataFrame:
        """The `id`, `x`, `y`, `kind`, `district` and `vectors` of each place."""
        town = self._town.town
        return town.place_table().assign(vectors=town.vectors)

    @property
    def home(self) -> NDArray[np.int32]:
        """The place where a host lives, or where a vector was born."""
        return self._town.directory.homes.copy()

    @property
    def day_place(self) -> NDArray[np.int32]:
        """The place where a host spends the day when it is well, and -1 for a vector."""
        return self._day_places(np.arange(self._town.sites))

    @property
    def place(self) -> NDArray[np.int32]:
        """The place where a vector is now, and for a host its home."""
        return self._places_now(np.arange(self._town.sites))

    @property
    def abundance(self) -> NDArray[np.float64]:
        """The number of adult vectors at each place."""
        ecology = self._run.ecology
        return ecology.abundance() if ecology else self._town.town.vectors.astype(float)

    @property
    def wolbachia(self) -> NDArray[np.float64]:
        """The share of them that carry the Wolbachia of a release."""
        ecology = self._run.ecology
        return ecology.wolbachia() if ecology else np.zeros(self._town.town.places)

    def look(self, name: str, *, at: ArrayLike | None = None) -> NDArray[Any]:
        """Return one of the arrays by its name, such as "phase", or only its entries at some sites."""
        if name not in TOWN_ARRAYS or at is None:
            return super().look(name, at=at)
        sites = self._run.sieve.given(at)
        homes = self._town.directory.homes
        if name == "home":
            return shaped_like(at, homes[sites])
        return shaped_like(at, self._day_places(sites) if name == "day_place" else self._places_now(sites))

    def near(self, sites: ArrayLike, steps: int) -> Sites:
        """Return the sites that are at most some steps from the given ones, those included. A shortcut is no step.

        In a town, a step is a link from one home to the next.
        """
        town = self._run.space
        if not isinstance(town, TownSpace):
            return super().near(sites, steps)
        homes = town.directory.homes[self._run.sieve.given(sites)].astype(np.int64)
        return town.residents_of(town.linked(homes, whole("steps", steps, lowest=0), self._engine.edges))

    def places_near(self, places: ArrayLike, metres: float) -> Sites:
        """Return the places that are at most some metres from the given ones, those included."""
        return self._town.within_metres(self._distinct(places), number("metres", metres, lowest=0))

    def residents_of(self, places: ArrayLike) -> Sites:
        """Return the hosts who live at some places, and the vectors that were born there."""
        return self._town.residents_of(self._distinct(places))

    def present_at(self, places: ArrayLike) -> Sites:
        """Return the hosts whose day place is among some places, and the vectors that are there now."""
        directory = self._town.directory
        places = self._distinct(places)
        vectors = np.union1d(directory.vectors_born_at(places), self._engine.infected_vectors())
        hosts = np.sort(directory.hosts_at(places, BY_DAY))
        return np.concatenate([hosts, np.unique(self._town.usual_sites(self._now_at(vectors, places)))])

    def _now_at(self, vectors: Sites, places: Sites) -> Sites:
        return vectors[np.isin(self._places_now(vectors), places)]

    def _with_surplus(self, sites: Sites) -> Sites:
        """Return some distinct sites, and the infected surplus vectors that repeat them."""
        town = self._town
        infected = self._engine.infected_vectors()
        surplus = infected[infected >= town.sites]
        return np.append(sites, surplus[np.isin(town.usual_sites(surplus), sites)])

    @property
    def _town(self) -> TownSpace:
        space = self._run.space
        if not isinstance(space, TownSpace):
            raise InputError(f"{self._run.name} asks for places, which a {space.geography.name} space does not have.")
        return space

    def _day_places(self, sites: Sites) -> NDArray[np.int32]:
        day_places = self._town.directory.day_places
        return np.where(sites < len(day_places), day_places.take(sites, mode="clip"), -1)

    def _places_now(self, sites: Sites) -> Any:
        return self._engine.population(sites).place

    def _distinct(self, places: ArrayLike) -> Sites:
        """Return some places, given by their rows or as a mask, each once and in order."""
        count = self._town.town.places
        chosen = np.atleast_1d(list(places) if isinstance(places, set | frozenset) else places)
        if chosen.dtype == np.bool_ and chosen.shape == (count,):
            return np.flatnonzero(chosen)
        if not chosen.size:
            return NO_SITES
        if chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= count:
            raise InputError(
                f"{self._run.name} must give {count:,} booleans, or rows of today.places from 0 to {count - 1:,}, "
                f"and not {shown(chosen.ravel())}."
            )
        return np.unique(chosen).astype(np.int64)
