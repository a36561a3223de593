"""Each intervention's own layer of factors on transmission, and their product.

Sites that were treated alike share a row, so the tables of most rules stay in the processor's cache. A row never
changes: a change moves the site to a new one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.interventions.measures import GRAIN, INTO, OUT_OF, UNTOUCHED, Rows, Table
from abm.numerics import brief, inlined, prefetch, signed, unsigned
from abm.space import Sites

Factors = NDArray[np.float64]
"""One for all of some sites, or one for each."""
Grains = NDArray[np.int64]
"""For each of some sites, by how much its `muted` has grown."""

# Each share is 1 less the factor. Checkpoints store these fields.
LAYER = np.dtype([("shielded", np.float64), ("muted", np.float64), ("until", np.int32)])
MOVE = np.dtype([("call", np.int64), ("to", np.uint32)], align=True)  # Where the sites of a row go in one call.
ANY_STEP = -1
_MOST_COMPARED = 16
_AHEAD = 24  # Sites by which memory is asked for early.


@brief
def set_layer(
    rows: Rows,
    table: Table,
    layers: Table,
    moves: Table,
    highest: NDArray[np.float64],
    used: int,
    call: int,
    column: int,
    sites: Sites,
    grains: Grains,
    into: Factors,
    out_of: Factors,
    last_step: int,
    if_until: int,
) -> int:
    """Set one column of `layers` for distinct sites: for all with ANY_STEP, or those where it lasts `if_until`.

    Each `call` needs a number of its own, above 0. It returns how many rows are `used` then.
    """
    are_alike = len(into) == 1 and len(out_of) == 1
    first_new = used
    for index in range(len(sites)):
        prefetch(rows, sites[unsigned(min(index + _AHEAD, len(sites) - 1))])
        site = unsigned(sites[unsigned(index)])
        old = rows[site]
        move = moves[old]
        if not (are_alike and move["call"] == call):
            move["call"] = call
            shares = 1 - into[min(index, len(into) - 1)], 1 - out_of[min(index, len(out_of) - 1)]
            if if_until not in (ANY_STEP, signed(layers[old, column]["until"])):
                move["to"] = old
            elif shares == (0.0, 0.0) and _is_only_layer(layers, old, column):
                move["to"] = UNTOUCHED
            else:
                _copy_row(layers, old, used, column, shares, last_step)
                move["to"] = _like_row(layers, used, first_new) if are_alike else used
                if move["to"] == used:
                    _multiply(table[used], layers[used], highest)
                    used += 1
        new = rows[site] = move["to"]
        grains[unsigned(index)] = table[new]["muted"] - table[old]["muted"]
    return used


@inlined
def _is_only_layer(layers: Table, row: int, column: int) -> bool:
    others = 0
    for each in range(layers.shape[1]):
        others += each != column and layers[row, each]["until"] != 0
    return others == 0


@inlined
def _copy_row(layers: Table, old: int, new: int, column: int, shares: tuple[float, float], last_step: int) -> None:
    for each in range(layers.shape[1]):
        layers[new, each] = layers[old, each]
    own = layers[new, column]
    own["shielded"], own["muted"] = shares
    own["until"] = 0 if shares == (0.0, 0.0) else last_step


@inlined
def _like_row(layers: Table, row: int, start: int) -> int:
    """Return one of the few rows from some start that has the same layers as a later row, or else that row."""
    for other in range(start, min(row, start + _MOST_COMPARED)):
        differences = 0
        for each in range(layers.shape[1]):
            one = layers[row, each]
            two = layers[other, each]
            differences += one["shielded"] != two["shielded"] or one["muted"] != two["muted"]
            differences += one["until"] != two["until"]
        if not differences:
            return other
    return row


@inlined
def _multiply(change: Any, layers: Table, highest: NDArray[np.float64]) -> None:
    into = out_of = 1.0
    for layer in layers:
        into *= 1 - layer["shielded"]
        out_of *= 1 - layer["muted"]
    change["shielded"] = 1 - into
    change["muted"] = np.rint((1 - out_of) / GRAIN)
    highest[INTO] = max(highest[INTO], 1 - change["shielded"])
    highest[OUT_OF] = max(highest[OUT_OF], 1 - change["muted"] * GRAIN)
