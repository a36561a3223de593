"""The weights of a Mesa model's contacts, which a user can edit on its graph."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import networkx as nx

from abm.errors import InputError, report
from abm.scenario import shown


class Weights:
    """The model puts each in an edge's `weight`. The attribute that `space.weights` names goes before that.

    Attributes:
        names: Those two, in that order, or none if the scenario has no weights.
    """

    def __init__(self, graph: nx.Graph, name: int | str | None) -> None:
        self._graph = graph
        self.names = () if name is None else (name, "weight")
        self._seen: list[float] | None = self._all()

    def between(self, one: int, other: int) -> float:
        """Return the factor on the chance of a contact."""
        return self._of(one, other, self._graph[one].get(other, {})) if self.names else 1.0

    def were_edited(self) -> bool:
        """Say whether any has changed since the last time, which networkx tells nobody of."""
        before, self._seen = self._seen, self._all()
        return before is not None and before != self._seen

    def forget(self) -> None:
        """Take note that edges have come or gone, so that there is nothing to compare with."""
        self._seen = None

    def _all(self) -> list[float]:
        return [self._of(*edge) for edge in self._graph.edges(data=True)] if self.names else []

    def _of(self, one: int, other: int, attributes: Mapping[Any, Any]) -> float:
        weight = next((attributes[name] for name in self.names if name in attributes), None)
        if weight is None:
            report("model.graph", ["An edge that was added without a weight counts as one of weight 1."])
            return 1.0
        if not (isinstance(weight, float | int | Real) and 0 <= float(weight) < math.inf):  # Real alone is slow.
            raise InputError(f"The edge from {one} to {other} has the weight {shown(weight)}, but needs one from 0 up.")
        return float(weight)
