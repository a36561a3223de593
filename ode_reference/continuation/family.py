"""One model over a box of one or two of its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ode_reference.equations import Matrix, System, conserved_sums, totals
from ode_reference.errors import AnalysisError

Vector = NDArray[np.float64]

_ORDINARY_MOVES = (0.0131, 0.0317)  # Of a range, from the model's own values, at which some term may vanish.
_LEAST_SCALE = 0.5  # Of a parameter's size.
_NUDGE = 1e-6  # Of a parameter's size.


class Family:
    """The systems of a model. A parameter is given as a share of its scale, from 0 at its lower bound.

    The scale is its range, unless that is so narrow that a fold would be sharper than the integrator's errors.

    Attributes:
        tops: The shares at the upper bounds, which are mostly 1.
        is_forced: Whether there is a season, be it only away from the model's own values.
    """

    def __init__(self, system: System, bounds: Mapping[str, tuple[float, float]]) -> None:
        self.system = system
        self.bounds = dict(bounds)
        self.names = tuple(bounds)
        self.is_forced = system.is_forced or system.forcing in bounds
        self._lows, self._highs = np.array(list(bounds.values()), float).T
        ranges = self._highs - self._lows
        self._scales = np.maximum(ranges, _LEAST_SCALE * np.maximum(abs(self._lows), abs(self._highs)))
        self.tops = ranges / self._scales

    @property
    def own_shares(self) -> Vector:
        """Where the model's own values lie."""
        own = np.array([self.system.parameters[name] for name in self.names], float)
        return (own - self._lows) / self._scales

    def along(self, name: str) -> "Family":
        """Return the family in which one of the parameters alone varies, and whose solutions serve this one too."""
        line = Family(self.system, {name: self.bounds[name]})
        line.is_forced = self.is_forced
        line.conserved_sums = self.conserved_sums
        line.totals = self.totals
        return line

    def values(self, shares: Vector) -> dict[str, float]:
        """Return the parameters. Shares of 0 and `tops` give the bounds exactly."""
        from_below = self._lows + shares * self._scales
        from_above = self._highs - (self.tops - shares) * self._scales
        values = np.where(shares < self.tops / 2, from_below, from_above)
        return dict(zip(self.names, values.tolist(), strict=True))

    def where(self, shares: Vector) -> str:
        """Spell out the parameters."""
        return ", ".join(f"{name} = {value:.6g}" for name, value in self.values(shares).items())

    def nudges(self, shares: Vector) -> Vector:
        """Return a small change of each share, for a derivative."""
        sizes = abs(np.array(list(self.values(shares).values()))) / self._scales
        return np.minimum(_NUDGE * np.maximum(sizes, 0.05), self.tops / 4)

    def at(self, shares: Vector) -> System:
        """Return the system once its transient, and so any campaign or seeding, is over."""
        system = self.system.with_parameters(self.values(shares))
        if system.classes != self.system.classes:
            raise AnalysisError(f"{system.name} has other classes at {self.where(shares)}.")
        if system.forms.source is self.system.forms.source:
            system = replace(system, forms=self.system.forms)  # They are slow to work out again.
        return system.without_jumps().after_transient()

    @cached_property
    def conserved_sums(self) -> Matrix:
        """As rows, the sums of classes that never change, anywhere in the box."""
        shared, most = self._shared(conserved_sums)
        if len(shared) < most:
            raise AnalysisError(
                f"What {self.system.name} conserves changes with {' or '.join(self.names)}. "
                "Choose the units of its classes so that their plain sum is conserved."
            )
        return shared

    @cached_property
    def totals(self) -> Matrix:
        """As rows, the sums that are population totals throughout the box."""
        shared, _ = self._shared(totals)
        return shared

    def _shared(self, sums_of: Callable[[System], Matrix]) -> tuple[Matrix, int]:
        """Return the sums that two ordinary places have in common, and the most that either has."""
        inwards = np.where(self.own_shares < self.tops / 2, self.tops, -self.tops)
        found = [sums_of(self.at(self.own_shares + inwards * move)) for move in _ORDINARY_MOVES]
        identity = np.eye(len(self.system.classes))
        outside, directions = linalg.eigh(sum(identity - sums.T @ sums for sums in found))
        return directions.T[outside < 1e-12], max(map(len, found))
