"""A town, as arrays. Places go by their row, counted from 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError, did_you_mean, listed

Rows = NDArray[np.int32]
Positions = NDArray[np.float64]
"""An x and a y in metres, in a row for each of some places."""


@dataclass(frozen=True, eq=False)
class Town:
    """Its agents are the hosts from site 0, and then the vectors, place by place.

    Attributes:
        ids: Each place's name: all whole numbers, or all text.
        positions: Where each is.
        kinds: What each is, such as a house.
        districts: The district that each lies in.
        vectors: How many are born at each.
        links: The pairs of places between which vectors fly, sorted, each once and with the lower first.
        homes: Each host's home.
        day_places: Where each spends the day, which may be its home.
        ages: Their ages in years, with NaN where none is stated; or None.
        notes: What a user should know of how it was built.
    """

    ids: NDArray[Any]
    positions: Positions
    kinds: pd.Categorical
    districts: pd.Categorical
    vectors: NDArray[np.int64]
    links: Rows
    homes: Rows
    day_places: Rows
    ages: NDArray[np.float64] | None
    notes: tuple[str, ...]

    @property
    def hosts(self) -> int:
        """The number of people."""
        return len(self.homes)

    @property
    def places(self) -> int:
        """The number of places."""
        return len(self.ids)

    @cached_property
    def sites(self) -> int:
        """The number of agents."""
        return self.hosts + int(self.vectors.sum())

    @cached_property
    def residents(self) -> Rows:
        """How many live at each place."""
        return np.bincount(self.homes, minlength=self.places).astype(np.int32)

    @cached_property
    def people_by_day(self) -> Rows:
        """How many spend the day at each."""
        return np.bincount(self.day_places, minlength=self.places).astype(np.int32)

    @cached_property
    def district_names(self) -> Any:
        """The districts, as a column of a table."""
        return _as_column(self.districts.categories.to_numpy())

    @cached_property
    def district_hosts(self) -> Rows:
        """How many live in each."""
        return np.bincount(self.districts.codes, self.residents, len(self.district_names)).astype(np.int32)

    @cached_property
    def centre(self) -> int:
        """The first host of the house that is nearest to the middle."""
        middle = (self.positions.min(axis=0) + self.positions.max(axis=0)) / 2
        distances = np.hypot(*(self.positions - middle).T)
        house = np.argmin(np.where(self.residents > 0, distances, np.inf))
        return int(np.argmax(self.homes == house))

    def places_in(
        self,
        districts: Sequence[Any] | None,
        kinds: Sequence[str] | None,
        x: tuple[float, float] | None,
        y: tuple[float, float] | None,
    ) -> NDArray[np.int64]:
        """Return the places that meet every condition that is given. A range includes both its ends."""
        is_inside = np.ones(self.places, np.bool_)
        if districts:
            is_inside &= _is_among(self.districts, districts, "district")
        if kinds:
            is_inside &= _is_among(self.kinds, kinds, "kind of place")
        for span, values in zip((x, y), self.positions.T, strict=True):
            if span:
                is_inside &= (span[0] <= values) & (values <= span[1])
        return np.flatnonzero(is_inside)

    def named(self, places: NDArray[np.integer]) -> Any:
        """Return the ids of some places as a column of a table, which is missing where a place is negative."""
        return self._id_column.take(places, allow_fill=True)

    def place_table(self) -> pd.DataFrame:
        """Return the `id`, `x`, `y`, `kind` and `district` of each place."""
        x, y = self.positions.T
        labels = {"kind": _spelled_out(self.kinds), "district": _spelled_out(self.districts)}
        return pd.DataFrame({"id": _as_column(self.ids), "x": x, "y": y, **labels})

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the three tables from which the same town is read, by the names of their keys."""
        commutes = self.day_places != self.homes
        people = {"home": self.named(self.homes), "day_place": self.named(np.where(commutes, self.day_places, -1))}
        if self.ages is not None:
            people["age"] = self.ages
        return {
            "places": self.place_table().assign(vectors=self.vectors),
            "people": pd.DataFrame(people),
            "links": pd.DataFrame({"source": self.named(self.links[:, 0]), "target": self.named(self.links[:, 1])}),
        }

    @cached_property
    def _id_column(self) -> Any:
        return pd.array(self.ids, dtype="Int64" if self.ids.dtype.kind == "i" else "string")


def _as_column(labels: NDArray[Any]) -> Any:
    """Return whole numbers or text in a type that Parquet gives back as it is."""
    return labels if labels.dtype.kind == "i" else pd.array(labels, dtype="string")


def _spelled_out(labels: pd.Categorical) -> Any:
    return _as_column(labels.categories.to_numpy()).take(labels.codes)


def _is_among(labels: pd.Categorical, wanted: Sequence[Any], what: str) -> NDArray[np.bool_]:
    """Say which places have one of some labels. A number and its spelling are the same label."""
    known = [str(label) for label in labels.categories]
    for label in map(str, wanted):
        if label not in known:
            raise InputError(
                f"The town has no {what} {label[:60]}.{did_you_mean(label, known)} It has {listed(known)}."
            )
    return np.isin(known, list(map(str, wanted)))[labels.codes]
