"""The numbers that a user's interventions keep."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.scenario import shown

_LONGEST_NAME = 200


class Recorded:
    """Those of one replicate, in the order in which they came."""

    def __init__(self) -> None:
        self._values: dict[tuple[int, str], float] = {}

    def add(self, day: int, name: Any, value: Any) -> None:
        """Keep a number, which must be the first of its name on its day."""
        if not (isinstance(name, str) and 0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise InputError(f"record needs a name of 1 to {_LONGEST_NAME} printable characters, not {shown(name)}.")
        if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, float | int | Real):  # Real alone is slow to check.
            raise InputError(f"record needs a single number for {shown(name)}, not {shown(value)}.")
        if (day, name) in self._values:
            raise InputError(f"{shown(name)} is recorded twice on day {day}. Give each number a name of its own.")
        self._values[day, str(name)] = float(value)

    def table(self) -> pd.DataFrame:
        """Return a row for each. The columns have their types even if there is none."""
        return pd.DataFrame(self._columns()).astype({"name": "string"})

    def _columns(self) -> dict[str, NDArray[Any]]:
        return {
            "day": np.array([day for day, _ in self._values], np.int64),
            "name": np.array([name for _, name in self._values], str),
            "value": np.array(list(self._values.values()), float),
        }

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return the arrays that `restore` needs, by name."""
        return {f"recorded {name}": column for name, column in self._columns().items()}

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned."""
        columns = [saved[f"recorded {name}"].tolist() for name in ("day", "name", "value")]
        self._values = {(int(day), str(name)): float(value) for day, name, value in zip(*columns, strict=True)}
