"""A population by age, as censuses and the United Nations publish it."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.ages.bands import Band, bands_of, without_subtotals
from abm.inputs.ages.headcounts import headcount_columns, headcounts, keep_year
from abm.inputs.ages.headings import Role
from abm.inputs.ages.labels import Label, Shape
from abm.inputs.ages.strata import choice_among, column_of_places, repeat_in, strata_of
from abm.inputs.ages.table import AgeTable
from abm.inputs.attachment import Attachment

WHERE = "host.pyramid_where"
_LEAST_LAST_AGE = 60


@dataclass(frozen=True, eq=False)
class Pyramid:
    """The people in each band of age, in the file's unit. The `edges` start at 0, and an open band ends at inf."""

    edges: NDArray[np.float64]
    people: NDArray[np.float64]
    summary: str
    notes: list[str]


@lru_cache(4)
def read_pyramid(
    file: Attachment, where: str | None = None, year: int | None = None, sheet: str | None = None
) -> Pyramid:
    """Read a table of people by age. `where` chooses among places, as in "name=Peru", and `year` among years."""
    return pyramid_of(AgeTable(file, sheet), where, year)


def pyramid_of(table: AgeTable, where: str | None, year: int | None) -> Pyramid:
    """Return the pyramid in a table, and add to its notes."""
    with table.naming_the_file():
        try:
            table.keep(where)
        except InputError as error:
            raise InputError(f'{WHERE} is "{where}", but {re.sub("^where is .*, but", "it", str(error))}') from None
        columns = headcount_columns(table, keep_year(table, year))
        table.keep_ages(columns)
        strata = strata_of(table)
        repeat = repeat_in(table, strata, columns)
        if name := repeat.column if repeat else column_of_places(table, strata, columns):
            raise choice_among(table, name, "populations", WHERE)
        if repeat:
            raise InputError(f"{repeat}, and no column says why. Remove one")
        people = _people_by_band(table, headcounts(table, columns), strata)
        bands = without_subtotals(people, table.note)
        _check_cover(table, bands)
    edges = np.array([0.0, *(band.end for band in bands)])
    counts = np.array([people[band] for band in bands])
    if not counts.any():
        raise InputError(f"{table.file} has nobody of any age.")
    return Pyramid(edges, counts, _summary(bands, counts), table.notes)


def _people_by_band(table: AgeTable, counts: NDArray[np.float64], strata: list[str]) -> dict[Band, float]:
    labels = table.labels()
    bands = _bands(table, sorted(set(labels), key=lambda label: label.low))
    people: dict[Band, float] = defaultdict(float)
    given = defaultdict(set)
    for label, stratum, count in zip(labels, table.keys(strata), counts, strict=True):
        people[bands[label]] += count
        given[stratum].add(bands[label])
    for stratum, own in given.items():
        if lacking := sorted(people.keys() - own):
            if any(band.overlaps(other) for band in lacking for other in own):
                raise InputError(f"{listed(stratum)} has other bands than the rest. Choose one with {WHERE}")
            table.note(
                f"{listed(stratum)} has no row for the ages {listed(lacking)}, and is taken to have nobody there."
            )
    return people


def _bands(table: AgeTable, labels: list[Label]) -> dict[Label, Band]:
    """Bare numbers may be single years, or the starts or the middles of wider bands."""
    closed = labels[:-1] if labels[-1].high == math.inf else labels
    ages = [label.low for label in closed]
    steps = np.diff(ages)
    if len(ages) < 2 or any(label.shape is not Shape.SINGLE for label in closed):
        return bands_of(labels, table.note)
    are_round = len(ages) > 2 and all(age % 5 == 0 or age == 1 for age in ages)
    if ages[0] == 0 and (table.ages.role is Role.LOW or are_round):
        table.note(f"Took each age in {table.ages.name} as the start of a band, and the last band as open.")
        edges = [*(label.low for label in labels), math.inf]
    elif np.allclose(steps, steps[0]) and ages[0] > 0 and steps[0] - 2 * ages[0] in (0, 1):
        table.note(f"Took each age in {table.ages.name} as the middle of a band of {steps[0]:g} years.")
        edges = [float(steps[0] * place) for place in range(len(ages) + 1)] + [math.inf] * (len(labels) - len(ages))
    elif table.ages.role is Role.MIDDLE and ages[0] > 0:
        raise InputError("its mid-ages are not those of equal bands from birth. Give the bands, as in 0-4")
    else:
        return bands_of(labels, table.note)
    return {label: Band(*ends) for label, ends in zip(labels, pairwise(edges), strict=True)}


def _check_cover(table: AgeTable, bands: list[Band]) -> None:
    ends = [0.0, *(band.end for band in bands)]
    for end, band in zip(ends, bands, strict=False):
        if band.start == band.end:
            raise InputError(f"the age {band} is no band. Give the bands, as in 0-4")
        if band.start > end:
            raise InputError(f"it has no row for the ages {Band(end, band.start)}. Add one, with 0 if nobody is so old")
    if ends[-1] < _LEAST_LAST_AGE:
        table.note(
            f"It has nobody aged {ends[-1]:g} or more. If its last band is open, write it as {bands[-1].start:g}+."
        )


def _summary(bands: list[Band], people: NDArray[np.float64]) -> str:
    summary = f"{len(bands)} bands of age, the last {bands[-1]}, which add up to {people.sum():,.0f}"
    if any(band.end == 15 for band in bands):
        children = sum(count for band, count in zip(bands, people, strict=True) if band.end <= 15)
        summary += f", with {children / people.sum():.1%} under 15"
    return summary
