"""The base of every ODE model."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.scenario import InputError, did_you_mean
from abm.scenario.domains import Number
from ode_reference.errors import checked
from ode_reference.parameter import Parameter

State = NDArray[np.float64]
Initial: TypeAlias = Mapping[str, float] | pd.Series | None


class Model:
    """A system of ODEs for classes that cannot be negative. Keywords set parameters.

    A subclass declares each `Parameter`, the attributes below, and `equations`.

    Attributes:
        start: The default initial state. Its keys name the classes, in order, the susceptible first.
        infected: The classes that carry the infection.
        transmission: The parameter, or several, without which no host is infected. R0 follows from it.
        forcing: The parameter that is the amplitude of a periodic forcing, if there is one.
        forcing_period: The period of that forcing.
        time_unit: For labels.
        transient: The time that analyses let pass before they look.
        window: The time over which they then look, and the default length of a plotted solution.
    """

    start: Mapping[str, float]
    infected: tuple[str, ...]
    transmission: ClassVar[str | tuple[str, ...]]
    forcing: ClassVar[str | None] = None
    forcing_period: float = 1.0
    time_unit: ClassVar[str] = "days"
    transient: float = 10_000
    window: float = 1000
    _aliases: ClassVar[dict[str, str]] = {}

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        """Return the rate of change of each class, given the time, the classes and the parameters.

        It is compiled by numba, and called with complex classes to take exact derivatives.
        """
        raise NotImplementedError

    def __init__(self, **values: Any) -> None:
        declared, model = self.declared(), type(self).__name__
        self._values = {name: parameter.default for name, parameter in declared.items()}
        for given, value in values.items():
            name = self._aliases.get(given, given)
            if name not in declared:
                hint = did_you_mean(name, declared)
                raise InputError(f"{model} has no parameter {name}.{hint} It has: {', '.join(declared)}.")
            if value is not None or declared[name].default is not None:
                self._values[name] = checked(given, value, declared[name].domain)
        self._check()

    @classmethod
    def declared(cls) -> dict[str, Parameter]:
        """Return the declarations of the parameters, by name."""
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        return {name: member for name, member in members.items() if isinstance(member, Parameter)}

    @property
    def parameters(self) -> dict[str, Any]:
        """The value of each parameter."""
        return dict(self._values)

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """The names of the classes."""
        return tuple(self.start)

    @property
    def strains(self) -> Sequence[tuple[str, ...]]:
        """The infected classes, in groups that rise and fall together. A model of several strains lists them."""
        return [self.infected]

    @property
    def prevalence(self) -> tuple[str, ...]:
        """The classes whose sum the analyses follow."""
        return self.infected

    @property
    def r0(self) -> float:
        """Hosts infected by one host, at the disease-free equilibrium and without forcing."""
        from ode_reference.analysis.reproduction import reproduction_number

        return reproduction_number(self)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed."""
        return type(self)(**self._values | changes)

    def solve(self, times: ArrayLike, initial: Initial = None, *, rtol: float = 1e-9) -> pd.DataFrame:
        """Return the classes at the given times, a row for each.

        Args:
            times: In increasing order, none negative.
            initial: Every class at time 0. The default is `start`.
            rtol: The error allowed in a step, relative to each class however small it is.
        """
        from ode_reference.analysis.trajectories import solve

        return solve(self, times, initial, rtol)

    def equilibrium(self, initial: Initial = None) -> pd.Series:
        """Return the endemic equilibrium, stable or not. A strain that `initial` lacks stays absent.

        Raises:
            AnalysisError: If there is none.
        """
        from ode_reference.analysis.equilibria import endemic_equilibrium

        return self._named(endemic_equilibrium(self, initial))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._values.items())})"

    def _check(self) -> None:
        """Refuse an incomplete declaration, or parameters that do not fit together."""
        model = type(self).__name__
        for needed in ("start", "infected", "transmission"):
            if not hasattr(self, needed):
                raise InputError(f"The model {model} must declare {needed}.")
        if isinstance(self.infected, str) or not set(self.infected) <= set(self.classes):
            raise InputError(f"{model}.infected must be a tuple of some of its classes: {', '.join(self.classes)}.")

    @property
    def _is_forced(self) -> bool:
        return self.forcing is not None and self._values[self.forcing] != 0

    def _constants(self) -> dict[str, Any]:
        """Return what `equations` finds in `p`."""
        return self._values

    @cached_property
    def _record(self) -> Any:
        constants = {name: np.asarray(value) * 1 for name, value in self._constants().items()}  # Flags become 0 or 1.
        layout = np.dtype([(name, value.dtype, value.shape) for name, value in constants.items()])
        return np.rec.array([tuple(constants.values())], dtype=layout)

    def _rates(self, y: NDArray[Any], t: float = 0.0) -> NDArray[Any]:
        rates = np.array(type(self).equations(t, y, self._record[0]))
        if rates.shape != y.shape:
            raise InputError(f"{type(self).__name__}.equations returns {rates.size} rates for {y.size} classes.")
        return rates

    def _jumps(self) -> list[float]:
        """Return the times, in order, at which `_jump` changes the state."""
        return []

    def _without_jumps(self) -> Self:
        return self

    def _jump(self, t: float, y: State) -> State:
        return y

    def _naive(self) -> State:
        """Return a population that has never met the infection."""
        return np.eye(len(self.classes))[0] * sum(self.start.values())

    def _state(self, initial: Initial) -> State:
        given = dict(self.start if initial is None else initial)
        for fault, names in (
            ("has the unknown class", [name for name in given if name not in self.classes]),
            ("lacks the class", [name for name in self.classes if name not in given]),
        ):
            if names:
                raise InputError(f"The initial state {fault} {names[0]}. It needs: {', '.join(self.classes)}.")
        return np.array([checked(f"The initial {name}", given[name], Number()) for name in self.classes])

    def _named(self, y: State) -> pd.Series:
        return pd.Series(y, index=self.classes)

    def _mask(self, names: Sequence[str]) -> NDArray[np.bool_]:
        return np.isin(self.classes, names)
