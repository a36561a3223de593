"""What is true of hosts, vectors and virus on either engine."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.biology.bites import BiteDraw, FlightDraw
    from abm.biology.forcing import TO_HOST, TO_VECTOR, forcing_of, per_step
    from abm.biology.illness import LATER_ORDER, Illness
    from abm.biology.mothers import MOTHERS_TRIED, could_be_a_mother, maternal_steps, site_to_try
    from abm.biology.periods import (
        Laws,
        Period,
        current_life_end,
        is_endless,
        is_memoryless,
        laws_of,
        length,
        life_end,
        life_left,
    )
    from abm.biology.population import CARRYING, NEVER, Phase, Population, as_phase, has_had, history_of, species_column
    from abm.biology.seeding import (
        NOBODY,
        Arrivals,
        Origin,
        arrives_at_random,
        report_lost_seed,
        schedule,
        schedules,
        starting_population,
        starting_populations,
    )
    from abm.biology.thermal import traits_at

__all__ = [
    "CARRYING",
    "LATER_ORDER",
    "MOTHERS_TRIED",
    "NEVER",
    "NOBODY",
    "TO_HOST",
    "TO_VECTOR",
    "Arrivals",
    "BiteDraw",
    "FlightDraw",
    "Illness",
    "Laws",
    "Origin",
    "Period",
    "Phase",
    "Population",
    "arrives_at_random",
    "as_phase",
    "could_be_a_mother",
    "current_life_end",
    "forcing_of",
    "has_had",
    "history_of",
    "is_endless",
    "is_memoryless",
    "laws_of",
    "length",
    "life_end",
    "life_left",
    "maternal_steps",
    "per_step",
    "report_lost_seed",
    "schedule",
    "schedules",
    "site_to_try",
    "species_column",
    "starting_population",
    "starting_populations",
    "traits_at",
]

__getattr__ = door(__name__)
