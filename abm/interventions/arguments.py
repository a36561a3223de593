"""What the arguments of `Today`'s calls come to. The usual ones are checked in a microsecond."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.biology import NEVER
from abm.errors import InputError, report
from abm.numerics import brief, unsigned
from abm.scenario import Whole, shown
from abm.space import NO_SITES, Sites

Numbers = NDArray[np.float64]

_ASCENDING, _IN_ANY_ORDER, _IN_DOUBT = range(3)
_PLAIN_NUMBERS = (int, float)
_SITE = NO_SITES.dtype


class Sieve:
    """Turns what an intervention gives for some sites into their numbers."""

    def __init__(self, all_sites: int, who: str) -> None:
        self._all_sites = all_sites
        self._who = who

    def given(self, where: ArrayLike) -> Sites:
        """Return them in their order and with their repeats. An array that needs no change is returned itself."""
        is_array = type(where) is np.ndarray and where.dtype is _SITE and where.ndim == 1
        if is_array and _order_of(where, self._all_sites) != _IN_DOUBT:  # type: ignore[arg-type]
            return where  # type: ignore[return-value]
        count = self._all_sites
        sites = _site_numbers(where, count)
        if sites is None or (len(sites) and (sites.min() < 0 or sites.max() >= count)):
            raise InputError(f"{self._who} must give {count:,} booleans, or site numbers from 0 to {count - 1:,}.")
        return sites

    def distinct(self, where: ArrayLike) -> Sites:
        """Return each of them once, in order."""
        is_array = type(where) is np.ndarray and where.dtype is _SITE and where.ndim == 1
        if is_array and _order_of(where, self._all_sites) == _ASCENDING:  # type: ignore[arg-type]
            return where  # type: ignore[return-value]
        sites = self.given(where)
        return sites if _ascend(sites) else np.unique(sites)

    def numbers(self, name: str, values: Any, where: ArrayLike, highest: float, *, by_site: bool = False) -> Numbers:
        """Return one number from 0 to `highest` for all of the `distinct` sites, or one for each.

        The values may be one for each site as it was given, or, which `by_site` prefers, for each site of the space.
        """
        if type(values) in _PLAIN_NUMBERS and 0 <= values <= highest:
            return _single(values)
        given = self.given(where)
        numbers = _floats(values)
        if numbers.ndim > 1 or numbers.size not in (1, len(given), self._all_sites):
            raise InputError(
                f"{name} must be one number, or one for each of the {len(given):,} sites that are given, or for all "
                f"{self._all_sites:,}. It has the shape {numbers.shape}."
            )
        is_by_site = numbers.shape == (self._all_sites,) and (by_site or len(given) != self._all_sites)
        if is_by_site and len(given) == self._all_sites and not _ascend(given):
            report(self._who, [f"It has {name} for as many sites as there are, so they go by site number."])
        numbers = numbers[given] if is_by_site else np.array(numbers, ndmin=1)
        if not _are_from_0_to(numbers, float(highest)):
            found = values if np.ndim(values) == 0 else numbers[~((numbers >= 0) & (numbers <= highest))][0]
            raise InputError(f"{name} must be a number from 0 to {highest:,}, and not {shown(found)}.")
        return numbers if len(numbers) == 1 or _ascend(given) else _in_order(name, numbers, given)


class Unchecked(Sieve):
    """For the built-in interventions, whose sites are always in range and in order. A check costs as much as a call."""

    def given(self, where: Any) -> Sites:
        """Return them as they are."""
        return where

    distinct = given


@lru_cache(maxsize=64)
def _single(value: float) -> Numbers:
    return np.array([value], float)


def _in_order(name: str, numbers: Numbers, sites: Sites) -> Numbers:
    _, firsts, places = np.unique(sites, return_index=True, return_inverse=True)
    differs = numbers[firsts][places] != numbers
    if differs.any():
        raise InputError(f"Site {sites[differs][0]} is given twice, with different values of {name}.")
    return numbers[firsts]


def _site_numbers(where: ArrayLike, all_sites: int) -> Sites | None:
    try:
        chosen = np.atleast_1d(list(where) if isinstance(where, set | frozenset) else where)
    except ValueError:
        return None
    if _is_mask(chosen, all_sites):
        return np.flatnonzero(chosen)
    if not chosen.size:
        return NO_SITES
    return np.asarray(chosen).astype(np.int64).ravel() if chosen.dtype.kind in "iu" else None


def _is_mask(values: NDArray[Any], sites: int) -> bool:
    """Say whether an array has a yes or no for each site. With two sites, [0, 1] is taken for their numbers."""
    if values.shape != (sites,):
        return False
    return values.dtype == np.bool_ or (sites > 2 and bool(np.isin(values, (0, 1)).all()))


@brief
def _order_of(sites: Sites, all_sites: int) -> int:
    """They are in doubt if one is out of range, or if they are so many that they may be a mask."""
    highest = unsigned(0)
    for index in range(len(sites)):
        highest = max(highest, unsigned(sites[unsigned(index)]))  # A negative one is very high.
    if highest >= unsigned(all_sites) or len(sites) == all_sites:
        return _IN_DOUBT
    return _ASCENDING if _ascend(sites) else _IN_ANY_ORDER


@brief
def _ascend(sites: Sites) -> bool:
    falls = 0
    for index in range(1, len(sites)):
        falls += sites[unsigned(index - 1)] >= sites[unsigned(index)]
    return falls == 0


@brief
def _are_from_0_to(numbers: Numbers, highest: float) -> bool:
    outside = 0
    for each in numbers:
        outside += not 0 <= each <= highest
    return outside == 0


def _floats(values: Any) -> NDArray[np.float64]:
    """Return some values as numbers, or NaN if they are none."""
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        return np.array(np.nan)


def whole(name: str, value: Any, lowest: int = -NEVER) -> int:
    """Return a number of days or steps."""
    if type(value) is int and lowest <= value <= NEVER:
        return value
    try:
        return Whole(lowest, NEVER).check(value)
    except ValueError:
        reach = "" if lowest < 0 else f" from {lowest}"
        raise InputError(f"{name} must be a whole number{reach}, and not {shown(value)}.") from None


def number(name: str, value: Any, lowest: float = -np.inf) -> float:
    """Return a single number, which may be infinite."""
    if type(value) in _PLAIN_NUMBERS and value >= lowest:
        return float(value)
    found = _floats(value)
    if found.ndim or not found >= lowest:
        reach = "" if lowest < 0 else f" from {lowest:g}"
        raise InputError(f"{name} must be a single number{reach}, and not {shown(value)}.")
    return float(found)


def first_and_last(name: str, values: Any) -> Any:
    """Return the two ends of some rows or columns."""
    if isinstance(values, range) and values.step == 1:
        return values.start, values.stop - 1
    ends = _floats(values)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise InputError(f"{name} must be a first and a last one, such as (0, 9), and not {shown(values)}.")
    return ends.tolist()


def efficacies(serotypes: int, *values: Any) -> NDArray[np.float32]:
    """Return the three of a dose as a table by `Against` and serotype, which must not be written to."""
    try:
        return _remembered_efficacies(serotypes, *values)
    except TypeError:  # A list or an array cannot be looked up.
        return _efficacies(serotypes, *values)


def _efficacies(serotypes: int, *values: Any) -> NDArray[np.float32]:
    table = np.empty((len(values), serotypes), np.float32)
    for row, name, value in zip(table, ("against_infection", "against_disease", "against_severe"), values, strict=True):
        shares = _floats(value)
        if shares.shape not in ((), (1,), (serotypes,)) or not ((shares >= 0) & (shares <= 1)).all():
            raise InputError(f"{name} must be a number from 0 to 1, or {serotypes} of them.")
        row[:] = shares
    return table


_remembered_efficacies = lru_cache(maxsize=64)(_efficacies)
