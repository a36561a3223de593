"""Whether a constant force fits, judged against surveys that are simulated from it, so that small cells do no harm."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from abm.results import mean_ages
from runs.serosurveys.likelihood import FORCES, Estimate, Likelihood

SURVEYS = 1999
_SEED = 1
_STEP = 1e-4


class Goodness(NamedTuple):
    """The p-value of the fit; that of a trend in age alone; and whether the old have more positives than the curve."""

    p_value: float
    p_of_trend: float
    old_have_more: bool


def goodness_of_fit(likelihood: Likelihood, estimate: Estimate) -> Goodness:
    """Test the deviance and the residuals' trend in age together. Each simulated survey is fitted anew."""
    tested = likelihood.tested
    chance, _ = likelihood.chances(estimate.force)
    simulated = np.random.default_rng(_SEED).binomial(tested, chance, (SURVEYS, len(tested)))
    positive = np.vstack([likelihood.positive, simulated])
    negative = tested - positive

    forces = _forces_around(estimate)
    yes, no = likelihood.chances(forces)
    logs = positive @ np.log(yes).T + negative @ np.log(no).T
    best = logs.argmax(axis=1)
    deviance = (xlogy(positive, positive / tested) + xlogy(negative, negative / tested)).sum(axis=1) - logs.max(axis=1)

    # The score for a force that goes with a power of age, less the part that another constant force would explain.
    slope = (no - likelihood.chances(forces * (1 + _STEP))[1]) / _STEP
    weight = slope / np.maximum(yes * no, 1e-12)
    information = tested * slope * weight
    log_age = np.log(np.maximum(mean_ages(likelihood.bands), 0.1))
    centred = log_age - ((information @ log_age) / np.maximum(information.sum(axis=1), 1e-300))[:, None]
    spread = np.sqrt((information * centred**2).sum(axis=1)) + 1e-9
    trend = ((positive - tested * yes[best]) * (weight * centred)[best]).sum(axis=1) / spread[best]

    p_of_trend = _share_as_high(abs(trend))
    least = np.minimum(_share_as_high(deviance), p_of_trend)
    return Goodness(float(np.mean(least <= least[0])), float(p_of_trend[0]), bool(trend[0] > 0))


def _forces_around(estimate: Estimate) -> NDArray[np.float64]:
    """Return forces that lie close together wherever a simulated survey is likely to have its peak."""
    force, low, high = np.clip(estimate, FORCES[0], FORCES[-1])
    return np.concatenate([FORCES[::4], np.geomspace(force * (low / force) ** 2.5, force * (high / force) ** 2.5, 200)])


def _share_as_high(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 - np.searchsorted(np.sort(values), values - 1e-9) / len(values)
