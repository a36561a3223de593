"""The optional parts of the installation."""

from importlib.util import find_spec

from abm.errors import InputError


def require_extra(extra: str, module: str, need: str) -> None:
    """Say how to install an extra, unless its module is there. `need` says what needs it."""
    if find_spec(module) is None:
        raise InputError(f'{need}. In the project\'s folder, run: pip install ".[{extra}]"')
