"""What interventions have done for one agent, read from the measures that both engines share."""

import numpy as np

from abm.agents.protocols import Model
from abm.biology import Illness
from abm.interventions import (
    BIRTH,
    CASE,
    INFECTION,
    UNTOUCHED,
    Against,
    clear_for_newborn,
    count_in_group,
    efficacy,
    event,
    let_in,
    let_out,
)


class Protection:
    """An efficacy is the share of a risk that is stopped, and 0 in a run without interventions."""

    __slots__ = ("_model", "_site")

    def __init__(self, model: Model, site: int) -> None:
        self._model = model
        self._site = site

    def against_infection(self, serotype: int) -> float:
        """Return the efficacy of its vaccine against infection."""
        return self._efficacy(Against.INFECTION, serotype)

    def against_disease(self, serotype: int) -> float:
        """Return the same against symptoms, once it is infected."""
        return self._efficacy(Against.DISEASE, serotype)

    def against_severe(self, serotype: int) -> float:
        """Return the same against severe disease, once it has symptoms."""
        return self._efficacy(Against.SEVERE, serotype)

    def share_let_in(self, serotype: int) -> float:
        """Return the factor that its vaccine and any treatment of its site put on transmissions to it."""
        measures = self._model.measures
        row = measures.change_row(self._site)
        at_site = 1.0 if row == UNTOUCHED else let_in(measures.changes, row)
        return at_site * (1 - self.against_infection(serotype))

    def share_let_out(self) -> float:
        """Return the factor on its own transmissions."""
        measures = self._model.measures
        row = measures.change_row(self._site)
        return 1.0 if row == UNTOUCHED else let_out(measures.changes, row)

    @property
    def is_primed(self) -> bool:
        """Whether a dose counts as an infection that it has had."""
        row = self._dose_row
        return row != UNTOUCHED and bool(self._model.measures.doses["primed"][row])

    def lose_priming(self) -> None:
        """Let no dose count as an infection any more."""
        if self.is_primed:
            self._model.measures.doses["primed"][self._dose_row] = False

    def end_with_life(self) -> None:
        """Drop the vaccine and the past of a host that has died. A treatment of its site stays."""
        model = self._model
        if model.parameters.interventions:
            clear_for_newborn(model.measures.doses, self._dose_row)
            chronicle = model.internals.programme.effects.chronicle
            chronicle.expect_births()  # A user may replace a host that has no lifespan.
            chronicle.take(np.array([event(model.now, self._site, BIRTH)]))

    @property
    def _dose_row(self) -> int:
        return self._model.measures.dose_row(self._site)

    def _efficacy(self, against: Against, serotype: int) -> float:
        model = self._model
        row = self._dose_row
        return 0.0 if row == UNTOUCHED else efficacy(model.measures.doses, row, int(against), serotype - 1, model.now)


def note_infection(model: Model, site: int, illness: int) -> None:
    """Tell the interventions that a host has just been infected."""
    effects = model.internals.programme.effects
    count_in_group(model.measures.doses, model.measures.dose_row(site), effects.doses.groups, int(illness))
    kind = INFECTION if illness == Illness.NONE else CASE
    effects.chronicle.take(np.array([event(model.now, site, kind)]))
