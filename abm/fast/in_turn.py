"""Many small replicates in one call of the kernel, since to set one up in Python takes longer than to run it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Population, schedules, starting_populations
from abm.fast import kernel
from abm.fast.part import Part, site_arrays
from abm.fast.setting import Setting
from abm.fast.word import VECTOR, decode, encode
from abm.fast.world import NOW, TURN, Queue
from abm.interventions import Effects
from abm.numerics import replicate_key
from abm.results import Batch, Summary, empty_counts, histories_by_age
from abm.scenario import expected_imports, geography_of, has_lifespans, has_places
from abm.space import space_key_of

_MOST_SITES = 50_000  # Beyond, the time spent in Python is lost in that of a replicate.
_MOST_IMPORTS = 5000  # Of one replicate, since those of all are in memory together.


def can_run_in_turn(setting: Setting) -> bool:
    """Say whether the replicates are small, share their contacts, are in no town, and need no Python on the way."""
    scenario = setting.scenario
    calls_python = scenario.interventions or scenario.record.tree or scenario.record.states
    goes_by_age = scenario.host.maternal or scenario.initial_force is not None
    records_ages = scenario.record.ages or scenario.record.seroprevalence
    if goes_by_age or records_ages:  # A `Queue` has no room for those.
        return False
    has_own_contacts = geography_of(scenario).shortcut_count > 0 and scenario.space.seed is None
    is_small = setting.space.sites <= _MOST_SITES and expected_imports(scenario) <= _MOST_IMPORTS
    return is_small and not calls_python and not has_own_contacts and not has_places(scenario)


def run_in_turn(setting: Setting, replicates: range, pause: Callable[[float], None]) -> Batch:
    """Return what a `FastEngine` for each would. `pause` is told now and then how many more replicates are done."""
    scenario = setting.scenario
    space = setting.space
    keys = np.array([replicate_key(scenario.seed, replicate) for replicate in replicates])
    space_keys = keys if scenario.space.seed is None else np.full(len(keys), space_key_of(scenario, 0))
    is_host = space.place_in_each(space_keys)
    shared = site_arrays(
        setting, 0, setting.contacts(int(space_keys[0])), np.ones(space.sites, np.bool_), Effects.none()
    )
    arrivals, first_arrivals = schedules(scenario, keys, is_host, space.centre)
    queue = _queue(setting, keys, is_host, first_arrivals, shared["state"])
    part = Part(scenario, shared, range(space.sites), 0, arrivals)
    last_step = scenario.days * scenario.steps_a_day
    done = 0.0
    while part.status[TURN] < len(replicates):
        part.advance(last_step, kernel.WHOLE_STEPS, queue)
        before, done = done, part.status[TURN] + (part.status[NOW] + 1) / (last_step + 1)
        pause(float(done - before))
    part.report_lost_seeds()
    censuses = histories_by_age(
        scenario, lambda: Population(*decode(queue.state), queue.phase_ends, queue.born, queue.dies), scenario.days
    )[np.newaxis]
    vectors = space.sites - queue.hosts
    by_place = np.zeros(0, np.int64)
    summary = Summary.of(
        replicates, queue.counts, queue.hosts, vectors, queue.spanned, queue.histories, censuses, by_place
    )
    return Batch(summary, queue.counts, details={})


def _queue(
    setting: Setting,
    keys: NDArray[np.int64],
    is_host: NDArray[np.bool_],
    first_arrivals: NDArray[np.int64],
    naive_hosts: NDArray[np.uint16],
) -> Queue:
    """Return how each replicate starts, given the words that all sites would have with a naive host."""
    scenario = setting.scenario
    state = naive_hosts | ~is_host * np.uint16(VECTOR)
    start = starting_populations(scenario, setting.rules.laws, keys, is_host)
    if start:
        state |= encode(start)
    no_lives = np.empty((len(keys), 0), np.int32)
    return Queue(
        keys=keys,
        hosts=is_host.sum(axis=1),
        first_arrivals=first_arrivals,
        starts_naive=start is None,
        state=state,
        phase_ends=start.phase_ends if start else np.full(state.shape, NEVER, np.int32),
        born=start.born if start and has_lifespans(scenario) else no_lives,
        dies=start.dies if start and has_lifespans(scenario) else no_lives,
        counts=empty_counts(scenario, len(keys)),
        spanned=np.zeros(len(keys), np.bool_),
        histories=np.zeros((len(keys), 2**scenario.transmission.serotypes), np.int64),
    )
