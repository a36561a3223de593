"""The parameters of a simulation: declared once, validated, and stored as TOML."""

from abm.errors import InputError, did_you_mean
from abm.scenario.files import preset_names, preset_text
from abm.scenario.keys import Key
from abm.scenario.scenario import KEYS, Scenario, ScenarioLike, as_scenario

__all__ = [
    "KEYS",
    "InputError",
    "Key",
    "Scenario",
    "ScenarioLike",
    "as_scenario",
    "did_you_mean",
    "preset_names",
    "preset_text",
]
