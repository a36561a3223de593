"""A visit to the app: its folder, its uploads and answers, and the commands that run there. Nothing here draws."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.visits.commands import Outcome, Work
    from viz.visits.fitting import fit_work, free_keys, range_for, serosurvey_work, unknowns_of
    from viz.visits.given import START, Given
    from viz.visits.options import Future, report_work
    from viz.visits.questions import OF_A_RELEASE, QUESTIONS, labels_of
    from viz.visits.readings import Reading, read_slot
    from viz.visits.slots import OF_FILES, SLOTS, Slot, is_of_the_model
    from viz.visits.uploads import Arrival
    from viz.visits.visit import Answers, Visit, Visitor

__all__ = [
    "OF_A_RELEASE",
    "OF_FILES",
    "QUESTIONS",
    "SLOTS",
    "START",
    "Answers",
    "Arrival",
    "Future",
    "Given",
    "Outcome",
    "Reading",
    "Slot",
    "Visit",
    "Visitor",
    "Work",
    "fit_work",
    "free_keys",
    "is_of_the_model",
    "labels_of",
    "range_for",
    "read_slot",
    "report_work",
    "serosurvey_work",
    "unknowns_of",
]

__getattr__ = door(__name__)
