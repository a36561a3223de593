"""What may be assigned to an agent. Each check returns the value to store."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from abm.agents.watched import WatchedDict, WatchedSet
from abm.agents.wiring import FIXED_SITES
from abm.biology import CARRYING, NEVER, Phase, as_phase, current_life_end
from abm.errors import InputError, report
from abm.scenario import shown
from abm.user_objects import is_ours

if TYPE_CHECKING:
    from abm.agents.carrier import Carrier

_HOSTS_ONLY = ("had", "immunity_timer", "ade_multiplier", "born")
_NUMBERS = (int, float, Real)  # Real alone is slow to check.
_FIXED = ("site", "cell", "model")


class History(WatchedSet):
    """A host's `had`."""

    __slots__ = ()

    @classmethod
    def checked(cls, host: "Carrier", serotypes: Any) -> "History":
        """Return one for a host."""
        if not isinstance(serotypes, Iterable):
            raise InputError(f"had is a set of serotypes, such as {{1}}, and not {shown(serotypes)}.")
        return cls.of(host, [known_serotype(host, each) for each in serotypes])

    def changed(self, before: set[int]) -> None:
        """Let the antibodies follow."""
        self.checked(self.owner, self)
        if self.owner.had is self:
            self.owner.remember(self)


class Multipliers(WatchedDict):
    """A host's `ade_multiplier`."""

    __slots__ = ()

    def changed(self, before: dict[int, float]) -> None:
        """Check it as if it were assigned."""
        _multipliers(self.owner, "ade_multiplier", self)
        self.owner.model._edits.note(self.owner, "ade_multiplier")


class States(WatchedDict):
    """A host's `state`."""

    __slots__ = ()
    ADVICE = "host.state follows from its phase, serotype and had. Set those, or call infect(serotype) or forget()."

    def changed(self, before: dict[int, str]) -> None:
        """Refuse another state for a serotype."""
        if any(self.get(serotype, state) != state for serotype, state in before.items()):
            raise InputError(self.ADVICE)


def known_serotype(agent: "Carrier", value: Any) -> int:
    """Return one of the model's serotypes."""
    if value not in agent.model.serotypes:
        raise InputError(f"There is no serotype {shown(value)}. This model has 1 to {len(agent.model.serotypes)}.")
    return int(value)


def share(agent: "Carrier", method: str, value: float, most: float = 1.0) -> float:
    """Return what a method that a user may override has returned, if it is a number from 0 to `most`."""
    if value is None or not 0 <= value <= most:
        expected = "a number from 0 to 1" if most == 1 else "a number from 0 up"
        raise InputError(f"{type(agent).__name__}.{method} returned {shown(value)}, but must return {expected}.")
    return value


def _phase(agent: Any, name: str, value: Any) -> Phase:
    """Also keep the rest of the agent in step with the phase."""
    phase = value if type(value) is Phase else as_phase(value)
    model, old = agent.model, getattr(agent, "phase", None)
    if old is None:
        return phase
    if agent._is_host:
        if phase is Phase.DEAD and (agent.had or agent.serotype):
            agent.forget()
        if old is Phase.DEAD and phase is not Phase.DEAD and not model._is_stepping:
            report("model.hosts", ["A host that had died was brought back to life. Skip those whose phase is dead."])
    elif phase is Phase.SUSCEPTIBLE:
        object.__setattr__(agent, "serotype", 0)
    elif phase not in CARRYING:
        raise InputError(f"A vector is never {phase.name.lower()}. replace() puts a newborn in its place.")
    elif old is Phase.SUSCEPTIBLE and (agent.dies < model.now or not model._is_stepping):
        object.__setattr__(agent, "dies", current_life_end(model.laws, model.key, agent.site, agent.dies, model.now))
    if phase not in CARRYING:
        object.__setattr__(agent, "infection_timer", 0)
    elif agent.infection_timer <= 0:
        object.__setattr__(agent, "infection_timer", math.inf)  # Unless it is given one, a subclass ends it.
    return phase


def _serotype(agent: "Carrier", name: str, value: Any) -> int:
    return 0 if value == 0 else known_serotype(agent, value)


def _timer(agent: "Carrier", name: str, value: Any) -> Any:
    if not isinstance(value, _NUMBERS) or math.isnan(value):
        raise InputError(f"{name} counts steps, and cannot be {shown(value)}. For no end, use math.inf.")
    return value


def _step(agent: "Carrier", name: str, value: Any) -> int:
    return math.ceil(max(-NEVER, min(_timer(agent, name, value), NEVER)))


def _multipliers(agent: "Carrier", name: str, value: Any) -> Multipliers:
    is_complete = isinstance(value, Mapping) and len(value) == len(agent.model.serotypes)
    if not (is_complete and all(value.get(serotype, -1) >= 0 for serotype in agent.model.serotypes)):
        raise InputError(f"{name} needs a number from 0 up for each serotype, as in {{1: 2.0, ...}}: {shown(value)}.")
    return Multipliers.of(agent, value)


def _flag(agent: "Carrier", name: str, value: Any) -> bool:
    return bool(value)


STATE: dict[str, Callable[[Any, str, Any], Any]] = {
    "phase": _phase,
    "serotype": _serotype,
    "infection_timer": _timer,
    "immunity_timer": _timer,
    "born": _step,
    "dies": _step,
    "ade_multiplier": _multipliers,
    "enhanced": _flag,
}


def checked(agent: "Carrier", name: str, value: Any) -> Any:
    """Return what to store for an assignment to an agent, of which its model takes note."""
    if name in _HOSTS_ONLY and not agent._is_host:
        if is_ours(type(agent)):
            raise InputError(f"Only a host has {name}, so setting it on a vector would change nothing.")
    elif check := STATE.get(name):
        value = check(agent, name, value)
        agent.model._edits.note(agent, name)
    elif name in _FIXED:
        if getattr(agent, name, None) not in (None, value):
            raise InputError(f"agent.{name} cannot change. {FIXED_SITES}")
    elif callable(value) and callable(getattr(type(agent), name, None)):
        agent.model._own_rules.note_patch(name)
    return value
