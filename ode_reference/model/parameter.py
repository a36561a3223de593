"""The declaration of a model's parameter."""

from dataclasses import dataclass, field
from typing import Any

from abm.scenario import Domain, Number


@dataclass
class Parameter:
    """A parameter, declared in the body of a `Model`. On an instance it reads as its value.

    Args:
        default: The value when none is given. None leaves the model to say what that means.
        meaning: A few words on what it is.
        unit: Such as "per day".
        domain: The values allowed, such as `Number(0, 1)`; by default any number from 0.
    """

    default: Any
    meaning: str = ""
    unit: str = ""
    domain: Domain = field(default_factory=Number)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, model: Any, owner: type) -> Any:
        return self if model is None else model.internals.values[self.name]

    def __set__(self, model: Any, value: Any) -> None:
        raise AttributeError(f"A model is frozen. Use model.replace({self.name}={value!r}).")
