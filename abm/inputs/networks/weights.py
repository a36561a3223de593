"""The weights of edges: finding the ones that the user has named, and making one for each contact."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Cells, Numbers, matches, numbers
from abm.inputs.networks.records import Records
from abm.numerics import pack, unpack

Name = int | str
"""The value of `space.weights`: an attribute's or a column's name, or a column's number from 1."""

OF_A_MATRIX = "weight"  # As networkx calls its entries.
HEAVIEST = 1e12
_ROUNDING = 1e-5  # By which the two halves of a symmetric matrix may differ.


def attribute_called(name: Name, names: Iterable[Any], file: object) -> Any:
    """Return the attribute of edges that has a name, if need be in another case."""
    names = list(names)
    found = [each for each in names if str(each) == str(name)]
    found = found or [each for each in names if str(each).casefold() == str(name).casefold()]
    if not found:
        texts = [str(each) for each in names]
        has = f"They have: {listed(texts, 20)}." if texts else "They have no numbers that could be weights."
        raise InputError(
            f"{file}: its edges do not all have a number called {name}.{did_you_mean(str(name), texts)} {has}"
        )
    return found[0]


def as_numbers(values: Iterable[Any]) -> NDArray[np.float64]:
    """Return the values of an attribute, with NaN for any that is missing or no number."""
    return np.fromiter(map(_as_number, values), float)


def _as_number(value: Any) -> float:
    try:
        return float(value) if np.isscalar(value) or not hasattr(value, "__len__") else np.nan
    except (TypeError, ValueError, OverflowError):
        return np.nan


def weights_of(edges: Sequence[Mapping[Any, Any]], name: Name, file: object) -> NDArray[np.float64]:
    """Return one attribute of some edges."""
    attribute = attribute_called(name, dict.fromkeys(key for edge in edges for key in edge), file)
    return as_numbers(edge.get(attribute) for edge in edges)


def read_weights(file: Attachment, cells: Cells, notes: list[str]) -> Numbers:
    """Read cells that may hold whole numbers or fractions. In 1,234 the mark could be for either."""
    has_mark = {mark: matches(cells, f"[{mark}]") for mark in ".,"}
    for mark, other in (".,", ",."):
        may_be_thousands = matches(cells, rf"^[1-9]\d{{0,2}}[{mark}]\d{{3}}$")
        if not may_be_thousands.any() or (has_mark[mark] & ~may_be_thousands).any():
            continue
        example = cells[int(may_be_thousands.argmax())].as_py()
        whole = example.replace(mark, "")
        has_three_decimals_throughout = mark == "." and (may_be_thousands | ~matches(cells, "[1-9]")).all()
        if (has_mark[other] & ~matches(cells, rf"^[1-9]\d{{0,2}}[{other}]\d{{3}}$")).any():
            notes.append(f"Read the weight {example} as {whole}, since others have another mark for decimals.")
            cells = pc.replace_substring(cells, mark, "")
        elif has_three_decimals_throughout:
            notes.append(f"Read the point in the weight {example} as a decimal one.")
        else:
            file.doubt(
                f"the weight {example} could be {example.replace(',', '.')} or {whole}. "
                "Save the weights without marks for thousands, or with other than three decimals."
            )
        break
    return numbers(cells, counts=False, may_be_high=True)


def weighted_edges(records: Records, file: object, notes: list[str]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return each pair of distinct nodes once, the lower first, and the sum of its weights."""
    weights = records.weights
    is_faulty = ~((weights >= 0) & (weights <= HEAVIEST))
    if is_faulty.any():
        place = is_faulty.argmax()
        one, other = records.labels[records.edges[place]]
        found = "no number as its weight" if np.isnan(weights[place]) else f"the weight {weights[place]:g}"
        raise InputError(f"{file}: the edge from {one} to {other} has {found}, but needs one from 0 to {HEAVIEST:g}.")
    sources, targets = records.edges.astype(np.int64).T
    is_pair = sources != targets
    is_contact = is_pair & (weights > 0)
    pairs, sums = _added_up(pack(sources, targets)[is_contact], weights[is_contact])
    one_end, other_end = unpack(pairs)
    reverses = pack(other_end, one_end)
    mutual, totals = _added_up(np.minimum(pairs, reverses), sums)
    changes = []
    merged = np.count_nonzero(is_contact) - len(mutual)
    if len(pairs) == 2 * len(mutual) > 0 and np.allclose(sums[np.argsort(reverses)], sums, rtol=_ROUNDING, atol=0):
        totals /= 2
        merged -= len(mutual)
        changes.append("took each weight once, though it is given both ways")
    if merged:
        changes.append(f"added up the weights of {merged:,} repeated or reversed edges")
    if loops := np.count_nonzero(~is_pair):
        changes.append(f"dropped {loops:,} self-loops")
    if idle := np.count_nonzero(is_pair & ~is_contact):
        changes.append(f"dropped {idle:,} edges of weight 0")
    if records.directed:
        changes.append("ignored the direction of edges")
    if changes:
        notes.append(f"A contact is mutual and counts once, so we {', '.join(changes)}.")
    return np.column_stack(unpack(mutual)), totals


def _added_up(pairs: NDArray[np.int64], weights: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    distinct, places = np.unique(pairs, return_inverse=True)
    return distinct, np.bincount(places, weights, len(distinct)).astype(float)
