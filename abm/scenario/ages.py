"""How long hosts live, if a pyramid says so, and the checks of the keys that go by age."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import inputs
from abm.scenario.durations import mean_of

if TYPE_CHECKING:
    from abm.inputs import Pyramid

DAYS_A_YEAR = 365
NO_AGES = "hosts have ages only with a finite host.lifespan or a host.pyramid"
BY_AGE = ("initial_force", "host.maternal", "record.ages", "record.seroprevalence")
_OLDEST = 120
_PARTS_OF_AN_OPEN_BAND = 10
_WORTH_A_NOTE = 0.0005  # As a share of all people.


class Lives(NamedTuple):
    """The lives that keep a pyramid as it is, where every death makes room for a birth.

    Attributes:
        years: The ages at which a life can end, in order.
        chances: The chance of each.
        summary: One line on the table.
        notes: What was left out, chosen or evened out.
    """

    years: NDArray[np.float64]
    chances: NDArray[np.float64]
    summary: str
    notes: list[str]


def has_ages(values: Any) -> bool:
    """Say whether hosts are born and die, in a scenario or in its values by key."""
    return values["host.lifespan"] != math.inf or values["host.pyramid"] is not None


def lives_of(values: Any) -> Lives:
    """Return those of the `host.pyramid` of a scenario, or of its values by key."""
    return _lives(*(values[f"host.pyramid{part}"] for part in ("", "_where", "_year", "_sheet")))


def mean_life(values: Any) -> float:
    """Return the days that a host lives on average."""
    if values["host.pyramid"] is None:
        return mean_of(values["host.lifespan"])
    lives = lives_of(values)
    return DAYS_A_YEAR * float(lives.years @ lives.chances)


@lru_cache(8)
def _lives(file: inputs.Attachment, where: str | None, year: int | None, sheet: str | None) -> Lives:
    from scipy.optimize import isotonic_regression  # noqa: PLC0415  # A heavy library, which few runs need.

    pyramid = inputs.read_pyramid(file, where, year, sheet)
    edges, shares = _closed_bands(pyramid)
    widths = np.diff(edges)
    stated = shares / widths
    # Nobody arrives but by birth, so no year of age can have more people than the one before.
    steady = isotonic_regression(stated, weights=widths, increasing=False).x
    notes = list(pyramid.notes)
    moved = np.abs(steady - stated) @ widths / 2
    if moved > _WORTH_A_NOTE:
        pooled = np.flatnonzero(~np.isclose(steady, stated))
        notes.append(
            f"Between the ages of {edges[pooled[0]]:g} and {edges[pooled[-1] + 1]:.3g}, a band has more people for "
            f"each year than a younger one. Such bands are evened out, which gives {moved:.1%} of hosts another age."
        )
    chances = -np.diff(steady, append=0) / steady[0]
    return Lives(edges[1:][chances > 0], chances[chances > 0], pyramid.summary, notes)


def _closed_bands(pyramid: "Pyramid") -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return edges and shares. An open band begins as dense as the one before it, and thins out evenly to nobody."""
    edges = np.asarray(pyramid.edges, float)
    shares = pyramid.people / pyramid.people.sum()
    if edges[-1] < math.inf:
        return edges, shares
    start = edges[-2]
    width = max(_OLDEST - start, 1)
    if len(shares) > 1 and shares[-2] > 0:
        width = float(np.clip(2 * shares[-1] * (start - edges[-3]) / shares[-2], 1, width))
    parts = np.arange(_PARTS_OF_AN_OPEN_BAND, 0, -1) - 0.5
    open_edges = np.linspace(start, start + width, len(parts) + 1)
    return np.append(edges[:-2], open_edges), np.append(shares[:-1], shares[-1] * parts / parts.sum())


def age_faults(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence for each key that goes by age, and does not fit the others."""
    if values["host.pyramid"] is not None:
        lives_of(values)  # It refuses a table that cannot be read.
        if values["host.lifespan"] != math.inf:
            yield "host.pyramid takes the place of host.lifespan, so give only one. To drop host.lifespan, give it inf."
    if values["initial_force"] is not None and values["initial"]:
        yield "initial_force takes the place of initial, so give only one. To drop initial, give it []."
    for name in BY_AGE:
        if values[name] not in (None, ()) and not has_ages(values):
            yield f"{name} goes by age, but {NO_AGES}."
    if any(younger >= older for younger, older in pairwise(values["record.ages"])):
        yield "record.ages must rise from each edge to the next, as [0, 5, 15] does."
