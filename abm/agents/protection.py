"""What interventions have done for one agent, read from the measures that both engines share."""

from abm.agents.protocols import Model
from abm.interventions import Against, clear_for_newborn, efficacy, let_in, let_out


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
        """Return the share of transmissions that pass its vaccine and any treatment of its site."""
        model = self._model
        if not model.parameters.interventions:
            return 1.0
        return let_in(model.measures, self._site, serotype - 1, model.now)

    def share_let_out(self) -> float:
        """Return the share of its own transmissions that leave its site."""
        if not self._model.parameters.interventions:
            return 1.0
        return let_out(self._model.measures, self._site)

    @property
    def is_primed(self) -> bool:
        """Whether a dose counts as an infection that it has had."""
        if not self._model.parameters.interventions:
            return False
        return bool(self._model.measures[self._site]["primed"])

    def lose_priming(self) -> None:
        """Let no dose count as an infection any more."""
        if self._model.parameters.interventions:
            self._model.measures[self._site]["primed"] = False

    def end_with_life(self) -> None:
        """Drop the vaccine of a host that has died. A treatment of its site stays."""
        if self._model.parameters.interventions:
            clear_for_newborn(self._model.measures, self._site)

    def _efficacy(self, against: Against, serotype: int) -> float:
        model = self._model
        if not model.parameters.interventions:
            return 0.0
        return efficacy(model.measures, self._site, int(against), serotype - 1, model.now)
