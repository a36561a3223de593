"""The lasting effects of all interventions in one replicate."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import NEVER, Population
from abm.interventions.measures import DOSES, GRAIN, GROUP_COUNTS, MEASURE, SERONEGATIVE, SEROPOSITIVE, SEROSTATUS
from abm.space import Sites

_LAYER = np.dtype([("shielded", np.float64), ("muted", np.float64), ("until", np.int32)])


class Engine(NamedTuple):
    """All that interventions need of an engine. Sites are distinct."""

    population: Callable[[], Population]
    infect: Callable[[Sites, int], None]
    replace_vectors: Callable[[Sites], None]
    measures_changed: Callable[[], None]
    neighbours: Callable[[Sites], Sites]


class Effects:
    """The measures that the engines read, and each intervention's own layer of changes to transmission.

    Attributes:
        measures: A record for each site.
        groups: `GROUP_COUNTS` by serostatus at vaccination.
        cases_since: The first day whose cases are in `measures`. A run without interventions notes none.
        endings: The steps at whose end some change runs out.
    """

    def __init__(self, sites: int) -> None:
        self.measures = np.zeros(sites, MEASURE)
        self.groups = np.zeros((len(SEROSTATUS), len(GROUP_COUNTS)), np.int64)
        self.cases_since = np.zeros(1, np.int64)
        self.endings: set[int] = set()
        self._layers: dict[str, NDArray[np.void]] = {}

    @classmethod
    def none(cls) -> "Effects":
        """Return those of a run without interventions, which take no memory."""
        return cls(sites=0)

    def count_doses(self, sites: Sites) -> None:
        """Count a dose for each of some hosts, in its group."""
        by_group = np.bincount(self.measures["group"][sites], minlength=SEROPOSITIVE + 1)
        self.groups[:, DOSES] += by_group[SERONEGATIVE:]

    def change(self, owner: str, sites: Sites, into: float, out_of: float, last_step: int) -> None:
        """Put a change in place of the owner's earlier one at some sites."""
        if owner not in self._layers:
            self._layers[owner] = np.zeros(len(self.measures), _LAYER)
        layer = self._layers[owner]
        layer["shielded"][sites] = 1 - into
        layer["muted"][sites] = 1 - out_of
        layer["until"][sites] = last_step
        if last_step != NEVER:
            self.endings.add(last_step)
        self._combine(sites)

    def end(self, step: int) -> None:
        """Undo the changes that run out in a step."""
        if step in self.endings:
            self.endings.remove(step)
            for layer in self._layers.values():
                sites = np.flatnonzero(layer["until"] == step)
                layer[sites] = 0
                self._combine(sites)

    def _combine(self, sites: Sites) -> None:
        layers = [self._layers[owner][sites] for owner in sorted(self._layers)]
        into = np.prod([1 - layer["shielded"] for layer in layers], axis=0)
        out_of = np.prod([1 - layer["muted"] for layer in layers], axis=0)
        self.measures["shielded"][sites] = 1 - into
        self.measures["muted"][sites] = np.round((1 - out_of) / GRAIN)

    def table(self) -> pd.DataFrame:
        """Return the doses, and what has happened to those who had one, by their serostatus then."""
        return pd.DataFrame(
            {"serostatus": pd.Categorical(SEROSTATUS), **dict(zip(GROUP_COUNTS, self.groups.T, strict=True))}
        )

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of all arrays, by name."""
        layers = {f"layer {owner}": layer.copy() for owner, layer in self._layers.items()}
        arrays = {"measures": self.measures, "groups": self.groups, "cases_since": self.cases_since}
        return {name: array.copy() for name, array in arrays.items()} | layers

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned. Arrays of another shape raise a ValueError."""
        self.measures[:] = saved["measures"]
        self.groups[:] = saved["groups"]
        self.cases_since[:] = saved.get("cases_since", 0)
        for name in saved.keys() - {"measures", "groups", "cases_since"}:
            layer = np.zeros(len(self.measures), _LAYER)
            layer[:] = saved[name]
            self._layers[name.removeprefix("layer ")] = layer
            self.endings |= set(np.unique(layer["until"]).tolist()) - {0, NEVER}
        if self.measures["group"].max() > SEROPOSITIVE:
            raise ValueError("There is no such group.")
