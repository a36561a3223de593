"""The error that tells a table from something else."""

from abm.errors import InputError


class NoDatesError(InputError):
    """A table has no dates at all, so it may be something else, such as an edge list."""


class NoSerotypesError(InputError):
    """A table of cases does not tell serotypes apart."""
