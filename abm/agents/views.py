"""The lists and dicts that a Mesa model shows, and what an edit to one of them does."""

from collections.abc import Mapping
from typing import Any

from abm.agents.protocols import Model
from abm.agents.watched import WatchedDict, WatchedList
from abm.agents.wiring import FIXED_SITES
from abm.errors import InputError

BY_SEROTYPE = ("to_host", "to_vector", "ade_susceptibility", "ade_infectiousness")


class Roster(WatchedList):
    """`model.hosts` or `model.vectors`. The model keeps a list of its own, so this one may be shuffled."""

    __slots__ = ()

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice):
            super().__setitem__(index, value)
        else:
            list.__setitem__(self, index, value)  # Without a copy for each swap of a shuffle.

    def changed(self, before: list[Any]) -> None:
        """Refuse to gain or lose an agent."""
        if len(self) != len(before):
            raise InputError(FIXED_SITES)


class BySerotype(WatchedDict):
    """One of the keys under `transmission`, as the agents read it. Its owner is the model and the key's name."""

    __slots__ = ()

    def changed(self, before: dict[int, float]) -> None:
        """Change the parameters to match."""
        model, name = self.owner
        edits = {
            serotype: self.get(serotype) for serotype in {*self, *before} if self.get(serotype) != before.get(serotype)
        }
        set_by_serotype(model, name, getattr(model, name) | edits)


def set_by_serotype(model: Model, name: str, value: Any) -> None:
    """Change a key under `transmission` to a dict by serotype, or to anything that the key takes."""
    if isinstance(value, Mapping):
        if set(value) != set(model.serotypes):
            raise InputError(f"model.{name} needs a number for each serotype from 1 to {len(model.serotypes)}.")
        value = [value[serotype] for serotype in model.serotypes]
    model.parameters = model.parameters.replace({f"transmission.{name}": value})
