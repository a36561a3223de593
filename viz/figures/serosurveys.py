"""A serosurvey's shares by age, over the curve of a constant force of infection."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from abm.results import Serosurvey, by_whole_years, mean_ages, never_infected, share_positive
from viz.figures.style import GREY, INK, SCENARIO_COLOURS, legend_beside

_Z = 1.959964


def draw_serosurvey(panel: Axes, survey: Serosurvey) -> None:
    """Draw each band at its mean age, with its 95% interval upright and its ages across."""
    bands = by_whole_years(survey.bands)
    ages = mean_ages(bands)
    is_open = np.isinf(bands["age_to"])
    oldest = 1.05 * np.where(is_open, ages + 5, bands["age_to"]).max()
    along = np.linspace(0, oldest, 400)
    low, fitted, high = (
        share_positive(never_infected(force, along, along), survey.sensitivity, survey.specificity)
        for force in (survey.low, survey.force, survey.high)
    )
    colour = SCENARIO_COLOURS[0]
    label = f"A force of {survey.force:.3g} a year" if survey.force < math.inf else "A force without limit"
    panel.plot(along, fitted, color=colour, label=label)
    panel.fill_between(along, low, high, color=colour, alpha=0.22, lw=0, label="Its 95% interval")

    shares = (bands["positive"] / bands["tested"]).to_numpy()
    lows, highs = _wilson(shares, bands["tested"].to_numpy())
    panel.hlines(shares, bands["age_from"], bands["age_to"].clip(upper=oldest), color=GREY, lw=1)
    panel.vlines(ages, lows, highs, color=INK, lw=1)
    panel.plot(ages, shares, "o", color=INK, ms=4, label="Data, with 95% intervals", clip_on=False)
    top = min(1.0, 1.15 * max(highs.max(), high.max()))
    panel.set(xlabel="Age in years", ylabel="Seropositive", xlim=(0, oldest), ylim=(0, top))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    legend_beside(panel)


def _wilson(shares: NDArray[np.float64], tested: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    pull = _Z**2 / tested
    middle = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4) / (1 + pull)
    return middle - half, middle + half
