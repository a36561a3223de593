"""The error of an analysis that has no answer."""

from abm.errors import InputError


class AnalysisError(InputError):
    """What was asked for does not exist for this model, or the search for it did not converge."""
