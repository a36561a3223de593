"""Counts, keys and outcomes in plain words."""

from abm.display import label_of
from abm.scenario import KEYS
from viz.figures.style import literal

_OUTCOMES = {
    "spanned": "Share of runs that reach the border",
    "extinction_day": "Extinction day, if all runs end",
    "infections": "Infections of hosts",
}
_BY_SEROTYPE = {"attack_rate": "Attack rate of serotype", "peak": "Peak of hosts infectious with serotype"}
_COUNTS = {
    "hosts_susceptible": "Hosts who have not had the serotype",
    "hosts_immune": "Hosts immune to all serotypes",
    "hosts_recovered": "Hosts past their cross-immunity",
}


def count_label(count: str) -> str:
    """Spell out a column of `Results.mean`."""
    species, _, phase = count.partition("_")
    if species in ("hosts", "vectors"):
        return _COUNTS.get(count, f"{phase.capitalize()} {species}")
    return f"{label_of(count)} a day"


def key_label(key: str) -> str:
    """Return a key's label and unit before its name. Any other name stands alone."""
    if key not in KEYS:
        return literal(key)
    about = KEYS[key].about
    has_one_unit = about.unit and not about.unit_in_a_town  # A table of outcomes does not tell its space.
    return f"{about.label} ({key}, {about.unit})" if has_one_unit else f"{about.label} ({key})"


def outcome_label(outcome: str) -> str:
    """Spell out a column of `Results.replicates`."""
    stem, _, serotype = outcome.rpartition("_")
    if stem in _BY_SEROTYPE:
        return f"{_BY_SEROTYPE[stem]} {serotype}"
    return _OUTCOMES.get(outcome, label_of(outcome))
