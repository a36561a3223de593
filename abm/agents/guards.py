"""What may be assigned to an agent. Each check returns the value to store."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from abm.agents.idle_vectors import end_of_present_life
from abm.agents.protocols import Agent
from abm.agents.town import ON_A_HOST, ON_A_VECTOR
from abm.agents.watched import Watched, WatchedDict, WatchedSet
from abm.agents.wiring import FIXED_SITES
from abm.biology import CARRYING, NEVER, Origin, Phase, as_phase
from abm.errors import InputError, report
from abm.scenario import shown
from abm.user_objects import is_ours

Checks = Mapping[str, Callable[[Any, str, Any], Any]]
"""By attribute, a function of the agent, the name and the value."""

_NUMBERS = (int, float, Real)  # Real alone is slow to check.
_FIXED = ("site", "cell", "model")
_IN_A_TOWN = {*ON_A_HOST, *ON_A_VECTOR}


class History(WatchedSet):
    """A host's `had`."""

    __slots__ = ()

    @classmethod
    def checked(cls, host: Agent, serotypes: Any) -> "History":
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
        self.owner.model.internals.edits.note(self.owner, "ade_multiplier")


class States(WatchedDict):
    """A host's `state`."""

    __slots__ = ()
    ADVICE = "host.state follows from its phase, serotype and had. Set those, or call infect(serotype) or forget()."

    @classmethod
    def shown_by(cls, host: Any) -> "States":
        """Return those of a host."""
        serotypes = host.model.serotypes
        if host.phase is Phase.DEAD:
            return cls.of(host, dict.fromkeys(serotypes, "dead"))
        states = {serotype: "recovered" if serotype in host.had else "susceptible" for serotype in serotypes}
        if host.phase is not Phase.SUSCEPTIBLE and host.serotype:
            states[host.serotype] = host.phase.name.lower()
        return cls.of(host, states)

    def changed(self, before: dict[int, str]) -> None:
        """Refuse another state for a serotype."""
        if any(self.get(serotype, state) != state for serotype, state in before.items()):
            raise InputError(self.ADVICE)


def known_serotype(agent: Agent, value: Any) -> int:
    """Return one of the model's serotypes."""
    if value not in agent.model.serotypes:
        raise InputError(f"There is no serotype {shown(value)}. This model has 1 to {len(agent.model.serotypes)}.")
    return int(value)


def checked_infection(host: Any, value: Any) -> int:
    """Return the serotype that a host is to be infected with, and tell a user who repeats one by hand."""
    serotype = known_serotype(host, value)
    if serotype in host.had and not host.model.internals.journal.is_stepping:
        report("infect", ["A host that had had the serotype got it again, which counts as a further infection."])
    return serotype


def store_history(host: Any, had: Any) -> None:
    """Give a host a `had` that tells it of edits."""
    if not hasattr(host, "had") or had is not host.had:
        object.__setattr__(host, "had", History.checked(host, had))


def checked_return(agent: Agent, method: str, value: float, most: float = math.inf) -> float:
    """Return what a method that a user may override has returned, if it is a number from 0 to `most`."""
    if value is None or not 0 <= value <= most:
        expected = "a number from 0 up" if most == math.inf else f"a number from 0 to {most:,}"
        raise InputError(f"{type(agent).__name__}.{method} returned {shown(value)}, but must return {expected}.")
    return value


def _host_phase(host: Any, name: str, value: Any) -> Phase:
    """Also keep the rest of the host in step with the phase."""
    phase = as_phase(value)
    if not hasattr(host, "phase"):
        return phase
    was_dead = host.phase is Phase.DEAD
    if phase is Phase.DEAD:
        if host.had or host.serotype:
            host.forget()
    elif was_dead and not host.model.internals.journal.is_stepping:
        report("model.hosts", ["A host that had died was brought back to life. Skip those whose phase is dead."])
    _fit_timer_to(host, phase)
    return phase


def _vector_phase(vector: Any, name: str, value: Any) -> Phase:
    """Also keep the rest of the vector in step with the phase."""
    phase = as_phase(value)
    if not hasattr(vector, "phase"):
        return phase
    model = vector.model
    if phase is Phase.SUSCEPTIBLE:
        object.__setattr__(vector, "serotype", 0)
        if model.internals.town:
            object.__setattr__(vector, "place", vector.home)
            object.__setattr__(vector, "carries_wolbachia", False)
    elif phase not in CARRYING:
        raise InputError(f"A vector is never {phase.name.lower()}. replace() puts a newborn in its place.")
    elif vector.phase is Phase.SUSCEPTIBLE:
        may_be_of_an_earlier_life = vector.dies < model.now or not model.internals.journal.is_stepping
        if may_be_of_an_earlier_life:
            object.__setattr__(vector, "dies", end_of_present_life(vector, Origin.SEED))
    _fit_timer_to(vector, phase)
    return phase


