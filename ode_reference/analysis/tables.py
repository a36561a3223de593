"""Tables in which a model's own names stand beside ours."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd


def table_of(
    first: Mapping[str, Any], ours: Mapping[str, Any], states: Sequence[Any], classes: Sequence[str]
) -> pd.DataFrame:
    """Return columns for some parameters, then our own, and then one for each class.

    A parameter always keeps its name. A class, and then a column of ours, gets a `_` after a name that is taken.
    """
    taken = set(first)

    def free(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    of_classes = pd.DataFrame(list(states), columns=[free(name) for name in classes], dtype=float)
    return pd.concat(
        [pd.DataFrame({**first, **{free(name): column for name, column in ours.items()}}), of_classes], axis=1
    )
