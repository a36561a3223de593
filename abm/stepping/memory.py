"""Refusing, before it starts, a run that the machine's memory cannot hold."""

from abm.errors import InputError
from abm.free_memory import available_memory
from abm.results import BYTES_A_ROW, Terms, packs_series, year_of
from abm.scenario import (
    Scenario,
    VaccinationKeys,
    expected_imports,
    geography_of,
    has_ecology,
    has_lifespans,
    has_own_interventions,
)

# Bytes at the peak of a replicate, measured and rounded up.
_PER_SITE = {"numba": 24, "mesa": 4000}
_PER_SHORTCUT = {"numba": 260, "mesa": 800}
_PER_GIVEN_EDGE = {"numba": 65, "mesa": 800}
_PER_IMPORT = {"numba": 130, "mesa": 300}
_PER_SITE_TO_START = 50  # For ages, initial states and random seeds.
_PER_SITE_TO_INTERVENE = 30
_PER_DOSED_HOST = 150  # While their table grows.
_PER_SITE_WITH_APPOINTMENTS = 70  # While a campaign is put in order.
_PER_SITE_FOR_OWN_RULES = 40  # A few whole arrays. The tables that such rules fill are checked as they grow.
_PER_WEIGHT = 25
_PER_STORED_SITE = 200
_PER_SITE_OF_A_TOWN = 15
_PER_PLACE = {"numba": 100, "mesa": 3000}
_PER_PLACE_WITH_ECOLOGY = 400
_PER_ROW_OF_DISTRICTS = 40
_PER_PACKED_ROW = 8  # The thesis takes 10. A run that needs more is refused after its first replicates.
_PER_SUMMARY = 800
_PER_CENSUS = 13_000
_PER_ROW_BY_AGE = 48
_PER_ROW_OF_STATES = 50
_PER_ROW_OF_LABELS = 40  # In a table by site: a node, a cell, or a home and a place.
_PER_ROW_OF_TREE = 60
_PER_STEP = 64
_PER_DAY = {"numba": 0, "mesa": 2000}  # In the data collector.
_PER_PAIR = 3000  # Of the runs of a comparison.
_PER_PART_OF_A_PAIR = 250  # A year, a band of age or a district.
_PER_PROCESS = 300_000_000  # Replicates of the Mesa engine that run at once each have a Python of their own.
_MOST_STORED_CONTACTS = 2**32 - 1


def record_bytes(scenario: Scenario) -> int:
    """Return the size of one replicate's tables."""
    return BYTES_A_ROW * _rows_of_series(scenario) + _detail_bytes(scenario)


def _rows_of_series(scenario: Scenario) -> int:
    return (scenario.days + 1) * scenario.transmission.serotypes


def _detail_bytes(scenario: Scenario) -> int:
    """Return the size of a town's districts, and of what `record` asks for.

    A tree is guessed at one infection an agent and serotype. A longer one is checked once it is known.
    """
    geography = geography_of(scenario)
    has_labels = geography.has_places or geography.stores_every_site or geography.given_edges > 0
    labels = _PER_ROW_OF_LABELS if has_labels else 0
    per_site = (_PER_ROW_OF_STATES + labels) * len(scenario.record.states)
    if scenario.record.tree:
        per_site += _PER_ROW_OF_TREE * scenario.transmission.serotypes
    districts = _districts_of(scenario)
    if has_ecology(scenario):
        districts *= 2  # For the table of abundance.
    by_age = _PER_CENSUS * len(scenario.record.seroprevalence)
    by_age += _PER_ROW_BY_AGE * len(scenario.record.ages) * (year_of(scenario.days) + 1)
    return per_site * geography.sites + _PER_ROW_OF_DISTRICTS * districts * (scenario.days + 1) + by_age


def _districts_of(scenario: Scenario) -> int:
    geography = geography_of(scenario)
    return len(geography.town.district_names) if geography.has_places else 0


def _kept_bytes(scenario: Scenario, replicates: int) -> int:
    """Return the size of some finished replicates. Their details are there twice while they are joined."""
    per_row = _PER_PACKED_ROW if packs_series(scenario, replicates) else BYTES_A_ROW
    return replicates * (_PER_SUMMARY + per_row * _rows_of_series(scenario) + 2 * _detail_bytes(scenario))


