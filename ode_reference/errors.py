"""The error of an analysis that has no answer."""

from typing import Any

from abm.errors import InputError
from abm.scenario import Domain


class AnalysisError(InputError):
    """What was asked for does not exist for this model, or the search for it did not converge."""


def checked(name: str, value: Any, domain: Domain) -> Any:
    """Return an argument in its standard form, or raise an error that names it."""
    try:
        return domain.check(value)
    except ValueError as error:
        raise InputError(f"{name} {error}.") from None
