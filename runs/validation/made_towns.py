"""Towns that are simple enough for theory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd


def large_places(
    people: Mapping[tuple[int, int], int], vectors: Sequence[int], links: Sequence[tuple[int, int]]
) -> dict[str, Any]:
    """Return the keys of a space, given how many have each home and day place. Place 1 is district 1, and so on."""
    ids = np.arange(1, len(vectors) + 1)
    places = pd.DataFrame({"id": ids, "x": 1000.0 * ids, "y": 0.0, "vectors": vectors, "district": ids})
    rows = np.repeat(list(people), list(people.values()), axis=0)
    return {
        "kind": "town",
        "places": places,
        "people": pd.DataFrame(rows, columns=["home", "day_place"]),
        "links": pd.DataFrame(links, columns=["source", "target"]),
    }


def like_houses(side: int, spacing: float, residents: int, vectors: int) -> dict[str, Any]:
    """Return the keys of a triangular lattice of houses that nobody leaves. They count from 0, row by row."""
    ids = np.arange(side**2)
    row, column = np.divmod(ids, side)
    x = spacing * (column + row % 2 / 2)
    y = spacing * row * np.sqrt(3) / 2
    places = pd.DataFrame({"id": ids, "x": x, "y": y, "vectors": vectors})
    return {"kind": "town", "places": places, "people": pd.DataFrame({"home": np.repeat(ids, residents)})}


def exponential(mean: float) -> dict[str, Any]:
    """Return a duration."""
    return {"distribution": "exponential", "mean": mean}


def gamma(mean: float, shape: float) -> dict[str, Any]:
    """Return a duration."""
    return {"distribution": "gamma", "mean": mean, "shape": shape}