def require_memory(scenario: Scenario, engine: str, *, kept: int = 0) -> int:
    """Return how many replicates fit in memory at once, beside the series of `kept` finished ones.

    Raises:
        InputError: If not even one does.
    """
    sites = scenario.sites
    geography = geography_of(scenario)
    shortcuts = geography.shortcut_count
    running = _running_bytes(scenario, engine)
    tables = _kept_bytes(scenario, kept)
    available = available_memory()
    if running + tables > available:
        if tables > running:
            cause = f"the tables of {kept:,} replicates. Lower replicates or days, or record less"
        else:
            cause = f"{_size_in_words(scenario)}. Make the space smaller, or record or import less"
            if engine == "mesa":
                cause += ", or use the numba engine"
        raise InputError(
            f"This run needs about {(running + tables) / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"is available. Most of it is for {cause}."
        )
    sites_with_shortcuts = min(sites, 2 * shortcuts)  # Their six lattice neighbours are stored too.
    if 2 * shortcuts + 6 * sites_with_shortcuts > _MOST_STORED_CONTACTS:
        raise InputError(f"space.shortcuts asks for {shortcuts:,} shortcuts, more than the engines can index.")
    if engine == "mesa":
        return max(1, (available - tables) // (running + _PER_PROCESS))
    return (available - tables) // running


def _size_in_words(scenario: Scenario) -> str:
    geography = geography_of(scenario)
    parts = {
        "agents": geography.sites,
        "places": geography.nodes if geography.has_places else 0,
        "edges": geography.given_edges,
        "shortcuts": geography.shortcut_count,
    }
    return " and ".join(f"{count:,} {noun}" for noun, count in parts.items() if count)


def require_memory_for_pairs(baseline: Scenario, terms: Terms, pairs: int) -> None:
    """Refuse a comparison whose totals, by year, age and district too, do not fit in memory."""
    parts = len(terms.year_starts) + len(terms.ages) + _districts_of(baseline)
    needed = pairs * (_PER_PAIR + _PER_PART_OF_A_PAIR * parts)
    if needed > (available := available_memory()):
        raise InputError(
            f"The totals of {pairs:,} pairs of runs need about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. Lower replicates, or compare fewer scenarios at once."
        )


def _running_bytes(scenario: Scenario, engine: str) -> int:
    geography = geography_of(scenario)
    per_site = _PER_SITE[engine]
    if geography.stores_every_site:
        per_site += _PER_STORED_SITE
    if geography.has_places:
        per_site += _PER_SITE_OF_A_TOWN
    if scenario.initial or scenario.seeding_place == "random" or has_lifespans(scenario):
        per_site += _PER_SITE_TO_START
    if scenario.interventions:
        per_site += _PER_SITE_TO_INTERVENE
    if any(isinstance(entry, VaccinationKeys) and entry.has_appointments for entry in scenario.interventions):
        per_site += _PER_SITE_WITH_APPOINTMENTS
    if has_own_interventions(scenario):
        per_site += _PER_SITE_FOR_OWN_RULES
    return (
        per_site * geography.sites
        + _PER_PLACE[engine] * (geography.nodes if geography.has_places else 0)
        + _PER_PLACE_WITH_ECOLOGY * (geography.nodes if has_ecology(scenario) else 0)
        + _PER_SHORTCUT[engine] * geography.shortcut_count
        + _PER_GIVEN_EDGE[engine] * geography.given_edges
        + _PER_WEIGHT * (0 if scenario.space.weights is None else geography.given_edges)
        + _PER_DOSED_HOST * _dosed_hosts(scenario)
        + _PER_IMPORT[engine] * expected_imports(scenario)
        + _PER_STEP * scenario.days * scenario.steps_a_day
        + _PER_DAY[engine] * scenario.days
        + 3 * record_bytes(scenario)
    )


def _dosed_hosts(scenario: Scenario) -> int:
    """Return how many hosts the built-in vaccinations may reach."""
    plans = [entry for entry in scenario.interventions if isinstance(entry, VaccinationKeys)]
    if not plans:
        return 0
    hosts = scenario.expected_hosts
    dosed = 0.0
    for plan in plans:
        eligible = min(hosts, plan.region.size) if plan.region else hosts
        is_repeated = plan.every is not None or plan.age is not None
        dosed += eligible if is_repeated else eligible * plan.coverage
    return round(min(dosed, hosts))
