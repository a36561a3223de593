"""The `p` of `equations(t, y, p)`."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Constants:
    """What the equations find in `p`.

    Attributes:
        record: For compiled code, an array of one record. It must outlive any use of its address.
        named: For Python. A NumPy record would answer `p.size` or `p.T` with its own attribute.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        arrays = {name: _as_numbers(value) for name, value in values.items()}
        layout = np.dtype([(name, array.dtype, array.shape) for name, array in arrays.items()])
        self.record: Any = np.rec.array([tuple(arrays.values())], dtype=layout)
        self.named = _Named(**{name: self.record[name][0] for name in arrays})


class _Named(SimpleNamespace):
    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


def _as_numbers(value: Any) -> NDArray[Any]:
    """Return a value as an array, in which a flag is 0 or 1."""
    return np.asarray(value) * 1  # Unlike a cast, this keeps whole numbers whole and raises for what is no number.
