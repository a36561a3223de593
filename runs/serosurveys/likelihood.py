"""The binomial likelihood of a constant force of infection, its peak and its interval."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

from abm.results import never_infected, share_positive

FORCES = np.geomspace(1e-10, 1e4, 281)
"""Where the peak is sought. With a test that errs there may be several."""

_DROP = 1.920729410347062  # Half the 95th percentile of chi-squared with one degree of freedom.
# If all tests agree, that drop would leave out forces at which they agree one time in seven.
_DROP_IF_ALL_AGREE = -math.log(0.05)
_LEAST_CHANCE = 1e-300
_FLAT = 1e-9


class Estimate(NamedTuple):
    """The likeliest force a year, and the ends of its 95% interval."""

    force: float
    low: float
    high: float


class Likelihood:
    """A survey, and the errors of its test."""

    def __init__(self, bands: pd.DataFrame, sensitivity: float, specificity: float) -> None:
        self.bands = bands
        self.sensitivity = sensitivity
        self.specificity = specificity
        self.start = bands["age_from"].to_numpy()
        self.end = bands["age_to"].to_numpy()
        self.tested = bands["tested"].to_numpy()
        self.positive = bands["positive"].to_numpy()

    def chances(self, forces: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the chances of a positive and of a negative test, with a last axis for the bands."""
        uninfected = never_infected(np.asarray(forces)[..., None], self.start, self.end)
        positive = share_positive(uninfected, self.sensitivity, self.specificity)
        negative = share_positive(uninfected, 1 - self.sensitivity, 1 - self.specificity)  # 1 - positive would round.
        return np.maximum(positive, _LEAST_CHANCE), np.maximum(negative, _LEAST_CHANCE)

    def log(self, forces: ArrayLike) -> NDArray[np.float64]:
        """Return the log-likelihood of each force, less a constant."""
        positive, negative = self.chances(forces)
        return np.log(positive) @ self.positive + np.log(negative) @ (self.tested - self.positive)

    def estimate(self) -> Estimate:
        """Return the peak, and the lowest and the highest force that are within the 95% drop from it."""
        logs = self.log(FORCES)
        force = self._peak(logs)
        all_agree = self.positive.sum() in (0, self.tested.sum())
        peak = float(self.log(force))
        least = peak - (_DROP_IF_ALL_AGREE if all_agree else _DROP)
        place = int(np.searchsorted(FORCES, force))
        forces = np.concatenate([[0], np.insert(FORCES, place, min(force, FORCES[-1]))])
        inside = np.flatnonzero(np.concatenate([[self.log(0)], np.insert(logs, place, peak)]) >= least)

        def crossing(before: int) -> float:
            ends = forces[before : before + 2]
            return float(optimize.brentq(lambda force: self.log(force) - least, *ends, xtol=1e-300, rtol=1e-10))

        low = crossing(inside[0] - 1) if inside[0] else 0.0
        high = crossing(inside[-1]) if inside[-1] < len(forces) - 1 else math.inf
        return Estimate(force, low, high)

    def _peak(self, logs: NDArray[np.float64]) -> float:
        best = int(logs.argmax())
        around = np.log(FORCES[[max(best - 1, 0), min(best + 1, len(FORCES) - 1)]])
        found = optimize.minimize_scalar(lambda log: -self.log(math.exp(log)), bounds=around, options={"xatol": 1e-9})
        for limit in (0.0, math.inf):
            if self.log(limit) >= -found.fun - _FLAT:
                return limit
        return math.exp(found.x)
