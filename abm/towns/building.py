"""From a plan to its town, which is built once for all the replicates and scenarios that share it."""

from dataclasses import replace
from functools import lru_cache
from threading import Lock

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm import inputs
from abm.errors import InputError
from abm.free_memory import available_memory
from abm.numerics import Purpose, draws, replicate_key
from abm.towns.links import links_within
from abm.towns.plan import Plan
from abm.towns.settlement import UNSTATED, district_squares, generate, kinds_of
from abm.towns.town import Town

_MOST_SITES = 2_000_000_000  # A site's number has 31 bits.
_BYTES_TO_BUILD_A_PERSON = 100  # At the peak, measured and rounded up.
_WORTH_A_CHECK = 500_000  # People.
_LOCK = Lock()


def town_of(plan: Plan) -> Town:
    """Return a plan's town.

    Raises:
        InputError: If it has too many agents, or does not fit in memory.
    """
    with _LOCK:
        return _with_vectors(plan)


@lru_cache(2)
def _with_vectors(plan: Plan) -> Town:
    """Give each place that states no number of vectors its share."""
    # A fit or a sweep over what only the vectors depend on builds the rest once.
    town = _without_vectors(plan._replace(daytime=0, vectors_per_host=0, seed=0 if plan.places else plan.seed))
    people = plan.daytime * town.people_by_day + (1 - plan.daytime) * town.residents
    rounding = draws(replicate_key(plan.seed, 0), Purpose.VECTORS_AT_A_PLACE, town.places)
    usual = np.maximum(np.floor(plan.vectors_per_host * people + rounding), 1).astype(np.int64)
    town = replace(town, vectors=np.where(town.vectors == UNSTATED, usual, town.vectors))
    if town.sites > _MOST_SITES:
        raise InputError(f"The town has {town.sites:,} hosts and vectors, and the limit is {_MOST_SITES:,}.")
    return town


@lru_cache(2)
def _without_vectors(plan: Plan) -> Town:
    people = plan.population
    needed = _BYTES_TO_BUILD_A_PERSON * people
    if people > _WORTH_A_CHECK and needed > (available := available_memory()):
        raise InputError(
            f"A town of {people:,} people needs about {needed / 1e9:,.1f} GB of memory to build, and "
            f"{available / 1e9:,.1f} GB is available. Make it smaller."
        )
    return _read(plan) if plan.places else generate(plan)


def _read(plan: Plan) -> Town:
    places = inputs.read_places(plan.places)
    people = inputs.read_people(plan.people, plan.places)
    if plan.links:
        links = inputs.read_links(plan.links, plan.places).pairs.astype(np.int32)
    else:
        links = links_within(places.positions, plan.flight_range)
    is_house = np.bincount(people.homes, minlength=len(places.ids)) > 0
    return Town(
        ids=places.ids,
        positions=places.positions,
        kinds=_stated_or(places.kinds, kinds_of(is_house)),
        districts=_stated_or(places.districts, district_squares(places.positions, plan.districts)),
        vectors=np.nan_to_num(places.vectors, nan=UNSTATED).astype(np.int64),
        links=links,
        homes=people.homes,
        day_places=people.day_places,
        ages=people.ages,
        notes=(),
    )


def _stated_or(labels: NDArray[np.generic] | None, otherwise: pd.Categorical) -> pd.Categorical:
    return otherwise if labels is None else pd.Categorical(labels)
