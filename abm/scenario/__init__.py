"""The parameters of a simulation: declared once, validated, and stored as TOML."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.scenario.consistency import shortcut_count
    from abm.scenario.data import FILE_KEYS, IN_MEMORY, data_of, host_map_of, network_of, weather_of, weather_start
    from abm.scenario.domains import (
        FLAG,
        MOST_SEROTYPES,
        PROBABILITY,
        Choice,
        Domain,
        Number,
        PerSerotype,
        Table,
        Whole,
        plain,
        shown,
    )
    from abm.scenario.durations import Drawn, Duration, mean_of
    from abm.scenario.files import beside, parse_toml, preset_names, preset_text, read_source
    from abm.scenario.interventions import (
        KINDS,
        BySerostatus,
        Planned,
        Unstored,
        VaccinationKeys,
        VectorControlKeys,
        WolbachiaKeys,
        keys_of,
        stored,
    )
    from abm.scenario.keys import flatten
    from abm.scenario.scenario import KEYS, Scenario, ScenarioLike, anchored, as_scenario
    from abm.scenario.sections import PERIOD_OF_PHASE
    from abm.scenario.this_run import REPLICATES, TABLE, ThisRun

__all__ = [
    "FILE_KEYS",
    "FLAG",
    "IN_MEMORY",
    "KEYS",
    "KINDS",
    "MOST_SEROTYPES",
    "PERIOD_OF_PHASE",
    "PROBABILITY",
    "REPLICATES",
    "TABLE",
    "BySerostatus",
    "Choice",
    "Domain",
    "Drawn",
    "Duration",
    "Number",
    "PerSerotype",
    "Planned",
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
    "beside",
    "data_of",
    "flatten",
    "host_map_of",
    "keys_of",
    "mean_of",
    "network_of",
    "parse_toml",
    "plain",
    "preset_names",
    "preset_text",
    "read_source",
    "shortcut_count",
    "shown",
    "stored",
    "weather_of",
    "weather_start",
]

__getattr__ = door(__name__)
