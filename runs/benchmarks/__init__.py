"""Benchmarks. Each compares within one run, since times alone say more about a machine than about code."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.benchmarks.catalogue import BENCHMARKS, ON_REQUEST, describe_machine, load

__all__ = ["BENCHMARKS", "ON_REQUEST", "describe_machine", "load"]

__getattr__ = door(__name__)
