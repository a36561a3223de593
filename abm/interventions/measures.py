"""What interventions have done to each site. Both engines read it, and know nothing else of what they did."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology import Illness
from abm.numerics import compiled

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

CHANGE = np.dtype(
    [
        ("shielded", np.float64),  # The share of transmissions to the site that is stopped; below 0 if they are raised.
        ("muted", np.int64),  # The same from it, in grains.
    ]
)
# Checkpoints store these fields.
DOSE = np.dtype(
    [
        ("efficacy", np.float32, (len(Against), 4)),  # By serotype - 1.
        ("until", np.int32),  # The last step of the protection.
        ("given", np.int32),  # The step of the dose.
        ("halvings", np.float32),  # How often the efficacy halves in a step.
        ("group", np.uint8),  # NO_GROUP until the host's first dose.
        ("primed", np.bool_),  # Whether it counts as having had one more infection.
    ],
    align=True,
)
UNTOUCHED = 0  # The row of a table that stands for all sites without one of their own. It stays zero.
INTO, OUT_OF = range(2)

Rows = NDArray[np.uint32]
Table = NDArray[np.void]


class Measures(NamedTuple):
    """Two tables, in which only the sites that were touched have a row. In `changes`, many may have the same.

    Attributes:
        change_rows: Each site's row in the next. It is empty until the first change.
        changes: Records of `CHANGE`.
        dose_rows: Each site's row in the next. It is empty until the first dose.
        doses: Records of `DOSE`.
        highest: By INTO and OUT_OF, at least 1, and at least any site's factor.
    """

    change_rows: Rows
    changes: Table
    dose_rows: Rows
    doses: Table
    highest: NDArray[np.float64]

    def change_row(self, site: int) -> int:
        """Return a site's row in `changes`."""
        return int(self.change_rows[site]) if len(self.change_rows) else UNTOUCHED

    def dose_row(self, site: int) -> int:
        """Return a site's row in `doses`."""
        return int(self.dose_rows[site]) if len(self.dose_rows) else UNTOUCHED


@compiled
def efficacy(doses: Table, row: int, against: int, serotype: int, step: int) -> float:
    """Return the share of a risk from a serotype, counted from 0, that a host's protection stops."""
    own = doses[row]
    if step > own["until"]:
        return 0.0
    at_first = np.float64(own["efficacy"][against, serotype])
    if own["halvings"] == 0:
        return at_first
    return at_first * np.exp2(np.float64(own["halvings"]) * (own["given"] - step))


@compiled
def let_in(changes: Table, row: int) -> float:
    """Return the factor on the transmissions to a site."""
    return 1 - changes[row]["shielded"]


@compiled
def let_out(changes: Table, row: int) -> float:
    """Return the factor on those from it."""
    return 1 - changes[row]["muted"] * GRAIN


@compiled
def count_in_group(doses: Table, row: int, groups: NDArray[np.int64], illness: int) -> None:
    """Count a host's infection in its group, if it is in one. `illness` is an `Illness`."""
    if doses[row]["group"] == NO_GROUP:
        return
    group = doses[row]["group"] - SERONEGATIVE
    groups[group, _INFECTIONS] += 1
    if illness != Illness.NONE.value:
        groups[group, _CASES] += 1
    if illness == Illness.SEVERE.value:
        groups[group, _SEVERE_CASES] += 1


@compiled
def clear_for_newborn(doses: Table, row: int) -> None:
    """Drop the dose of a host that has died."""
    if row != UNTOUCHED:
        own = doses[row]
        own["efficacy"][:] = 0
        own["until"] = 0
        own["given"] = 0
        own["halvings"] = 0
        own["group"] = NO_GROUP
        own["primed"] = False
