"""The base of every ODE model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from inspect import getattr_static
from numbers import Real
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.errors import InputError, did_you_mean
from abm.scenario import checked
from ode_reference.dynamics import endemic_equilibrium, solve
from ode_reference.equations import Forms, Function, Initial, Jump, State, System
from ode_reference.model.assigned import has_own
from ode_reference.model.parameter import Parameter
from ode_reference.model.roles import check_roles
from ode_reference.reproduction import reproduction_number

_BUILT_IN = "ode_reference.models."
_TRUSTED = ("equations", "infected", "transmission", "forcing", "forcing_period")  # What is known of built-in models.

Curves = dict[str, list[str]]
"""By its label, the classes that each curve adds up."""


class Internals(NamedTuple):
    """What this project's own code needs of a `Model`. It is apart, so that every other name is free for users.

    Attributes:
        values: The value of each parameter.
        system: Gives the model's `System`, after checking what it declares.
        unchecked_system: The same without the check, for a variant of a model that has passed it.
        described: Gives a solution the `attrs` from which it can be drawn without its model.
    """

    values: Mapping[str, Any]
    system: Callable[[], System]
    unchecked_system: Callable[[], System]
    described: Callable[[pd.DataFrame], pd.DataFrame]


class Model:
    """A system of ODEs for classes that cannot be negative. Keywords set parameters.

    A subclass declares each `Parameter`, the attributes below, and `equations`.

    Attributes:
        start: The default initial state. Its keys name the classes, in order, each population's susceptible first.
        infected: The classes that carry the infection.
        transmission: The parameter, or several, without which no host is infected. R0 follows from it.
        infected_vectors: The infected classes that are not hosts. Needed only where `r0` asks for it.
        forcing: The parameter that is the amplitude of a periodic forcing, if there is one.
        forcing_period: The period of that forcing.
        time_unit: For labels.
        transient: The time that analyses let pass before they look.
        window: The time over which they then look, and the default length of a plotted solution.
    """

    start: Mapping[str, float]
    infected: tuple[str, ...]
    transmission: ClassVar[str | tuple[str, ...]]
    infected_vectors: tuple[str, ...] | None = None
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

    def __init_subclass__(cls, **options: Any) -> None:
        """Take a number in place of an inherited parameter for its new default."""
        super().__init_subclass__(**options)
        if "internals" in vars(cls):
            raise InputError(f"{cls.__name__}.internals needs another name, since Model uses that one.")
        for name, value in list(vars(cls).items()):
            inherited = getattr(super(cls, cls), name, None)
            if isinstance(inherited, Parameter) and isinstance(value, Real | tuple | list):
                parameter = replace(inherited, default=checked(f"{cls.__name__}.{name}", value, inherited.domain))
                parameter.__set_name__(cls, name)
                setattr(cls, name, parameter)

    def __init__(self, **values: Any) -> None:
        declared = self.declared()
        model = type(self).__name__
        self._values = {name: parameter.default for name, parameter in declared.items()}
        for given, value in values.items():
            name = self._aliases.get(given, given)
            if name not in declared:
                hint = did_you_mean(name, declared)
                raise InputError(f"{model} has no parameter {name}.{hint} It has: {', '.join(declared)}.")
            is_left_open = value is None and declared[name].default is None
            if not is_left_open:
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

    @property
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
        return reproduction_number(self._checked_system())

    @property
    def internals(self) -> Internals:
        """No part of the public surface."""
        return Internals(self._values, self._checked_system, self._unchecked_system, self._described)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed. It keeps any attribute that was assigned to this model."""
        changed = self._new(self._values | changes)
        vars(changed).update(self._assigned())  # Not by setattr, which a subclass may have given another meaning.
        return changed

    def solve(self, times: ArrayLike, initial: Initial = None, *, rtol: float = 1e-9) -> pd.DataFrame:
        """Return the classes at the given times, a row for each.

        Args:
            times: In increasing order, none negative.
            initial: Every class at time 0. The default is `start`.
            rtol: The error allowed in a step, relative to each class however small it is.
        """
        return self._described(solve(self._checked_system(), times, initial, rtol))

    def equilibrium(self, initial: Initial = None) -> pd.Series:
        """Return the endemic equilibrium, stable or not. A strain that `initial` lacks stays absent.

        Raises:
            AnalysisError: If there is none.
        """
        system = self._checked_system()
        return system.named(endemic_equilibrium(system, initial))

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._values.items())
        return f"{type(self).__name__}({settings})"

    def _described(self, solution: pd.DataFrame) -> pd.DataFrame:
        infected, others = self._curves()
        # Only plain data, since pandas copies attrs at every turn and writes them to Parquet.
        solution.attrs["model"] = {
            "name": type(self).__name__,
            "time_unit": self.time_unit,
            "classes": list(self.classes),
            "prevalence": list(self.prevalence),
            "by_strain": len(self.strains) > 1,
            "infected": infected,
            "others": others,
        }
        return solution

    def _curves(self) -> tuple[Curves, Curves]:
        """Return the curves of the infected, by strain if there are several, and those of the other classes."""
        groups = self.strains if len(self.strains) > 1 else [(name,) for name in self.infected]
        infected = {" + ".join(group): list(group) for group in groups}
        labels = {self.classes[0]: f"{self.classes[0]}, susceptible"}
        return infected, {labels.get(name, name): [name] for name in self.classes if name not in self.infected}

    def _new(self, values: Mapping[str, Any]) -> Self:
        return type(self)(**values)

    def _assigned(self) -> dict[str, Any]:
        """Return the public attributes that a new model with the same parameters would not have."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        if not public:
            return {}
        new = self._new(self._values)
        return {name: value for name, value in public.items() if not has_own(new, name, value)}

    def _check(self) -> None:
        """Refuse an incomplete declaration, or parameters that do not fit together."""
        model = type(self).__name__
        for needed in ("start", "infected", "transmission"):
            if not hasattr(self, needed):
                raise InputError(f"The model {model} must declare {needed}.")
        if isinstance(self.infected, str) or not set(self.infected) <= set(self.classes):
            raise InputError(f"{model}.infected must be a tuple of some of its classes: {', '.join(self.classes)}.")

    def _checked_system(self) -> System:
        self._check()
        model = type(self).__name__
        for name in self._values:
            if not isinstance(getattr(type(self), name, None), Parameter):
                raise InputError(f"{model}.{name} is no longer a Parameter. Use model.replace({name}=...).")
        system = self._unchecked_system()
        check_roles(system)
        return system

    def _unchecked_system(self) -> System:
        return System(
            name=type(self).__name__,
            parameters=self._values,
            classes=self.classes,
            start=self.start,
            infected=self.infected,
            infected_vectors=self.infected_vectors,
            strains=self.strains,
            prevalence=self.prevalence,
            transmission=self.transmission,
            forcing=self.forcing,
            forcing_period=self.forcing_period,
            transient=self.transient,
            window=self.window,
            forms=Forms(self._plain_equations(), is_built_in=self._is_built_in()),
            constants_for=self._constants,
            with_parameters=lambda values: self.replace(**values).internals.unchecked_system(),
            naive=self._naive,
            r0=lambda: self.r0,
            jumps=self._jumps(),
        )

    def _plain_equations(self) -> Function:
        """Return `equations` as a function of three arguments, even if it was not marked as a static method."""
        is_assigned = "equations" in vars(self)
        return self.equations if is_assigned else type(self).equations

    def _is_built_in(self) -> bool:
        """Say whether the equations, and what is declared about them, are those of one of our own models."""
        ours = [base for base in type(self).__mro__ if base.__module__.startswith(_BUILT_IN)]
        return bool(ours) and all(getattr_static(self, name) is getattr_static(ours[0], name) for name in _TRUSTED)

    def _constants(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return what `equations` finds in `p`, for some values of the parameters."""
        return values

    def _jumps(self) -> list[Jump]:
        """Return the sudden changes of the state, in order of time."""
        return []

    def _naive(self) -> State:
        """Return a population that has never met the infection. Only built-in models are asked."""
        naive = np.zeros(len(self.classes))
        naive[0] = sum(self.start.values())
        return naive


def system_of(model: Model) -> System:
    """Return the checked system of what a user has given for a model."""
    if isinstance(model, type) and issubclass(model, Model):
        raise InputError(f"Give a model and not its class: {model.__name__}().")
    if not isinstance(model, Model):
        raise InputError(f"Give a model, such as ode.SIRC(), and not a {type(model).__name__}.")
    return model.internals.system()
