"""Whether a model's equations stand still, or repeat with its declared forcing."""

import numpy as np

from ode_reference.equations.system import System
from ode_reference.equations.timeline import Timeline, just_after
from ode_reference.errors import AnalysisError


def first_change(system: System) -> float | None:
    """Return a time at which the equations differ from what they are at first, if there is one."""
    if not system.forms.may_hide_time:
        return None
    timeline = Timeline(system)
    first = timeline.rates(just_after(system.origin))
    for time in timeline.telling_times():
        if (abs(timeline.rates(time) - first) > 1e-13 * abs(first)).any():
            return time
    return None


def check_forcing(system: System) -> None:
    """Refuse equations that do not repeat with the declared forcing, or that change with time without one."""
    name = system.name
    if not system.is_forced:
        if first_change(system) is not None:
            raise AnalysisError(
                f"{name}.equations still depends on t after the transient. For a season, declare forcing, the name "
                "of its amplitude, and forcing_period. Any other change must be over by the end of the transient."
            )
    elif system.forms.may_hide_time and not _repeats(Timeline(system), system.forcing_period):
        raise AnalysisError(
            f"{name}.equations does not repeat after its forcing_period of {system.forcing_period:g}. "
            "Declare the period of the season, and let any other change be over by the end of the transient."
        )


def is_the_same_since(system: System, time: float, span: float) -> bool:
    """Return whether the equations are, for a span from some time, what they are from the system's origin."""
    timeline = Timeline(system)
    starts = (time, system.origin)
    delays = [later - start for start in starts for later in timeline.times_between(start, start + span)]
    one, other = (np.array([timeline.rates(start + delay) for delay in delays]) for start in starts)
    return bool((abs(one - other) <= 1e-9 * abs(other).max(axis=0)).all())


def _repeats(timeline: Timeline, period: float) -> bool:
    times = list(timeline.telling_times())
    rates = np.array([timeline.rates(time) for time in times])
    # Each is compared with its like in the first cycle, and that cycle with the second.
    origin = timeline.system.origin
    alike = [origin + (time - origin) % period if time > origin + period else time + period for time in times]
    shifted = np.array([timeline.rates(time) for time in alike])
    allowed = 1e-3 * np.ptp(rates, axis=0) + 1e-12 * abs(rates).max(axis=0)
    return bool((abs(shifted - rates) <= allowed).all())
