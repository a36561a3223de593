"""What other rooms ask of a scenario, and the variations of it that they need."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.scenario.ages import has_ages
from abm.scenario.ecology_keys import has_ecology
from abm.scenario.interventions import KINDS, AtPlaces, Planned, ReleaseKeys
from abm.scenario.kinds import geography_of
from abm.scenario.needs import has_a_cost
from abm.scenario.scenario import KEYS, Scenario, as_toml, settled
from abm.user_objects import fingerprint, is_intervention


def starts_with_a_past(scenario: Scenario) -> bool:
    """Say whether any host may have had dengue before day 0."""
    return any(group.history for group in scenario.initial) or any(scenario.per_serotype("initial_force"))


def has_lifespans(scenario: Scenario) -> bool:
    """Say whether hosts or vectors die of age."""
    return has_ages(scenario) or scenario.vector.lifespan != math.inf


def has_places(scenario: Scenario) -> bool:
    """Say whether its space is a town."""
    return geography_of(scenario).has_places


def kinds_for(scenario: Scenario) -> list[str]:
    """Return the kinds of intervention that its space can have."""
    return [kind for kind, keys in KINDS.items() if has_places(scenario) or not issubclass(keys, AtPlaces)]


def in_the_town_of(past: Scenario, scenario: Scenario) -> Scenario:
    """Return a scenario that goes on from another. A town stays as it was drawn, even if the seed changes."""
    follows_the_seed = past.space.seed is None and scenario.space.seed is None
    if has_places(scenario) and follows_the_seed and scenario.seed != past.seed:
        return scenario.replace({"space.seed": past.seed})
    return scenario


def highest_chance(scenario: Scenario) -> float:
    """Return the highest daily chance of transmission, before enhancement and seasons."""
    chances = scenario.per_serotype("transmission.to_host")
    if scenario.transmission.route == "vector":
        chances += scenario.per_serotype("transmission.to_vector")
    return max(chances)


def expected_imports(scenario: Scenario) -> int:
    """Return about how many infections are imported in a replicate."""
    return round(scenario.days * sum(scenario.per_serotype("seeding.imports")))


def has_own_interventions(scenario: Scenario) -> bool:
    """Say whether any intervention was written in Python, whether the object is here or only its name."""
    return any(not isinstance(entry, Planned) for entry in scenario.interventions)


def may_spend(scenario: Scenario) -> bool:
    """Say whether any intervention has a cost, or was written in Python and so could have one."""
    return has_own_interventions(scenario) or any(map(has_a_cost, scenario.interventions))


def may_release(scenario: Scenario) -> bool:
    """Say whether it has a release of Wolbachia, or ecology and an intervention in Python that could make one."""
    has_release = any(isinstance(entry, ReleaseKeys) for entry in scenario.interventions)
    return has_release or (has_ecology(scenario) and has_own_interventions(scenario))


def interventions_in_days(scenario: Scenario) -> tuple[Any, ...]:
    """Return its interventions, with the number of a day for each date in a built-in one."""
    start = scenario.start_date
    return tuple(entry.in_days(start) if isinstance(entry, Planned) else entry for entry in scenario.interventions)


def seeded_sites(scenario: Scenario) -> NDArray[np.int64]:
    """Return the sites that `seeding.sites` and `seeding.nodes` name, each once and in order."""
    return geography_of(scenario).chosen(scenario.seeding.sites, scenario.seeding.nodes)


def unrecorded(scenario: Scenario) -> Scenario:
    """Return a scenario that keeps nothing besides its counts, which are the same."""
    return scenario.replace({name: key.default for name, key in KEYS.items() if name.startswith("record.")})


def with_seed_stated(scenario: Scenario) -> Scenario:
    """Return a scenario whose file states its seed, as the record of a run must."""
    return scenario.model_copy(update={"seed": scenario.seed})


def switched(scenario: Scenario, name: str, value: Any) -> Scenario:
    """Change a key, and put back to their defaults those that then have no meaning."""
    values = settled({key: scenario[key] for key in KEYS} | {name: value})
    unused = {key.name: key.default for key in KEYS.values() if key.unmet_need(values)}
    return scenario.replace(unused | {name: value})


def identity_of(scenario: Scenario) -> str:
    """Return a text that differs if any input does, a file's content and a user's code included."""
    own_code = [fingerprint(entry) for entry in scenario.interventions if is_intervention(entry)]
    return as_toml(with_seed_stated(scenario), portable=True) + "".join(own_code)
