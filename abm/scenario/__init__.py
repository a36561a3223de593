"""The parameters of a simulation: declared once, validated, and stored as TOML."""

from abm.scenario.files import preset_names, preset_text
from abm.scenario.keys import Key
from abm.scenario.scenario import KEYS, Scenario, ScenarioLike, as_scenario

__all__ = ["KEYS", "Key", "Scenario", "ScenarioLike", "as_scenario", "preset_names", "preset_text"]
