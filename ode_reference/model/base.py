"""The base of every ODE model."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from inspect import getattr_static
from numbers import Real
from types import SimpleNamespace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.errors import InputError, did_you_mean
from abm.scenario import Number
from ode_reference.equations.forms import Forms
from ode_reference.errors import checked
from ode_reference.model.parameter import POSITIVE, Parameter

State = NDArray[np.float64]
Initial: TypeAlias = Mapping[str, float] | pd.Series | None


class _Constants(SimpleNamespace):
    """The `p` that Python passes. A NumPy record would answer `p.size` or `p.T` with its own attribute."""

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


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
    _origin = 0.0  # The time at which solutions start.

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        """Return the rate of change of each class, given the time, the classes and the parameters.

        It is compiled by numba, and called with complex classes to take exact derivatives.
        """
        raise NotImplementedError

    def __init_subclass__(cls, **options: Any) -> None:
        """Take a number in place of an inherited parameter for its new default."""
        super().__init_subclass__(**options)
        for name, value in list(vars(cls).items()):
            inherited = getattr(super(cls, cls), name, None)
            if isinstance(inherited, Parameter) and isinstance(value, Real | tuple | list):
                parameter = replace(inherited, default=checked(f"{cls.__name__}.{name}", value, inherited.domain))
                parameter.__set_name__(cls, name)
                setattr(cls, name, parameter)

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
        from ode_reference.reproduction.number import reproduction_number

        self._refresh()
        return reproduction_number(self)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some parameters changed. It keeps any attribute that was assigned to this model."""
        changed = self._new(self._values | changes)
        vars(changed).update(self._assigned())
        return changed

    def solve(self, times: ArrayLike, initial: Initial = None, *, rtol: float = 1e-9) -> pd.DataFrame:
        """Return the classes at the given times, a row for each.

        Args:
            times: In increasing order, none negative.
            initial: Every class at time 0. The default is `start`.
            rtol: The error allowed in a step, relative to each class however small it is.
        """
        from ode_reference.dynamics.trajectories import solve

        self._refresh()
        return solve(self, times, initial, rtol)

    def equilibrium(self, initial: Initial = None) -> pd.Series:
        """Return the endemic equilibrium, stable or not. A strain that `initial` lacks stays absent.

        Raises:
            AnalysisError: If there is none.
        """
        from ode_reference.dynamics.equilibria import endemic_equilibrium

        self._refresh()
        return self._named(endemic_equilibrium(self, initial))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._values.items())})"

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the copies of the equations, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_forms"}

    def _new(self, values: Mapping[str, Any]) -> Self:
        return type(self)(**values)

    def _assigned(self) -> dict[str, Any]:
        """Return the public attributes that a new model with the same parameters would not have."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        if not public:
            return {}
        new = self._new(self._values)
        return {name: value for name, value in public.items() if not _has_own(new, name, value)}

    def _refresh(self) -> None:
        """Begin an analysis: the attributes, and whatever the equations read, may have changed since the last."""
        vars(self).pop("_forms", None)
        self._check()
        self._check_roles()

    def _check_roles(self) -> None:
        """Refuse a role that is given to a class or a parameter that the model lacks."""
        model, classes = type(self).__name__, self.classes
        if hidden := [name for name in self._values if not isinstance(getattr(type(self), name, None), Parameter)]:
            raise InputError(f"{model}.{hidden[0]} is no longer a Parameter. Use model.replace({hidden[0]}=...).")
        if "prevalence" not in self._values and not set(np.ravel(self.prevalence)) <= set(classes):
            raise InputError(f"{model}.prevalence must name some of its classes: {', '.join(classes)}.")
        for strain in filter(None, self.strains):
            if not set(np.ravel(strain)) <= set(classes) or not set(np.ravel(strain)) & set(self.infected):
                raise InputError(f"{model}.strains must be groups of its infected classes: {', '.join(self.infected)}.")
        if "forcing" not in self._values and self.forcing not in (None, *self._values):
            raise InputError(f"{model}.forcing must name one of its parameters: {', '.join(self._values)}.")
        if self.forcing is not None:
            checked(f"{model}.forcing_period", self.forcing_period, POSITIVE)
        checked(f"{model}.window", self.window, POSITIVE)
        checked(f"{model}.transient", self.transient, Number())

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
        return isinstance(self.forcing, str) and self._values[self.forcing] != 0

    def _constants(self) -> dict[str, Any]:
        """Return what `equations` finds in `p`."""
        return self._values

    @cached_property
    def _record(self) -> Any:
        constants = {name: np.asarray(value) * 1 for name, value in self._constants().items()}  # Flags become 0 or 1.
        layout = np.dtype([(name, value.dtype, value.shape) for name, value in constants.items()])
        return np.rec.array([tuple(constants.values())], dtype=layout)

    @cached_property
    def _p(self) -> _Constants:
        return _Constants(**{name: self._record[name][0] for name in self._record.dtype.names})

    @cached_property
    def _forms(self) -> Forms:
        equations = vars(self).get("equations", type(self).equations)
        return Forms(equations, is_built_in=self._is_built_in())

    def _is_built_in(self) -> bool:
        """Say whether the equations, and what is declared about them, are those of one of our own models."""
        ours = [base for base in type(self).__mro__ if base.__module__.startswith("ode_reference.models.")]
        names = ("equations", "infected", "transmission", "forcing", "forcing_period")
        return bool(ours) and all(getattr_static(self, name) is getattr_static(ours[0], name) for name in names)

    def _rates(self, y: NDArray[Any], t: float | None = None) -> NDArray[Any]:
        equations = self._forms.complex if y.dtype.kind == "c" else self._forms.real
        rates = np.array(equations(np.float64(self._origin if t is None else t), y, self._p))
        if rates.shape != y.shape:
            raise InputError(f"{type(self).__name__}.equations returns {rates.size} rates for {y.size} classes.")
        return rates

    def _in_phase(self, time: float) -> float:
        """Return the first whole forcing period from some time on, or that time if there is no forcing."""
        if not self._is_forced:
            return time
        return float(np.ceil(time / self.forcing_period - 1e-9) * self.forcing_period)

    def _since(self, time: float) -> Self:
        """Return the model as it is from some time on, when a campaign or another passing change may be over."""
        if not self._forms.may_hide_time:
            return self
        later = copy(self)
        later._origin = time
        later._forms = self._forms
        return later

    def _zeroed(self, names: Sequence[str]) -> Self:
        """Return a copy with some parameters at 0, even if their domains leave that out."""
        zeroed = copy(self)
        zeroed._forms = self._forms
        zeroed._values = self._values | dict.fromkeys(names, 0.0)
        for name in names:
            if isinstance(self._values[name], tuple):
                zeroed._values[name] = (0.0,) * len(self._values[name])
        vars(zeroed).pop("_record", None)
        vars(zeroed).pop("_p", None)
        return zeroed

    def _jumps(self) -> list[float]:
        """Return the times, in order, at which `_jump` changes the state."""
        return []

    def _without_jumps(self) -> Self:
        return self

    def _jump(self, t: float, y: State) -> State:
        return y

    def _naive(self) -> State:
        """Return a population that has never met the infection. Only built-in models are asked."""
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


def _has_own(model: Model, name: str, value: Any) -> bool:
    """Say whether a model makes such an attribute for itself, so that it may follow from the parameters."""
    own = getattr(model, name, None)
    if name not in vars(model):
        return False
    if type(own) is type(value) and type(own).__eq__ is object.__eq__ and not callable(own):
        return True  # Such objects cannot be compared.
    if callable(own) and callable(value):
        return getattr(own, "__code__", own) == getattr(value, "__code__", value)
    try:
        return bool(np.all(own == value))
    except ValueError:  # They are arrays of different shapes, or hold arrays.
        return repr(own) == repr(value)
