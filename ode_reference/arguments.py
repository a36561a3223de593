"""The check of an argument against its domain."""

from typing import Any

from abm.errors import InputError
from abm.scenario import Domain, Number

POSITIVE = Number(above=True)


def checked(name: str, value: Any, domain: Domain) -> Any:
    """Return an argument in its standard form, or raise an error that names it."""
    try:
        return domain.check(value)
    except ValueError as error:
        raise InputError(f"{name} {error}.") from None
