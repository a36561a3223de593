"""Compiling, and keyed randomness."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.numerics.compiling import BITS, bits_where, compiled, inlined, outlined, prefetch, signed, unsigned
    from abm.numerics.machine_code import cached, require_compiler
    from abm.numerics.randomness import (
        ROUGH_DRAWS,
        Purpose,
        branch,
        draw,
        draws,
        draws_in_each,
        replicate_key,
        rough,
        skip,
        stream,
        uniform,
    )
    from abm.numerics.sources import source_digest, sources_changed
    from abm.numerics.watching import watching_compiler

__all__ = [
    "BITS",
    "ROUGH_DRAWS",
    "Purpose",
    "bits_where",
    "branch",
    "cached",
    "compiled",
    "draw",
    "draws",
    "draws_in_each",
    "inlined",
    "outlined",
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
    "unsigned",
    "watching_compiler",
]

__getattr__ = door(__name__)
