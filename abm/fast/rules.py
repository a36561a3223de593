"""A scenario as the small tables that the kernel looks its rules up in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology import LATER_ORDER, TO_HOST, TO_VECTOR, Laws, forcing_of, laws_of, maternal_steps, per_step
from abm.fast.word import ALERT_COUNTS, CLASSES, ENHANCED, INFECTIOUS, NAIVE_HOST, VECTOR, VECTOR_TARGET
from abm.numerics import ROUGH_DRAWS, inlined, outlined, signed
from abm.results import band_limits
from abm.scenario import MOST_SEROTYPES, Scenario, geography_of

UTMOST_HOST = 3  # A target class that no agent has. Its row holds the highest chance of any host.
PRIMED_HOST = 5  # Nor does any word have this one. It stands for a host whose only infection was a dose.
# The layers of a table of chances. DAILY is the chance in a whole day, before a contact's weight and the cap.
LAYERS = 3
CHANCE, ESCAPE, DAILY = range(LAYERS)
CASE, SEVERE_CASE = range(2)  # The columns of `Rules.risks`.


class Rules(NamedTuple):
    """What stays the same through all replicates of a scenario."""

    daily: NDArray[np.float64]  # By target and source class: the chance in a day, before forcing and the cap.
    reach: NDArray[np.int64]  # By target class: a bit for each source class that can infect it.
    forcing: NDArray[np.float64]
    laws: Laws
    orders: NDArray[np.int64]  # By the serotypes had before: the order of an infection, from 1.
    risks: NDArray[np.float64]  # By order - 1: the chances of a case and of a severe one.
    serotypes: int
    steps_a_day: int
    other_species: int  # VECTOR if infections cross between species, else 0.
    had_protects: bool  # Whether a serotype already had does nothing.
    vertical: float
    fatality: float
    reinfection: float
    boosting: bool
    protected_until: float  # The age in steps at which a mother's antibodies cease to protect.
    enhanced_until: float  # That at which they are gone.
    band_limits: NDArray[np.float64]  # Those at which the bands of `record.ages` end.
    has_neighbours: bool  # If not, agents meet at the places of a town, or at random.
    is_mixed: bool  # Whether it is the latter, as the next two say.
    meetings: float  # Contacts in a step.
    by_density: bool


def tabulate(scenario: Scenario) -> Rules:
    """Work out the rules of a scenario."""
    host = scenario.host
    geography = geography_of(scenario)
    had_protects = not (host.reinfection or host.boosting)
    other_species = VECTOR if scenario.transmission.route == "vector" else 0
    daily = _daily_chances(scenario, other_species, had_protects)
    symptomatic = np.array(scenario.disease.symptomatic)
    protected_until, enhanced_until = maternal_steps(scenario)
    return Rules(
        daily=daily,
        reach=((daily > 0) << np.arange(CLASSES)).sum(axis=1),
        forcing=forcing_of(scenario),
        laws=laws_of(scenario),
        orders=np.array([min(had.bit_count() + 1, LATER_ORDER) for had in range(2**MOST_SEROTYPES)]),
        risks=np.column_stack([symptomatic, symptomatic * scenario.disease.severe]),
        serotypes=scenario.transmission.serotypes,
        steps_a_day=scenario.steps_a_day,
        other_species=other_species,
        had_protects=had_protects,
        vertical=scenario.transmission.vertical,
        fatality=host.fatality,
        reinfection=host.reinfection,
        boosting=host.boosting,
        protected_until=protected_until,
        enhanced_until=enhanced_until,
        band_limits=band_limits(scenario),
        has_neighbours=geography.has_neighbours,
        is_mixed=not geography.has_map,
        meetings=geography.mean_contacts * (1 / scenario.steps_a_day),
        by_density=geography.mixes_by_density,
    )


def _daily_chances(scenario: Scenario, other_species: int, had_protects: bool) -> NDArray[np.float64]:
    """Multiply in the order that the agents do, so that the two engines agree to the last bit."""
    names = "to_host", "to_vector", "ade_susceptibility", "ade_infectiousness"
    by_serotype = zip(*(scenario.per_serotype(f"transmission.{name}") for name in names), strict=True)
    daily = np.zeros((CLASSES, CLASSES))
    for serotype, (to_host, to_vector, ade, enhancement) in enumerate(by_serotype):
        for source, infectiousness in ((INFECTIOUS | serotype, 1.0), (INFECTIOUS | ENHANCED | serotype, enhancement)):
            if other_species:
                daily[VECTOR_TARGET, source] = to_vector * infectiousness
            daily[UTMOST_HOST, other_species | source] = to_host * max(1.0, ade) * infectiousness
            if scenario.interventions:
                daily[PRIMED_HOST, other_species | source] = to_host * ade * infectiousness
            for had in range(2**scenario.transmission.serotypes):
                had_this = had & (1 << serotype)
                had_another = had & ~(1 << serotype)
                if not (had_protects and had_this):
                    multiplier = ade if had_another else 1.0
                    daily[2 * had, other_species | source] = to_host * multiplier * infectiousness
    return daily


@inlined
def is_forced(rules: Rules) -> bool:
    """Say whether a season or the weather changes the chances from step to step."""
    return len(rules.forcing) > 0


@outlined
def fill_chances(
    rules: Rules, chances: NDArray[np.float64], bounds: NDArray[np.uint32], step: int, heaviest: float, raised: float
) -> None:
    """Work out the chances of transmission and escape: among neighbours those of a step, and else a day's or a bite's.

    The bounds hold for weights up to `heaviest`, as long as interventions multiply no chance by more than `raised`.
    """
    dt = 1 / rules.steps_a_day if rules.has_neighbours else 1.0
    for target in range(max(PRIMED_HOST + 1, 2 << rules.serotypes)):
        if not rules.reach[target]:
            continue
        factor = 1.0
        if is_forced(rules):
            factor = rules.forcing[step, TO_VECTOR if target == VECTOR_TARGET else TO_HOST]
        highest = 0.0
        for source in range(INFECTIOUS, CLASSES):
            if rules.daily[target, source]:
                chances[DAILY, target, source] = rules.daily[target, source] * factor
                chances[CHANCE, target, source] = per_step(min(1.0, chances[DAILY, target, source]), dt)
                chances[ESCAPE, target, source] = 1 - chances[CHANCE, target, source]
                highest = max(highest, chances[DAILY, target, source])
        least_escape = 1 - per_step(min(1.0, min(1.0, highest * heaviest) * raised), dt)
        escape = 1.0
        for alerts in range(1, ALERT_COUNTS - 1):
            escape *= least_escape
            bound = signed((1 - escape) * ROUGH_DRAWS) + 2  # Rounded up, and then clear of any error of rounding.
            bounds[target * ALERT_COUNTS + alerts] = bound
            if target == PRIMED_HOST:  # Its word is that of a naive host, so their bound must cover both.
                naive = NAIVE_HOST * ALERT_COUNTS + alerts
                bounds[naive] = max(signed(bounds[naive]), bound)
