"""From the labels of a table to bands of age, each from its first age up to, but without, its last."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from abm.display import ages_in_words
from abm.errors import InputError, listed
from abm.inputs.ages.labels import OLDEST, Label, Shape, label_of, labels_behind_date

Note = Callable[[str], None]

_NEAR = 0.011  # Years. Four weeks and a month meet.
_MOST_DATES = 12  # A date needs a month, so few bands can become one.
_ROUNDING = 0.02


class Band(NamedTuple):
    """The ages from `start` up to `end`, in years. They are equal for an exact age, or for the middle of a band."""

    start: float
    end: float

    def __str__(self) -> str:
        return ages_in_words(self.start, self.end)

    def holds(self, other: "Band") -> bool:
        """Say whether another band lies within this one."""
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Band") -> bool:
        """Say whether some ages are in both."""
        return max(self.start, other.start) < min(self.end, other.end)


def labels_of(cells: Iterable[str], unit: float, note: Note) -> dict[str, Label]:
    """Return the label in each cell that has one. A date is one if just one of its readings fits the others."""
    read = {cell: label_of(cell, unit) for cell in cells}
    labels = {cell: label for cell, label in read.items() if label}
    dates = {cell: readings for cell in read if cell not in labels and (readings := labels_behind_date(cell))}
    if len(dates) > _MOST_DATES:
        return labels
    sure = [*labels.values(), *(readings[0] for readings in dates.values() if len(readings) == 1)]
    likely = {}
    for cell, readings in dates.items():
        if len(readings) > 1:
            readings = [one for one in readings if not any(_cross(one, other) for other in sure)]
        if len(readings) == 1:
            likely[cell] = readings[0]
    others = [*labels.values(), *likely.values()]
    mended = {cell: label for cell, label in likely.items() if any(_meet(label, other) for other in others)}
    if mended:
        shown = listed(f"{cell} as {label.low:g}-{label.high:g}" for cell, label in mended.items())
        note(f"A spreadsheet has turned bands into dates. Took {shown}.")
    return labels | mended


def bands_of(labels: Collection[Label], note: Note) -> dict[Label, Band]:
    """Return each label's band. 5-9 ends at 10, but 5-10 ends at 10 too if another band starts there."""
    starts = {label.low for label in labels if label.shape is not Shape.OVER}
    shares_edge = {
        label: shares
        for label in labels
        if label.shape is Shape.RANGE and (shares := _shares_edge(label, starts)) is not None
    }
    most_share = 2 * sum(shares_edge.values()) > len(shares_edge)
    ranges = [label for label in labels if label.shape is Shape.RANGE and label.high < math.inf]
    if ranges and not shares_edge and not any(label.shape is Shape.SINGLE for label in labels):
        note("No band shows by its neighbour whether it includes its last age. Each is taken to include it.")
    bands = {}
    for label in labels:
        end = _end(label, shares_edge.get(label, most_share))
        is_short = label.unit < 1 and end > label.low
        bands[label] = Band(label.low, next((start for start in starts if is_short and _are_near(start, end)), end))
    ends = {band.end for band in bands.values()}
    last = max(labels, key=lambda label: (label.low, label.high), default=None)
    singles = [label for label in labels if label.shape is Shape.SINGLE and label.low > 0]
    if singles == [last] and len(ranges) > 1 and singles[0].low in ends:
        note(f"Took the age {singles[0].low:g}, which follows wider bands, as {singles[0].low:g}+.")
        bands[singles[0]] = Band(singles[0].low, math.inf)
    for label in labels:
        if label.shape is Shape.OVER and label.low + label.unit in ends and label.low not in ends:
            bands[label] = Band(label.low + label.unit, math.inf)
    return bands


def without_subtotals(amounts: dict[Band, float], note: Note) -> list[Band]:
    """Return the finest bands that cover the most ages once. The amounts in the others must agree with theirs."""
    kept = _finest_cover(amounts)
    others = [band for band in amounts if band not in kept]
    for band in others:
        crossed = [part for part in kept if part.overlaps(band)]
        least = sum(amounts[part] for part in crossed if band.holds(part))
        most = sum(amounts[part] for part in crossed)
        is_covered = Band(crossed[0].start, crossed[-1].end).holds(band)
        if not is_covered or not least * (1 - _ROUNDING) <= amounts[band] <= most * (1 + _ROUNDING):
            raise InputError(
                f"the ages {band} overlap {listed(crossed, 3)}, and are no subtotal of them. Remove one or the other"
            )
    if others:
        note(f"Left out the ages {listed(others)}, which are counted in other bands.")
    return kept


def _finest_cover(bands: Collection[Band]) -> list[Band]:
    def merit(cover: list[Band]) -> tuple[float, int]:
        return round(sum(min(band.end, OLDEST) - band.start for band in cover), 6), len(cover)

    best: dict[float, list[Band]] = {0.0: []}  # The best cover of the ages up to each end, in order.
    for band in sorted((band for band in bands if band.end > band.start), key=lambda band: band.end):
        before = best[max(end for end in best if end <= band.start)]
        best[band.end] = max(best[max(best)], [*before, band], key=merit)
    return sorted(best[max(best)] + [band for band in bands if band.end == band.start])


def _shares_edge(label: Label, starts: set[float]) -> bool | None:
    """Say whether the next band starts at a range's last age, and not after it. None if that does not show."""
    at_last = label.high > label.low and any(_are_near(start, label.high) for start in starts)
    after_last = any(_are_near(start, label.high + label.unit) for start in starts)
    return at_last if at_last != after_last else None


def _end(label: Label, shares_edge: bool) -> float:
    if label.shape in (Shape.EXACT, Shape.OVER) or label.high == math.inf:
        return label.high
    fraction = round(label.high / label.unit, 6) % 1
    if label.shape is Shape.RANGE and fraction >= 0.9:  # As in 5-9.99.
        return math.ceil(label.high / label.unit) * label.unit
    if fraction or (label.shape is Shape.RANGE and shares_edge and label.high > label.low):
        return label.high
    return round(label.high + label.unit, 12)


def _are_near(one: float, other: float) -> bool:
    return abs(one - other) < (_NEAR if 0.07 < one < 0.09 else 1e-9)


def _cross(one: Label, other: Label) -> bool:
    return one.low < other.high and other.low < one.high


def _meet(one: Label, other: Label) -> bool:
    return one.low - other.high in (0, 1) or other.low - one.high in (0, 1)
