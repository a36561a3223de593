"""What interventions have done to each site. Both engines read it, and know nothing else of interventions."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from abm.biology import Illness
from abm.numerics import compiled, inlined

GRAIN = 2.0**-20
"""What a source lets out is a whole number of these, so that a sum over sources is exact in any order."""


class Against(IntEnum):
    """What a protection can stop."""

    INFECTION = 0
    DISEASE = 1
    SEVERE = 2


# Hosts who have had a dose are counted in a table, with a row for each serostatus at the first dose.
SEROSTATUS = ("seronegative", "seropositive")
GROUP_COUNTS = ("doses", "infections", "symptomatic_cases", "severe_cases")
NO_GROUP, SERONEGATIVE, SEROPOSITIVE = range(3)
DOSES, _INFECTIONS, _CASES, _SEVERE_CASES = range(len(GROUP_COUNTS))

# Checkpoints store these fields, and read them back by their order.
MEASURE = np.dtype(
    [
        ("shielded", np.float64),  # The share of transmissions to the site that is stopped.
        ("muted", np.int32),  # The same from it, in grains.
        ("efficacy", np.float32, (len(Against), 4)),  # Of its host's protection, by serotype - 1.
        ("until", np.int32),  # The last step of that protection.
        ("day_after_case", np.int32),  # 0 if its host has had none. Read it through `case_days`.
        ("group", np.uint8),  # NO_GROUP until its host's first dose.
        ("primed", np.bool_),  # Whether it counts as having had one more infection.
    ],
    align=True,
)
Measures = NDArray[np.void]
"""A record for each site, all zero at first; or none at all in a scenario without interventions."""


def case_days(measures: Measures) -> NDArray[np.int32]:
    """Return the day of each host's latest infection with symptoms, and -1 if it has had none."""
    return measures["day_after_case"] - 1


@compiled
def efficacy(measures: Measures, site: int, against: int, serotype: int, step: int) -> float:
    """Return the share of a risk from a serotype, counted from 0, that a host's protection stops."""
    own = measures[site]
    return np.float64(own["efficacy"][against, serotype]) if step <= own["until"] else 0.0


@inlined
def unprotected(measures: Measures, site: int, against: int, serotype: int, step: int) -> float:
    """Return the share that it leaves."""
    return 1 - efficacy(measures, site, against, serotype, step)


@compiled
def let_in(measures: Measures, site: int, serotype: int, step: int) -> float:
    """Return the share of the transmissions of a serotype, counted from 0, that reach an agent."""
    return (1 - measures[site]["shielded"]) * unprotected(measures, site, Against.INFECTION.value, serotype, step)


@compiled
def let_out(measures: Measures, site: int) -> float:
    """Return the share of its transmissions that leave an agent."""
    return 1 - measures[site]["muted"] * GRAIN


@compiled
def note_illness(measures: Measures, groups: NDArray[np.int64], site: int, illness: int, day: int) -> None:
    """Note the day of a host's case, and count its infection in its group. `illness` is an `Illness`."""
    own = measures[site]
    if illness != Illness.NONE.value:
        own["day_after_case"] = day + 1
    if own["group"] == NO_GROUP:
        return
    row = own["group"] - SERONEGATIVE
    groups[row, _INFECTIONS] += 1
    if illness != Illness.NONE.value:
        groups[row, _CASES] += 1
    if illness == Illness.SEVERE.value:
        groups[row, _SEVERE_CASES] += 1


@compiled
def clear_for_newborn(measures: Measures, site: int) -> None:
    """Drop what belonged to the host that has died, and keep what belongs to the site."""
    own = measures[site]
    own["efficacy"][:] = 0
    own["until"] = 0
    own["day_after_case"] = 0
    own["group"] = NO_GROUP
    own["primed"] = False
