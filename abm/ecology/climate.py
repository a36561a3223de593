"""What the weather of each day makes of a mosquito's rates."""

import math
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import traits_at
from abm.display import counted
from abm.ecology.clocks import DAYS_AHEAD
from abm.ecology.habitat import Values
from abm.errors import report
from abm.scenario import MOST_MORTALITY, Scenario, mean_of, rain_of, weather_of, weather_start

if TYPE_CHECKING:
    from abm.inputs import Daily


DAYS_TO_SETTLE = 365
RATES = np.dtype(
    [
        ("eggs", np.float64),  # f: the females among those of one adult.
        ("development", np.float64),  # g
        ("leaving", np.float64),  # g + m: an immature turns adult or dies.
        ("death", np.float64),  # μ
        ("room", np.float64),  # K over V.
    ]
)
_MEMORIES_TO_FORGET = 20
_LETHAL = 10


class Climate(NamedTuple):
    """A scenario's weather, as the mosquitoes feel it. If it is always the reference, the last two are empty.

    Attributes:
        rates: A record of `RATES` for each day from `DAYS_TO_SETTLE` before the run; or one for all days.
        resting_immatures: L over V at the reference.
        biting: The factor on the biting rate, by the day in which a step lies.
        clocks: By LATENCY or LIFE and by day, the days that would have passed at the reference.
    """

    rates: NDArray[np.void]
    resting_immatures: float
    biting: Values
    clocks: Values

    @property
    def is_constant(self) -> bool:
        """Whether every day is at the reference."""
        return not len(self.biting)


def climate_of(scenario: Scenario) -> Climate:
    """Work out that of a scenario. Nothing in it depends on how many days come later."""
    forcing = scenario.forcing
    reference = np.array([forcing.reference])
    usual = _rates(reference, scenario)
    immatures = usual["death"].item() / usual["development"].item()
    usual["room"] = immatures**2 / (usual["eggs"] - usual["leaving"] * immatures)
    if forcing.kind != "ecology" or forcing.file is None:
        return Climate(usual, immatures, np.empty(0), np.empty((2, 0)))

    first = weather_start(scenario) - timedelta(DAYS_TO_SETTLE)
    days = DAYS_TO_SETTLE + scenario.days
    celsius = weather_of(scenario).over(first, days + DAYS_AHEAD)
    rates = _rates(celsius, scenario)
    traits = traits_at(celsius[DAYS_TO_SETTLE:])
    at_reference = traits_at(reference)
    speeds = [traits.incubation / at_reference.incubation, rates["death"][DAYS_TO_SETTLE:] / usual["death"]]
    clocks = np.insert(np.cumsum(speeds, axis=1), 0, 0, axis=1)
    biting = np.append(1, traits.bites[: scenario.days] / at_reference.bites)  # Day 0 has no step.
    rates = rates[:days]
    _note_lethal_days(scenario, first, celsius, rates["death"] / usual["death"])
    rates["room"] = usual["room"] * _room_by_rain(scenario, first, days)
    return Climate(rates, immatures, biting, clocks)


def _note_lethal_days(scenario: Scenario, first: date, celsius: Values, dying: Values) -> None:
    """One wrong reading can empty a town for months. `dying` is the rate of death over that at the reference."""
    if len(lethal := np.flatnonzero(dying >= _LETHAL)):
        day = int(lethal[0])
        when = f"{first + timedelta(day)}" if weather_of(scenario).is_dated else f"day {day - DAYS_TO_SETTLE}"
        note = (
            f"Its temperature kills most adult mosquitoes on {counted(len(lethal), 'day')} of the run and the year "
            f"before, first on {when} with {celsius[day]:.1f} °C. They take weeks to come back."
        )
        report(scenario.forcing.file, [note])


def _rates(celsius: Values, scenario: Scenario) -> NDArray[np.void]:
    """Return all of `RATES` but the room. Where a curve allows no survival, the rate of death is `MOST_MORTALITY`."""
    traits = traits_at(celsius)
    shortening = _ratio(traits_at(np.array([scenario.forcing.reference])).lifespan, traits.lifespan)
    dying = _ratio(traits.development * (1 - traits.survival_of_eggs), traits.survival_of_eggs)
    rates = np.zeros(len(celsius), RATES)
    rates["eggs"] = traits.eggs / 2
    rates["development"] = traits.development
    rates["leaving"] = traits.development + np.minimum(dying, MOST_MORTALITY)
    rates["death"] = np.minimum(shortening / mean_of(scenario.vector.lifespan), MOST_MORTALITY)
    return rates


def _ratio(above: Values, below: Values) -> Values:
    return np.divide(above, below, out=np.full_like(below, np.inf), where=below > 0)


def _room_by_rain(scenario: Scenario, first: date, days: int) -> Values | float:
    rain = rain_of(scenario)
    if rain is None:
        return 1.0
    keys = scenario.ecology
    mean = _remembered(rain, keys.rain_memory, rain.first, len(rain.values)).mean()
    return 1 - keys.rain_share + keys.rain_share * _remembered(rain, keys.rain_memory, first, days) / mean


def _remembered(rain: "Daily", memory: float, first: date, days: int) -> Values:
    """Return R on some days: the mean of the rain up to each, with weights that fall by e in `memory` days."""
    earlier = math.ceil(_MEMORIES_TO_FORGET * memory)
    amounts = pd.Series(rain.over(first - timedelta(earlier), earlier + days))
    weight_of_today = -math.expm1(-1 / memory) if memory else 1.0
    return amounts.ewm(alpha=weight_of_today, adjust=False).mean().to_numpy()[earlier:]
