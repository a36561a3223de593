"""What the solver and the analyses know of a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.scenario import Number, checked
from ode_reference.equations.arrays import Mask, State
from ode_reference.equations.constants import Constants
from ode_reference.equations.forms import Forms

Initial: TypeAlias = Mapping[str, float] | pd.Series | None

_ROUNDING = 1e-9  # In periods. A time that is so little past a whole period counts as on it.


class Jump(NamedTuple):
    """A sudden change of the state, such as the arrival of a serotype."""

    time: float
    apply: Callable[[State], State]


@dataclass(frozen=True, eq=False, kw_only=True)
class System:
    """A model as it stands at the start of one analysis.

    Its attributes, and whatever its equations read, may have changed by the next, so none is kept for longer.
    The fields from `parameters` to `window` are the `Model`'s attributes of the same names.

    Attributes:
        name: The model's, for messages.
        forms: Its equations.
        constants_for: Gives what they find in `p`, from the values of the parameters.
        with_parameters: Gives the system of the same model with other values.
        naive: Gives a population that has never met the infection. Only built-in models are asked.
        r0: Gives the model's R0, which a subclass may work out in its own way.
        jumps: In order of time.
        origin: The time at which solutions start.
    """

    name: str
    parameters: dict[str, Any]
    classes: tuple[str, ...]
    start: Mapping[str, float]
    infected: tuple[str, ...]
    infected_vectors: tuple[str, ...] | None
    strains: Sequence[tuple[str, ...]]
    prevalence: tuple[str, ...]
    transmission: str | tuple[str, ...]
    forcing: str | None
    forcing_period: float
    transient: float
    window: float
    forms: Forms
    constants_for: Callable[[dict[str, Any]], dict[str, Any]]
    with_parameters: Callable[[dict[str, Any]], "System"]
    naive: Callable[[], State]
    r0: Callable[[], float]
    jumps: Sequence[Jump]
    origin: float = 0.0

    @cached_property
    def constants(self) -> Constants:
        """What the equations find in `p`."""
        return Constants(self.constants_for(self.parameters))

    @property
    def is_forced(self) -> bool:
        """Whether a declared season has an amplitude."""
        return isinstance(self.forcing, str) and self.parameters[self.forcing] != 0

    @property
    def is_infected(self) -> Mask:
        """Whether each class carries the infection."""
        return self.mask(self.infected)

    @property
    def in_prevalence(self) -> Mask:
        """Whether each class is part of the sum that the analyses follow."""
        return self.mask(self.prevalence)

    def mask(self, names: Sequence[str]) -> Mask:
        """Return whether each class is among some names."""
        return np.isin(self.classes, names)

    def names_in(self, mask: Mask) -> list[str]:
        """Return the names of the classes in a mask."""
        return np.array(self.classes)[mask].tolist()

    def state(self, initial: Initial = None) -> State:
        """Check an initial state, by default `start`, and return it in the order of the classes."""
        needs = f"It needs: {', '.join(self.classes)}."
        try:
            given = dict(self.start if initial is None else initial)
        except (TypeError, ValueError):
            raise InputError(f"The initial state must give each class by name, as a dict does. {needs}") from None
        known = set(self.classes)
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"The initial state has the unknown class {unknown[0]}. {needs}")
        if missing := [name for name in self.classes if name not in given]:
            raise InputError(f"The initial state lacks the class {missing[0]}. {needs}")
        return np.array([checked(f"The initial {name}", given[name], Number()) for name in self.classes])

    def named(self, y: State) -> pd.Series:
        """Return a state with the names of its classes."""
        return pd.Series(y, index=self.classes)

    def rates(self, y: NDArray[Any], t: float | None = None) -> NDArray[Any]:
        """Return the rates of real or complex classes, by default at the origin."""
        equations = self.forms.complex if y.dtype.kind == "c" else self.forms.real
        time = np.float64(self.origin if t is None else t)
        rates = np.array(equations(time, y, self.constants.named))
        if rates.shape != y.shape:
            raise InputError(f"{self.name}.equations returns {rates.size} rates for {y.size} classes.")
        return rates

    def in_phase(self, time: float) -> float:
        """Return the first whole forcing period from some time on, or that time if there is no forcing."""
        if not self.is_forced:
            return time
        return float(np.ceil(time / self.forcing_period - _ROUNDING) * self.forcing_period)

    def since(self, time: float) -> Self:
        """Return the system from some time on, when a campaign or another passing change may be over."""
        if not self.forms.may_hide_time:
            return self
        return replace(self, origin=time)

    def after_transient(self, transient: float | None = None) -> Self:
        """Return the system from the first whole forcing period after a transient, by default its own."""
        return self.since(self.in_phase(self.transient if transient is None else transient))

    def without_jumps(self) -> Self:
        """Return the system of the equations alone."""
        if not self.jumps:
            return self
        return replace(self, jumps=())

    def zeroed(self, names: Sequence[str]) -> Self:
        """Return the system with some parameters at 0, even if their domains leave that out."""
        zeros = {name: _zero_like(self.parameters[name]) for name in names}
        return replace(self, parameters=self.parameters | zeros)


def _zero_like(value: Any) -> float | tuple[float, ...]:
    return (0.0,) * len(value) if isinstance(value, tuple) else 0.0
