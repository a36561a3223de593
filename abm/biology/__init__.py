"""What is true of hosts, vectors and virus on either engine."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.biology.forcing import TO_HOST, TO_VECTOR, forcing_of, per_step
    from abm.biology.periods import DRAWN, Laws, Period, current_life_end, laws_of, length, life_end
    from abm.biology.population import CARRYING, DAYS_A_YEAR, NEVER, Phase, Population, as_phase, species_column
    from abm.biology.seeding import Arrivals, Origin, report_lost_seed, schedule, starting_population

__all__ = [
    "CARRYING",
    "DAYS_A_YEAR",
    "DRAWN",
    "NEVER",
    "TO_HOST",
    "TO_VECTOR",
    "Arrivals",
    "Laws",
    "Origin",
    "Period",
    "Phase",
    "Population",
    "as_phase",
    "current_life_end",
    "forcing_of",
    "laws_of",
    "length",
    "life_end",
    "per_step",
    "report_lost_seed",
    "schedule",
    "species_column",
    "starting_population",
]

__getattr__ = door(__name__)
