"""Checks that involve more than one key."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from abm.scenario.domains import PerSerotype, shown
from abm.scenario.keys import Key


def shortcut_count(size: int, shortcuts: float) -> int:
    """Return the number of shortcuts on a lattice, in the form of Newman and Watts."""
    return round(3 * shortcuts * size * size)


def unconnected_pairs(size: int, neighbours: int, periodic: bool) -> int:
    """Return the number of pairs of sites that are not lattice neighbours."""
    links = size if periodic else size - 1
    edges = 2 * size * links + (links * links if neighbours == 6 else 0)
    return math.comb(size * size, 2) - edges


def contradictions(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    """Yield a sentence for each way in which values that are valid alone do not fit together."""
    yield from _list_lengths(values, keys)
    yield from _whole_steps(values, keys)
    yield from _lattice(values)


def _list_lengths(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    serotypes = values["transmission.serotypes"]
    for name, value in values.items():
        if isinstance(keys[name].domain, PerSerotype) and isinstance(value, tuple) and len(value) != serotypes:
            yield (
                f"{name} has {len(value)} values, but transmission.serotypes is {serotypes}. "
                f"Give one number for all, or a list of {serotypes}."
            )


def _whole_steps(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    for name, value in values.items():
        if keys[name].about.unit == "days" and math.isfinite(value) and value != round(value):
            yield f"{name} is {shown(value)}, but must be a whole number of days."


def _lattice(values: Mapping[str, Any]) -> Iterator[str]:
    size, periodic = values["space.size"], values["space.periodic"]
    if periodic and size < 3:
        yield f"space.size is {size}, but a periodic lattice needs at least 3 for its neighbours to be distinct."
        return
    wanted = shortcut_count(size, values["space.shortcuts"])
    free = unconnected_pairs(size, values["space.neighbours"], periodic)
    if wanted > free:
        yield (
            f"space.shortcuts is {shown(values['space.shortcuts'])}, which asks for {wanted:,} shortcuts, "
            f"but a lattice of size {size} has only {free:,} unconnected pairs of sites."
        )
