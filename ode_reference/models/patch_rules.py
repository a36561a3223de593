"""The terms of the equations of `MultiPatch` that join its groups and patches. numba compiles them."""

from typing import Any

import numpy as np

from ode_reference.models.serotype_rules import infectiousness, living, move


def presence(y: Any, p: Any) -> tuple[Any, Any]:
    """Return the weight of the living hosts at each patch, and by serotype that of the infectious ones."""
    weights = np.zeros(len(p.patch_start), y.dtype)
    shed = np.zeros((p.serotypes, len(p.patch_start)), y.dtype)
    for group, start in enumerate(p.group_start):
        hosts = y[start:]
        home = p.homes[group]
        about = living(hosts, p)
        for serotype in range(p.serotypes):
            shed_about = 0 * y[0]
            for had in range(1 << p.serotypes):
                if had & (1 << serotype):
                    infectious = hosts[p.I[had, serotype]]
                    at_home = infectious * p.stays_home[had]
                    about -= at_home
                    weights[home] += at_home
                    shed[serotype, home] += at_home * infectiousness(p, had, serotype)
                    shed_about += (infectious - at_home) * infectiousness(p, had, serotype)
            _spread(shed[serotype], shed_about, p.residence[group])
        _spread(weights, about, p.residence[group])
    return weights, shed


def _spread(by_patch: Any, hosts: Any, residence: Any) -> None:
    for patch in range(len(by_patch)):
        by_patch[patch] += hosts * residence[patch]


def add_present_vectors(rates: Any, y: Any, p: Any, serotype: int, force: Any) -> None:
    """Count a patch's infected vectors again, as those that are there now. `y` begins with its classes.

    Death does not depend on the place, so neither count needs to know the other's parts.
    """
    latent = p.Ev_at[serotype]
    infectious = p.Iv_at[serotype]
    rates[latent] += force * y[p.Sv]
    if p.sigma_v < np.inf:
        move(rates, y, latent, infectious, p.sigma_v)
        rates[latent] -= p.mu_v * y[latent]
    successors = p.vertical * y[p.Iv[serotype]]  # They are born where their parents were.
    rates[infectious] += (p.gamma_v + p.mu_v) * (successors - y[infectious])


def add_flights(rates: Any, y: Any, p: Any) -> None:
    """Move infected vectors between patches."""
    for origin, here in enumerate(p.patch_start):
        for target, there in enumerate(p.patch_start):
            rate = p.flights[origin, target]
            if rate > 0:
                for place in range(p.Ev_at[0], p.Iv_at[p.serotypes - 1] + 1):
                    move(rates, y, here + place, there + place, rate)