def _fit_timer_to(agent: Any, phase: Phase) -> None:
    if phase not in CARRYING:
        object.__setattr__(agent, "infection_timer", 0)
    elif agent.infection_timer <= 0:
        object.__setattr__(agent, "infection_timer", math.inf)  # Unless it is given one, a subclass ends it.


def _history(host: Any, name: str, value: Any) -> Any:
    """Also let the antibodies follow."""
    if value is not host.had:
        store_history(host, value)
        host.remember(host.had)
    return host.had


def _serotype(agent: Agent, name: str, value: Any) -> int:
    return 0 if value == 0 else known_serotype(agent, value)


def _timer(agent: Agent, name: str, value: Any) -> Any:
    if not isinstance(value, _NUMBERS) or math.isnan(value):
        raise InputError(f"{name} counts steps, and cannot be {shown(value)}. For no end, use math.inf.")
    return value


def _step(agent: Agent, name: str, value: Any) -> int:
    return math.ceil(max(-NEVER, min(_timer(agent, name, value), NEVER)))


def _multipliers(agent: Agent, name: str, value: Any) -> Multipliers:
    is_complete = isinstance(value, Mapping) and len(value) == len(agent.model.serotypes)
    if not (is_complete and all(value.get(serotype, -1) >= 0 for serotype in agent.model.serotypes)):
        raise InputError(f"{name} needs a number from 0 up for each serotype, as in {{1: 2.0, ...}}: {shown(value)}.")
    return Multipliers.of(agent, value)


def _flag(agent: Agent, name: str, value: Any) -> bool:
    return bool(value)


def _maternal_antibodies(host: Agent, name: str, value: Any) -> bool:
    if value and not host.model.parameters.host.maternal:
        raise InputError(f"{name} would do nothing, since the scenario has no host.maternal.")
    return bool(value)


def _checked_in_a_town(agent: Any, name: str, value: Any) -> Any:
    engine = agent.model.internals
    is_host = engine.is_host[engine.town.usual_site(agent.site)]
    if name not in (ON_A_HOST if is_host else ON_A_VECTOR):
        raise InputError(
            f"Only a {'vector' if is_host else 'host'} has {name}, so setting it here would change nothing."
        )
    if name in ("home", "day_place"):
        if value != getattr(agent, name):
            raise InputError(
                f"An agent's {name} cannot change. The town's tables set it, and `dengue-abm town` writes those to be "
                "edited. To keep an infectious host at home, set its stays_home."
            )
        return getattr(agent, name)
    if name == "carries_wolbachia" and value and agent.phase is Phase.SUSCEPTIBLE:
        raise InputError(
            "Whether a vector carries Wolbachia is drawn when it is infected, so call infect(serotype) first. "
            'To add carriers to a place, use the intervention "release".'
        )
    if name != "place":
        return bool(value)
    place = engine.wiring.site(value)
    if place != agent.home and agent.phase is Phase.SUSCEPTIBLE:
        raise InputError("A vector that carries nothing is always at its home. Call infect(serotype) before moving it.")
    return place


_COMMON_CHECKS: Checks = {"serotype": _serotype, "infection_timer": _timer, "dies": _step, "enhanced": _flag}
VECTOR_CHECKS: Checks = {"phase": _vector_phase, **_COMMON_CHECKS}
HOST_CHECKS: Checks = {
    "phase": _host_phase,
    **_COMMON_CHECKS,
    "had": _history,
    "immunity_timer": _timer,
    "born": _step,
    "maternal_antibodies": _maternal_antibodies,
    "ade_multiplier": _multipliers,
}
WATCHED: dict[str, type[Watched]] = {"had": History, "ade_multiplier": Multipliers}


def checked_assignment(agent: Any, name: str, value: Any, checks: Checks) -> Any:
    """Return what to store for an assignment to an agent, of which its model takes note."""
    if name in checks:
        value = checks[name](agent, name, value)
        agent.model.internals.edits.note(agent, name)
    elif name in HOST_CHECKS:
        if is_ours(type(agent)):  # A subclass of Vector is free to use the name.
            raise InputError(f"Only a host has {name}, so setting it on a vector would change nothing.")
    elif name in _IN_A_TOWN and hasattr(agent, "model") and agent.model.internals.town:
        value = _checked_in_a_town(agent, name, value)
        agent.model.internals.edits.note(agent, name)
    elif name in _FIXED:
        if getattr(agent, name, None) not in (None, value):
            raise InputError(f"agent.{name} cannot change. {FIXED_SITES}")
    elif callable(value) and callable(getattr(type(agent), name, None)):
        agent.model.internals.own_rules.note_patch(name)
    return value
