"""Refusing, before it starts, a run that the machine's memory cannot hold."""

import math

from abm.errors import InputError
from abm.results import Count
from abm.scenario import Duration, Scenario, mean_of, network_of, shortcut_count
from abm.stepping.free_memory import available_memory

# Bytes at the peak of a replicate, measured and rounded up.
_PER_SITE = {"numba": 24, "mesa": 4000}
_PER_SHORTCUT = {"numba": 260, "mesa": 800}
_PER_IMPORT = {"numba": 130, "mesa": 300}
_PER_SITE_TO_START = 50  # For ages, initial states and random seeds.
_PER_SITE_TO_INTERVENE = 140
_PER_SITE_OF_A_RASTER = 200
_PER_STEP = 64
_PER_PROCESS = 300_000_000  # Replicates of the Mesa engine that run at once each have a Python of their own.
_MOST_STORED_CONTACTS = 2**32 - 1


def _lives(scenario: Scenario) -> tuple[Duration, Duration]:
    return scenario.host.lifespan, scenario.vector.lifespan


def record_bytes(scenario: Scenario) -> int:
    """Return the size of one replicate's tables. A tree is guessed at one infection an agent and serotype."""
    serotypes, record = scenario.transmission.serotypes, scenario.record
    details = 40 * len(record.states) + 60 * serotypes * record.tree
    return 4 * (len(Count) + 3) * (scenario.days + 1) * serotypes + details * scenario.sites


def require_memory(scenario: Scenario, engine: str, *, kept: int = 0) -> int:
    """Return how many replicates fit in memory at once, beside the series of `kept` finished ones.

    Raises:
        InputError: If not even one does.
    """
    sites, shortcuts = scenario.sites, shortcut_count(scenario.sites, scenario.space.shortcuts)
    running = sites * _PER_SITE[engine] + shortcuts * _PER_SHORTCUT[engine] + 3 * record_bytes(scenario)
    if scenario.space.kind == "graph":
        running += len(network_of(scenario).edges) * _PER_SHORTCUT[engine] // (4 if engine == "numba" else 1)
    running += sites * _PER_SITE_OF_A_RASTER * (scenario.space.kind == "raster")
    running += _PER_STEP * scenario.days * scenario.steps_a_day
    running += _PER_IMPORT[engine] * round(scenario.days * sum(scenario.per_serotype("seeding.imports")))
    if scenario.initial or scenario.seeding_place == "random" or min(map(mean_of, _lives(scenario))) < math.inf:
        running += sites * _PER_SITE_TO_START
    running += sites * (_PER_SITE_TO_INTERVENE + 20 * len(scenario.interventions)) * bool(scenario.interventions)
    tables = 2 * kept * record_bytes(scenario)
    available = available_memory()
    if running + tables > available:
        if tables > running:
            cause = f"the tables of {kept:,} replicates. Lower replicates or days, or record less"
        else:
            cause = f"{sites:,} agents and {shortcuts:,} shortcuts. Make the space smaller, or record or import less"
            cause += ", or use the numba engine" * (engine == "mesa")
        raise InputError(
            f"This run needs about {(running + tables) / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"is available. Most of it is for {cause}."
        )
    if 2 * shortcuts + 6 * min(sites, 2 * shortcuts) > _MOST_STORED_CONTACTS:
        raise InputError(f"space.shortcuts asks for {shortcuts:,} shortcuts, more than the engines can index.")
    if engine == "mesa":
        return max(1, (available - tables) // (running + _PER_PROCESS))
    return (available - tables) // running
