"""Sites filed under the step at which something is due, so that no timer has to be counted down.

Each step has a bucket for each lane. A bucket is a chain of chunks from one pool. Slot 0 of a chunk says where the
next older one ends, counted in chunks, or is 0 if there is none. Used chunks are handed out again, newest first, so
the memory that is ever touched is that of the busiest moment.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.numerics import inlined, outlined, signed, unsigned

# What can be due. Like events in a row make predictable branches.
LANES = 4
HOST_INFECTIONS, HOST_IMMUNITIES, VECTOR_INFECTIONS, DEATHS = range(LANES)

CHUNK = 64
_SPARE, _UNTOUCHED, _SPARE_COUNT = range(3)


class Calendar(NamedTuple):
    """A pool of chunks, the end of each bucket's newest chunk, and where to find free chunks."""

    pool: NDArray[np.uint32]
    ends: NDArray[np.int64]
    free: NDArray[np.int64]
    reserve: int  # The most chunks that one step can need.


def new_calendar(last_step: int, entries_a_step: int) -> Calendar:
    """Return an empty calendar, to which one step adds at most the given number of entries."""
    buckets = LANES * (last_step + 1)
    reserve = _reserve(buckets, entries_a_step)
    pool = np.empty(2 * (reserve + 1) * CHUNK, np.uint32)
    return Calendar(pool, np.zeros(buckets, np.int64), np.array([0, 1, 0]), reserve)


def for_busier_steps(calendar: Calendar, entries_a_step: int) -> Calendar:
    """Return a calendar with the same entries, to which one step may add more."""
    return with_room(calendar._replace(reserve=_reserve(len(calendar.ends), entries_a_step)))


def _reserve(buckets: int, entries_a_step: int) -> int:
    return min(entries_a_step, entries_a_step // (CHUNK - 1) + buckets) + 1


def with_room(calendar: Calendar) -> Calendar:
    """Return the calendar, or a copy with a larger pool if it might not last one more step."""
    if has_room.py_func(calendar):  # type: ignore[attr-defined]
        return calendar
    pool = np.empty(max(2 * len(calendar.pool), len(calendar.pool) + calendar.reserve * CHUNK), np.uint32)
    used = calendar.free[_UNTOUCHED] * CHUNK
    pool[:used] = calendar.pool[:used]
    return calendar._replace(pool=pool)


@inlined
def has_room(calendar: Calendar) -> bool:
    """Say whether the pool is sure to last one more step."""
    free = calendar.free
    return len(calendar.pool) // CHUNK - free[_UNTOUCHED] + free[_SPARE_COUNT] >= calendar.reserve


@inlined
def bucket_of(step: int, lane: int) -> int:
    """Return the bucket for what is due in a step and a lane."""
    return LANES * signed(step) + lane


@inlined
def is_empty(calendar: Calendar, bucket: int) -> bool:
    """Say whether a bucket holds no site."""
    return calendar.ends[bucket] == 0


@inlined
def file(calendar: Calendar, bucket: int, site: int) -> None:
    """Add a site. A bucket beyond the calendar's end will never be due, and is skipped."""
    if bucket >= len(calendar.ends):
        return
    position = calendar.ends[unsigned(bucket)]
    if position & (CHUNK - 1) == 0:  # The bucket has no chunk, or a full one.
        start = _free_chunk(calendar) * CHUNK
        calendar.pool[start] = position // CHUNK
        position = start + 1
    calendar.pool[unsigned(position)] = site
    calendar.ends[unsigned(bucket)] = position + 1


@inlined
def newest(calendar: Calendar, bucket: int) -> tuple[int, int]:
    """Return the places at which the sites of a bucket's newest chunk start and end."""
    end = calendar.ends[bucket]
    return (end - 1) // CHUNK * CHUNK + 1, end


@inlined
def older(calendar: Calendar, start: int) -> tuple[int, int]:
    """Return the same for the chunk before the one with some start. If there is none, it ends at 0."""
    end = signed(calendar.pool[start - 1]) * CHUNK
    return end - CHUNK + 1, end


@inlined
def distance_to_older(calendar: Calendar, start: int) -> int:
    """Return what takes a place in the chunk with some start to the same place in the next older one, if any."""
    older_start, older_end = older(calendar, start)
    if older_end == 0:
        return 0
    return older_start - start


@inlined
def site_at(calendar: Calendar, place: int) -> int:
    """Return the site at a place in a chunk."""
    return signed(calendar.pool[unsigned(place)])


@inlined
def drop_newest(calendar: Calendar, bucket: int) -> None:
    """Free the newest chunk of a bucket."""
    chunk = (calendar.ends[bucket] - 1) // CHUNK
    calendar.ends[bucket] = signed(calendar.pool[chunk * CHUNK]) * CHUNK
    calendar.pool[chunk * CHUNK] = calendar.free[_SPARE]
    calendar.free[_SPARE] = chunk
    calendar.free[_SPARE_COUNT] += 1


@outlined
def _free_chunk(calendar: Calendar) -> int:
    free = calendar.free
    chunk = free[_SPARE]
    if chunk:
        free[_SPARE] = calendar.pool[chunk * CHUNK]
        free[_SPARE_COUNT] -= 1
        return chunk
    free[_UNTOUCHED] += 1
    return free[_UNTOUCHED] - 1
