"""What one replicate leaves behind, whichever engine ran it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.scenario import Scenario


class Count(IntEnum):
    """The numbers recorded for each day and serotype."""

    HOSTS_SUSCEPTIBLE = 0
    HOSTS_LATENT = 1
    HOSTS_INFECTIOUS = 2
    HOSTS_IMMUNE = 3
    HOSTS_RECOVERED = 4
    VECTORS_SUSCEPTIBLE = 5
    VECTORS_LATENT = 6
    VECTORS_INFECTIOUS = 7
    NEW_INFECTIONS = 8


COUNTS = tuple(count.name.lower() for count in Count)
CARRIERS = [Count.HOSTS_LATENT, Count.HOSTS_INFECTIOUS, Count.VECTORS_LATENT, Count.VECTORS_INFECTIOUS]


def empty_counts(scenario: Scenario) -> NDArray[np.int32]:
    """Return room for one replicate's counts, indexed by `Count`, day and serotype - 1."""
    return np.zeros((len(Count), scenario.days + 1, scenario.transmission.serotypes), np.int32)


@dataclass(frozen=True)
class Record:
    """One finished replicate.

    Attributes:
        counts: Indexed by `Count`, day and serotype - 1.
        histories: The number of living hosts at the end, by the bit mask of the serotypes they have had.
        hosts: Sites that hold a host.
        vectors: Sites that hold a vector.
        spanned: Whether a site on the border was infected.
    """

    counts: NDArray[np.int32]
    histories: NDArray[np.int64]
    hosts: int
    vectors: int
    spanned: bool


def outcomes(
    hosts: Any, vectors: Any, infections: NDArray[Any], peaks: NDArray[Any], extinction_day: Any, spanned: Any
) -> dict[str, Any]:
    """Name the outcomes of one replicate or of many. Serotypes run along the last axis."""
    serotypes = range(infections.shape[-1])
    divisor = np.where(np.asarray(hosts) > 0, hosts, np.nan)
    return {
        "hosts": hosts,
        "vectors": vectors,
        **{f"attack_rate_{s + 1}": infections.T[s] / divisor for s in serotypes},
        **{f"peak_{s + 1}": peaks.T[s] for s in serotypes},
        "extinction_day": extinction_day,
        "spanned": spanned,
    }
