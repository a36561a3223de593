"""The terms of the equations that hold in any one population of hosts, whoever infects it.

`y` and `rates` begin with that population's classes, which `p.S`, `p.E`, `p.I` and `p.C` find by the serotypes had,
a bit mask, and the serotype carried. numba compiles these functions with the equations that call them.
"""

from typing import Any

import numpy as np


def move(rates: Any, y: Any, source: int, target: int, rate: Any) -> None:
    """Let those of one class enter another."""
    if source != target:  # A phase that is skipped shares the place of the next.
        rates[source] -= rate * y[source]
        rates[target] += rate * y[source]


def season(t: float, p: Any) -> Any:
    """Return the factor on all transmission."""
    return 1 + p.amplitude * np.cos(2 * np.pi * (t - p.peak) / p.period)


def living(y: Any, p: Any) -> Any:
    """Return the hosts who are alive."""
    total = 0 * y[0]  # Real or complex as the classes are, since numba gives a variable one type.
    for host in range(p.host_classes):
        total += y[host]
    return total


def infectiousness(p: Any, had: int, serotype: int) -> float:
    """Return the factor by which an infectious host transmits more than in a first infection."""
    return 1.0 if had == 1 << serotype else p.ade_infectiousness[serotype]


def add_births_and_deaths(rates: Any, y: Any, p: Any, sites: float) -> None:
    """Replace hosts by naive ones, at each of so many sites, be it empty or not."""
    for host in range(p.host_classes):
        rates[host] -= p.mu_h * y[host]
    rates[p.S[0]] += p.mu_h * sites


def add_infections(rates: Any, y: Any, p: Any, serotype: int, force: Any) -> None:
    """Expose hosts to imports and to a force of infection, and take them from there to the end of cross-immunity."""
    S, E, I, C = p.S, p.E, p.I, p.C
    bit = 1 << serotype
    histories = 1 << p.serotypes
    for had in range(histories):
        if had & bit:
            move(rates, y, E[had, serotype], I[had, serotype], p.sigma_h)
            move(rates, y, I[had, serotype], C[had, serotype], p.gamma_h * (1 - p.fatality))
            rates[I[had, serotype]] -= p.gamma_h * p.fatality * y[I[had, serotype]]
            move(rates, y, C[had, serotype], S[had], p.alpha)
    susceptible_histories = 1 if p.w == np.inf else histories
    for had in range(susceptible_histories):
        exposure = force * (p.ade_susceptibility[serotype] if had & ~bit else 1.0) + p.imports[serotype]
        if had & bit:
            move(rates, y, S[had], E[had, serotype], exposure * p.reinfection)
            if p.boosting:
                move(rates, y, S[had], C[had, serotype], exposure * (1 - p.reinfection))
        else:
            move(rates, y, S[had], E[had | bit, serotype], exposure)


def add_waning(rates: Any, y: Any, p: Any) -> None:
    """End lasting immunity."""
    for had in range(1, 1 << p.serotypes):
        move(rates, y, p.S[had], p.S[0], p.w)


def add_vector_infections(rates: Any, y: Any, p: Any, serotype: int, force: Any) -> None:
    """Infect vectors, which `p.Sv`, `p.Ev` and `p.Iv` find, and replace them when they die."""
    move(rates, y, p.Sv, p.Ev[serotype], force)
    if p.sigma_v < np.inf:
        move(rates, y, p.Ev[serotype], p.Iv[serotype], p.sigma_v)
        move(rates, y, p.Ev[serotype], p.Sv, p.mu_v)
    move(rates, y, p.Iv[serotype], p.Sv, (p.gamma_v + p.mu_v) * (1 - p.vertical))
