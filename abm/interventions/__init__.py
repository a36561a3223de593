"""Interventions: written once against `Today`, and so the same on both engines."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.interventions.effects import Effects, Engine
    from abm.interventions.measures import (
        GRAIN,
        GROUP_COUNTS,
        SEROSTATUS,
        Against,
        Measures,
        clear_for_newborn,
        efficacy,
        let_in,
        let_out,
        note_illness,
        unprotected,
    )
    from abm.interventions.own import Begun, objects_of, settings_of
    from abm.interventions.programme import Placebo, Programme, entries_of
    from abm.interventions.today import Intervention, Today

__all__ = [
    "GRAIN",
    "GROUP_COUNTS",
    "SEROSTATUS",
    "Against",
    "Begun",
    "Effects",
    "Engine",
    "Intervention",
    "Measures",
    "Placebo",
    "Programme",
    "Today",
    "clear_for_newborn",
    "efficacy",
    "entries_of",
    "let_in",
    "let_out",
    "note_illness",
    "objects_of",
    "settings_of",
    "unprotected",
]

__getattr__ = door(__name__)
