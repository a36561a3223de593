"""What speaks against the force that a survey gives."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, bdtrc

from abm.display import ages_in_words, percent
from abm.errors import listed
from abm.results import by_whole_years, mean_ages
from runs.serosurveys.goodness import SURVEYS, goodness_of_fit
from runs.serosurveys.likelihood import Estimate, Likelihood

_LEVEL = 0.05
_WIDE = 10  # Years.


def doubts_on(likelihood: Likelihood, estimate: Estimate) -> list[str]:
    """Return a sentence or two on each doubt."""
    joined = Likelihood(by_whole_years(likelihood.bands), likelihood.sensitivity, likelihood.specificity)
    return [
        *_on_limits(likelihood, estimate),
        *_on_the_test(joined),
        *_on_the_fit(joined, estimate),
        *_on_wide_bands(likelihood, estimate),
    ]


def _on_limits(likelihood: Likelihood, estimate: Estimate) -> Iterator[str]:
    if estimate.high == math.inf:
        yield "So many are positive that the survey sets no upper limit to the force. Younger children would."
    elif estimate.force == 0 and likelihood.positive.any():
        yield "The test's false positives can explain all that were found, so only the upper limit tells much."
    elif estimate.force == 0:
        yield "Nobody is positive, so only the upper limit tells much."


def _on_the_test(likelihood: Likelihood) -> Iterator[str]:
    """Name the bands whose shares no force could give, beyond chance."""
    tested = np.append(likelihood.tested, likelihood.tested.sum())
    positive = np.append(likelihood.positive, likelihood.positive.sum())
    level = _LEVEL / len(tested)
    most, least = likelihood.sensitivity, 1 - likelihood.specificity
    if (are_above := bdtrc(positive - 1, tested, most) < level).any():
        yield (
            f"More are positive {_at_ages(likelihood, are_above)} than the {percent(most)} that the sensitivity "
            "allows, were all infected. The test is more sensitive than stated."
        )
    if (are_below := bdtr(positive, tested, least) < level).any():
        yield (
            f"Fewer are positive {_at_ages(likelihood, are_below)} than the {percent(least)} that the specificity "
            "gives, were none infected. The test is more specific than stated."
        )


def _at_ages(likelihood: Likelihood, is_named: NDArray[np.bool_]) -> str:
    places = np.flatnonzero(is_named[:-1])
    bands = listed((ages_in_words(likelihood.start[place], likelihood.end[place]) for place in places), 3)
    return f"at the ages {bands}" if bands else "in the whole survey"


def _on_the_fit(likelihood: Likelihood, estimate: Estimate) -> Iterator[str]:
    if len(likelihood.tested) == 1:
        yield "One band of age cannot show whether the force is constant."
        return
    if not 0 < estimate.force < math.inf:
        return
    goodness = goodness_of_fit(likelihood, estimate)
    if goodness.p_value > _LEVEL:
        return
    if goodness.p_of_trend > _LEVEL:
        chance, other = likelihood.chances(estimate.force)
        expected = likelihood.tested * chance
        worst = int(np.argmax(abs(likelihood.positive - expected) / np.sqrt(expected * other + 0.25)))
        share = likelihood.positive[worst] / likelihood.tested[worst]
        band = ages_in_words(likelihood.start[worst], likelihood.end[worst])
        how = (
            f"The shares scatter about the curve, most at the age {band} ({percent(share)} against "
            f"{percent(chance[worst])}), as after epidemics or in a clustered sample."
        )
    elif goodness.old_have_more:
        how = "The young are below the curve and the old above: the force was higher in the past, or rises with age."
    else:
        how = (
            "The young are above the curve and the old below: the force has risen or falls with age, some are little "
            "exposed, or the test misses old infections."
        )
    p_value = "p < 0.002" if goodness.p_value < 4 / (SURVEYS + 1) else f"p = {goodness.p_value:.2g}"
    yield f"A constant force fits badly ({p_value}), so the interval is too narrow. {how}"


def _on_wide_bands(likelihood: Likelihood, estimate: Estimate) -> Iterator[str]:
    """Fit again, with the mean age of each wide band a third nearer to its start."""
    if not 0 < estimate.force <= estimate.high < math.inf:
        return
    is_wide = likelihood.end - likelihood.start > _WIDE
    if not is_wide.any():
        return
    ends = np.where(
        is_wide, likelihood.start + (mean_ages(likelihood.bands) - likelihood.start) * 4 / 3, likelihood.end
    )
    younger = Likelihood(likelihood.bands.assign(age_to=ends), likelihood.sensitivity, likelihood.specificity)
    force = younger.estimate().force
    if force > estimate.high:
        yield (
            f"The result rests on the ages within wide bands. Were their people mostly young, it would be {force:.3g}. "
            "Give narrower bands, or their mean ages."
        )
