"""Compiling, and keyed randomness."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.numerics.compiling import (
        BITS,
        Repeated,
        bits_where,
        brief,
        compiled,
        count_bits,
        inlined,
        outlined,
        prefetch,
        signed,
        unsigned,
    )
    from abm.numerics.events import Poisson, count_by, event_count, event_draw, event_key, may_have_events, poisson
    from abm.numerics.machine_code import cached, require_compiler
    from abm.numerics.pairs import pack, unpack
    from abm.numerics.randomness import (
        ROUGH_DRAWS,
        Purpose,
        branch,
        draw,
        draws,
        draws_in_each,
        fill_draws,
        replicate_key,
        rough,
        skip,
        stream,
        uniform,
    )
    from abm.numerics.room import with_room_for
    from abm.numerics.sources import digest_of_sources, source_digest, sources_changed
    from abm.numerics.watching import watching_compiler

__all__ = [
    "BITS",
    "ROUGH_DRAWS",
    "Poisson",
    "Purpose",
    "Repeated",
    "bits_where",
    "branch",
    "brief",
    "cached",
    "compiled",
    "count_bits",
    "count_by",
    "digest_of_sources",
    "draw",
    "draws",
    "draws_in_each",
    "event_count",
    "event_draw",
    "event_key",
    "fill_draws",
    "inlined",
    "may_have_events",
    "outlined",
    "pack",
    "poisson",
    "prefetch",
    "replicate_key",
    "require_compiler",
    "rough",
    "signed",
    "skip",
    "source_digest",
    "sources_changed",
    "stream",
    "uniform",
    "unpack",
    "unsigned",
    "watching_compiler",
    "with_room_for",
]

__getattr__ = door(__name__)
