"""An array of phases that understands their words. A plain one would be unequal to any word, without an error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from abm.biology import Phase, as_phase


class Phases(np.ndarray):
    """The numbers of `Phase`s. Whatever is computed from them is a plain array."""

    def __eq__(self, other: Any) -> Any:
        return np.asarray(self) == _as_numbers(other)

    def __ne__(self, other: Any) -> Any:
        return np.asarray(self) != _as_numbers(other)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        is_phase = isinstance(found, np.uint8) and found <= max(Phase)
        return Phase(int(found)) if is_phase else found

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __array_function__(self, function: Callable[..., Any], types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.isin:
            named = {name: _as_numbers(value) for name, value in kwargs.items() if name.endswith("elements")}
            return np.isin(*map(_as_numbers, args), **{**kwargs, **named})
        return super().__array_function__(function, types, args, kwargs)


def _as_numbers(value: Any) -> Any:
    if isinstance(value, str):
        return int(as_phase(value))
    if isinstance(value, np.ndarray) and value.dtype.kind in "UO":
        value = value.tolist()
    if isinstance(value, list | tuple | set | frozenset):
        return [_as_numbers(item) for item in value]
    return np.asarray(value) if isinstance(value, Phases) else value
