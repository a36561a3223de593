"""Interventions: written once against `Today`, and so the same on both engines."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.interventions.changes import HIGHEST_FACTOR
    from abm.interventions.chronicle import BIRTH, CASE, INFECTION, Events, event, kind_of, site_of, step_of
    from abm.interventions.effects import Effects
    from abm.interventions.engine import READINGS
    from abm.interventions.layers import LAYER, Grains
    from abm.interventions.measures import (
        DOSE,
        GRAIN,
        GROUP_COUNTS,
        INTO,
        OUT_OF,
        SEROSTATUS,
        UNTOUCHED,
        Against,
        Measures,
        clear_for_newborn,
        count_in_group,
        efficacy,
        let_in,
        let_out,
    )
    from abm.interventions.own import Begun, objects_of, settings_of
    from abm.interventions.programme import Placebo, Programme, entries_of
    from abm.interventions.today import Intervention, Today

__all__ = [
    "BIRTH",
    "CASE",
    "DOSE",
    "GRAIN",
    "GROUP_COUNTS",
    "HIGHEST_FACTOR",
    "INFECTION",
    "INTO",
    "LAYER",
    "OUT_OF",
    "READINGS",
    "SEROSTATUS",
    "UNTOUCHED",
    "Against",
    "Begun",
    "Effects",
    "Events",
    "Grains",
    "Intervention",
    "Measures",
    "Placebo",
    "Programme",
    "Today",
    "clear_for_newborn",
    "count_in_group",
    "efficacy",
    "entries_of",
    "event",
    "kind_of",
    "let_in",
    "let_out",
    "objects_of",
    "settings_of",
    "site_of",
    "step_of",
]

__getattr__ = door(__name__)
