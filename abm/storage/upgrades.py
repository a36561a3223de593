"""From a checkpoint of an earlier format to one of the next."""

from dataclasses import replace

import numpy as np

from abm.biology import NEVER
from abm.interventions import CASE, DOSE, LAYER, Begun, Effects, event
from abm.scenario import has_own_interventions
from abm.storage.snapshot import Snapshot

# Formats 1 and 2 have one for every site. Its fields go by their order, as their names have changed.
_MEASURE = np.dtype(
    [
        ("shielded", np.float64),
        ("muted", np.int32),
        ("efficacy", np.float32, (3, 4)),
        ("until", np.int32),
        ("day_after_case", np.int32),
        ("group", np.uint8),
        ("primed", np.bool_),
    ]
)
_DOSE_FIELDS = ("efficacy", "until", "group", "primed")  # Those up to format 3.


def from_format_1(snapshot: Snapshot) -> Snapshot:
    """That format has no extras, and says on which day a change to transmission ends, and not in which step."""
    for name, layer in snapshot.effects.items():
        if name.startswith("layer "):
            layer["until"] = np.minimum(layer["until"].astype(np.int64) * snapshot.scenario.steps_a_day, NEVER)
    begun: list[Begun] | None = None if has_own_interventions(snapshot.scenario) else []
    unknown = "It went on from a checkpoint of format 1, which does not say how it came about."
    return replace(snapshot, begun=begun, altered=(unknown,))


def from_format_2(snapshot: Snapshot) -> Snapshot:
    """That format has effects for every site, no recorded numbers, and of all infections each host's latest case."""
    old = snapshot.effects
    if not old:
        return snapshot
    measures = old["measures"].astype(_MEASURE)
    layers = {name: layer.astype(LAYER) for name, layer in old.items() if name.startswith("layer ")}
    if any(len(array) != snapshot.scenario.sites for array in (measures, *layers.values())):
        raise ValueError("The effects do not fit the space.")
    changed = np.flatnonzero(np.any([layer["until"] > 0 for layer in layers.values()], axis=0))
    dosed = np.flatnonzero(measures["group"])
    cases = np.flatnonzero(measures["day_after_case"])
    case_days = measures["day_after_case"][cases].astype(np.int64) - 1
    effects = Effects(snapshot.scenario).saved() | {
        "changed": changed,
        **{name: layer[changed] for name, layer in layers.items()},
        "dosed": dosed,
        "doses": measures[list(_DOSE_FIELDS)][dosed],
        "groups": old["groups"],
        "infections": event.py_func(case_days, cases, CASE),  # type: ignore[attr-defined]
        "known since": np.append(snapshot.day + 1, old.get("cases_since", 0)),
    }
    return replace(snapshot, effects=effects)


def from_format_3(snapshot: Snapshot) -> Snapshot:
    """That format has no doses that wane, no appointments and no costs."""
    old = snapshot.effects
    if not old:
        return snapshot
    doses = np.zeros(len(old["doses"]), DOSE)
    for name in _DOSE_FIELDS:
        doses[name] = old["doses"][name]
    none = Effects(snapshot.scenario)
    return replace(snapshot, effects=old | {"doses": doses} | none.spending.saved() | none.books.saved())
