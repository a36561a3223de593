"""The parameters of a simulation: declared once, validated, and stored as TOML."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.scenario.data import FILE_KEYS, IN_MEMORY, CalendarDate, data_of, weather_of, weather_start
    from abm.scenario.derived import (
        expected_imports,
        has_ages,
        has_lifespans,
        has_own_interventions,
        highest_chance,
        identity_of,
        interventions_in_days,
        seeded_sites,
        switched,
        unrecorded,
        with_seed_stated,
    )
    from abm.scenario.domains import (
        FLAG,
        MOST_SEROTYPES,
        POSITIVE,
        PROBABILITY,
        Choice,
        Domain,
        Number,
        PerSerotype,
        Table,
        Whole,
        checked,
        plain,
        shown,
    )
    from abm.scenario.durations import Drawn, Duration, mean_of
    from abm.scenario.files import beside, parse_toml, preset_names, preset_text, read_source
    from abm.scenario.geography import (
        GraphGeography,
        LatticeGeography,
        RasterGeography,
        decides_the_agents,
        geography_of,
    )
    from abm.scenario.interventions import (
        KINDS,
        Planned,
        Ring,
        Unstored,
        VaccinationKeys,
        VectorControlKeys,
        WolbachiaKeys,
        day_of,
        efficacy_for,
        keys_of,
        stored,
    )
    from abm.scenario.keys import About, flatten
    from abm.scenario.overview import headline
    from abm.scenario.scenario import (
        KEYS,
        Scenario,
        ScenarioLike,
        anchored,
        as_scenario,
        as_toml,
        attachments_of,
        used_keys,
        write_with_inputs,
    )
    from abm.scenario.sections import PERIOD_OF_PHASE
    from abm.scenario.this_run import REPLICATES, THIS_RUN, ThisRun

__all__ = [
    "FILE_KEYS",
    "FLAG",
    "IN_MEMORY",
    "KEYS",
    "KINDS",
    "MOST_SEROTYPES",
    "PERIOD_OF_PHASE",
    "POSITIVE",
    "PROBABILITY",
    "REPLICATES",
    "THIS_RUN",
    "About",
    "CalendarDate",
    "Choice",
    "Domain",
    "Drawn",
    "Duration",
    "GraphGeography",
    "LatticeGeography",
    "Number",
    "PerSerotype",
    "Planned",
    "RasterGeography",
    "Ring",
    "Scenario",
    "ScenarioLike",
    "Table",
    "ThisRun",
    "Unstored",
    "VaccinationKeys",
    "VectorControlKeys",
    "Whole",
    "WolbachiaKeys",
    "anchored",
    "as_scenario",
    "as_toml",
    "attachments_of",
    "beside",
    "checked",
    "data_of",
    "day_of",
    "decides_the_agents",
    "efficacy_for",
    "expected_imports",
    "flatten",
    "geography_of",
    "has_ages",
    "has_lifespans",
    "has_own_interventions",
    "headline",
    "highest_chance",
    "identity_of",
    "interventions_in_days",
    "keys_of",
    "mean_of",
    "parse_toml",
    "plain",
    "preset_names",
    "preset_text",
    "read_source",
    "seeded_sites",
    "shown",
    "stored",
    "switched",
    "unrecorded",
    "used_keys",
    "weather_of",
    "weather_start",
    "with_seed_stated",
    "write_with_inputs",
]

__getattr__ = door(__name__)
