"""Who becomes what in a model, read from its rates when only some classes are present.

A class of people cannot be told from one of mosquitoes by its name or its place. But people only ever flow into
classes of people, so the flows show whose susceptibles each infected or recovered class once were.
"""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ode_reference.equations import Mask, Matrix, State, System

_TRACE = 1e-25  # Of a class that is left out. An exact zero could empty the total that a rate is divided by.


def reachable(links: Mask) -> Mask:
    """Return whether [i, j] is joined by a path of links, or is on the diagonal."""
    return np.isfinite(_distances(links))


def _distances(links: Mask) -> Matrix:
    return shortest_path(np.ascontiguousarray(links, float), unweighted=True)


class Populations:
    """The flows between a model's classes. In each matrix, [i, j] is from class i to class j.

    Where the rates leave a choice, the order of the classes decides. With `second_reading` it is made another way,
    which shows whether it matters.

    Attributes:
        empty: A state with next to nobody, and far fewer still to infect.
        catches: Whether those of an uninfected class enter an infected one by infection.
        moves: Whether they move on without meeting anybody, as in recovery, waning or travel.
        naive: Whether a class can be occupied in a population that has never met the infection.
    """

    def __init__(self, system: System, *, second_reading: bool = False) -> None:
        self._system = system
        self._second_reading = second_reading
        self._infected = system.is_infected
        sizes = system.state()[~self._infected]
        self._few = 1e-3 * (np.median(sizes[sizes > 0]) if sizes.any() else 1)
        self.empty = self._few * np.where(self._infected, _TRACE, _TRACE**2)
        with np.errstate(all="ignore"):
            self.catches = self._gains(np.where(self._infected, self._few, self.empty)) > 0
            self.catches &= np.outer(~self._infected, self._infected)
            gains = self._gains(self.empty)
            self.moves = np.array([self._moves_from(source, gains) for source in range(len(gains))])
            self.naive = self._naive_classes(gains > 0)

    def naive_start(self) -> State:
        """Return the model's start, with all who have met the infection sent back."""
        return self.sent_back(self._system.state(), ~self.naive)

    def sent_back(self, y: State, leaving: Mask) -> State:
        """Return a state in which those of some classes are back among the susceptibles that they came from.

        A class that holds nobody, such as a count of cases, is just emptied. Of several susceptible classes
        that are equally near, one gets all.
        """
        distances = _distances(self.catches | self.moves)
        sources = np.flatnonzero(self.naive & self.catches.any(axis=1))
        if self._second_reading:
            sources = sources[::-1]
        result = np.where(leaving, 0, y)
        for place in np.flatnonzero(leaving):
            from_sources = distances[sources, place]
            if np.isfinite(from_sources).any():
                nearest = sources[from_sources.argmin()]
                result[nearest] += y[place]
        return result

    def _gains(self, base: State) -> Matrix:
        """Return how each rate changes when a few are put in each class. Traces count as nothing."""
        before = self._system.rates(base)
        after = np.array([self._system.rates(base + self._few * row) for row in np.eye(len(base))])
        gains = np.nan_to_num(after - before, posinf=0, neginf=0)
        return np.where(abs(gains) > 1e-13 * abs(before) + 1e-20 * self._few, gains, 0)

    def _moves_from(self, source: int, all_gains: Matrix) -> Mask:
        """Keep the gains that the source's own loss pays for. Eggs, shedding and counts of cases are not."""
        gains = all_gains[source]
        moves = np.zeros(len(gains), bool)
        loss = -gains[source] * (1 + 1e-6)  # With room for rounding.
        # A class and a count of those who enter it gain alike, to rounding.
        sizes = gains.astype(np.float32)
        if self._second_reading:  # Nobody leaves a count, and it starts low.
            is_left = (all_gains.diagonal() < 0) | self.catches.any(axis=1)
            largest_first = np.lexsort((-self._system.state(), ~is_left, -sizes))
        else:
            largest_first = np.argsort(-sizes, kind="stable")
        for target in largest_first:
            if 0 < gains[target] <= loss and not self._is_infection(source, target, gains[target]):
                moves[target] = True
                loss -= gains[target]
        return moves

    def _is_infection(self, source: int, target: int, gain: float) -> bool:
        """Say whether a gain shrinks as its target fills, as where susceptibles are written `1 - infected`."""
        if not self._infected[target]:
            return False
        filled = self.empty.copy()
        filled[target] = self._few
        before = self._system.rates(filled)[target]
        filled[source] = self._few
        return bool(self._system.rates(filled)[target] - before < gain * (1 - 1e-10))

    def _naive_classes(self, feeds: Mask) -> Mask:
        free = ~self._infected
        after_infection = reachable(feeds)[self._infected].any(axis=0)
        flows = self.catches | self.moves
        downstream = reachable(flows)
        by_one_infection = self.catches @ reachable(flows & self._infected[:, None])
        # Susceptibles that come of an earlier kind are partly immune, unless infection also takes them back.
        primary: list[int] = []
        upstream_first = sorted(np.flatnonzero(self.catches.any(axis=1)), key=lambda place: downstream[:, place].sum())
        for place in upstream_first:
            if not any(downstream[first, place] and not by_one_infection[place, first] for first in primary):
                primary.append(int(place))
        naive = free & ~after_infection
        naive[primary] = True
        return naive @ reachable(feeds & np.outer(free, free))
