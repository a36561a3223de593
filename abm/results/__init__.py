"""The tables of a simulation, and the run folder on disk."""

from abm.results.results import Results

__all__ = ["Results"]
