"""What the interventions of one replicate have cost."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Spending:
    """The sum of each day."""

    def __init__(self) -> None:
        self._by_day: dict[int, float] = {}

    def add(self, day: int, cost: float) -> None:
        """Add to that of a day, which is no earlier than any so far."""
        if cost:
            self._by_day[day] = self._by_day.get(day, 0) + cost

    def table(self) -> pd.DataFrame:
        """Return the `cost` of each `day` that had one."""
        saved = self.saved()
        return pd.DataFrame({"day": saved["spent on"], "cost": saved["spent"]})

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return the arrays that `restore` needs, by name."""
        return {
            "spent on": np.array(list(self._by_day), np.int64),
            "spent": np.array(list(self._by_day.values()), float),
        }

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned."""
        self._by_day = dict(zip(saved["spent on"].tolist(), saved["spent"].tolist(), strict=True))
