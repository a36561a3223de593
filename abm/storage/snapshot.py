"""The state of one replicate at the end of a day. Draws are keyed, so it is nothing but arrays and plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Phase, Population
from abm.ecology import Ecology
from abm.interventions import Begun, Effects
from abm.results import OLDEST, AgeCounts, Census, Count, PlaceCounts, log_width, start_age_counts, year_of
from abm.scenario import Scenario, geography_of, has_ecology
from abm.space import Edges, TownSpace


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that an engine needs to go on.

    Attributes:
        scenario: The parameters so far.
        replicate: Which replicate it is.
        space_key: What the space was drawn from. It stays, even if a branch takes another seed.
        agents: Their state.
        counts: The record so far.
        spanned: Whether a site on the border has been infected.
        log: The infections so far, if the tree is kept.
        effects: What interventions have done, as `Effects.saved` returns it.
        states: The agents on the earlier days of `record.states`.
        edges: The contacts, if they were rewired.
        begun: The user's own interventions that have acted, or None if that is not known.
        altered: A sentence for each way in which the run is not that of its scenario.
        own: The names of a user's subclasses and their state, in JSON's types.
        mesa_only: Why the fast engine cannot go on from here, if it cannot.
        place_counts: What a town has counted besides.
        ecology: Its mosquitoes, as `Ecology.saved` returns them.
        age_counts: What `record.ages` has counted, if it is set.
        censuses: Those of the earlier days of `record.seroprevalence`.
    """

    scenario: Scenario
    replicate: int
    space_key: int
    agents: Population
    counts: NDArray[np.int32]
    spanned: bool
    log: NDArray[np.int32]
    effects: dict[str, NDArray[Any]]
    states: Mapping[int, Population] = field(default_factory=dict)
    edges: Edges | None = None
    begun: list[Begun] | None = field(default_factory=list)
    altered: tuple[str, ...] = ()
    own: Mapping[str, Any] = field(default_factory=dict)
    mesa_only: str = ""
    place_counts: PlaceCounts | None = None
    ecology: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    age_counts: AgeCounts | None = None
    censuses: Mapping[int, Census] = field(default_factory=dict)

    @property
    def day(self) -> int:
        """The last day simulated."""
        return self.counts.shape[1] - 1

    def counts_with(self, ecology: Ecology | None) -> NDArray[np.int32]:
        """Return `counts` for a run that goes on from here. On day 0 its own weather gives the number of vectors."""
        if self.day or not (ecology or self.ecology):
            return self.counts
        adults = ecology.conditions.totals[0] if ecology else geography_of(self.scenario).town.vectors.sum()
        counts = self.counts.copy()
        infected = counts[[Count.VECTORS_LATENT, Count.VECTORS_INFECTIOUS]].sum()
        counts[Count.VECTORS_SUSCEPTIBLE] = max(0, adults - infected)
        return counts

    def fits(self) -> bool:
        """Say whether the arrays suit the scenario. Compiled code would not check."""
        agents = self.agents
        serotypes = self.scenario.transmission.serotypes
        geography = geography_of(self.scenario)
        if self.scenario.interventions:
            Effects(self.scenario).restore(self.effects)
        populations = [agents, *self.states.values()]
        return bool(
            all(self._has_all_sites(each) for each in populations)
            and self.counts.shape == (len(Count), self.day + 1, serotypes)
            and 0 <= self.day <= self.scenario.days
            and agents.phase.max() <= max(Phase)
            and agents.serotype.max() <= serotypes
            and agents.had.max() < 2**serotypes
            and min(agents.phase_ends.min(), agents.dies.min()) > 0
            and self.log.shape[1:] == (log_width(self.scenario),)
            and (self.edges is None or self.edges.fit(geography.nodes))
            and (not geography.has_places or self._fits_its_town())
            and self._fits_its_ages()
        )

    def _fits_its_ages(self) -> bool:
        scenario = self.scenario
        if (self.agents.maternal_antibodies is None) != (scenario.host.maternal is None):
            return False
        if any(each.shape != (OLDEST + 1, 2**scenario.transmission.serotypes) for each in self.censuses.values()):
            return False
        if self.age_counts is None:
            return not scenario.record.ages
        return self.age_counts.shape == start_age_counts(scenario)[: year_of(self.day) + 1].shape

    def _has_all_sites(self, agents: Population) -> bool:
        """Say whether they are one for each site, and then any infected surplus vectors in order."""
        usual = self.scenario.sites
        count = usual if agents.site is None else len(agents.site)
        if any(values.shape != (count,) for values in agents.arrays().values()):
            return False
        if agents.site is None:
            return True
        is_in_order = agents.site.dtype == np.int64 and (np.diff(agents.site, prepend=-1, append=NEVER) > 0).all()
        surplus = agents.take(slice(usual, None))
        are_infected_vectors = count > usual and (surplus.is_carrying & ~surplus.is_host).all()
        return bool(self.ecology and is_in_order and are_infected_vectors and agents.site[usual - 1] == usual - 1)

    def _fits_its_town(self) -> bool:
        town = geography_of(self.scenario).town
        for agents in [self.agents, *self.states.values()]:
            if agents.place is None or agents.symptomatic is None or agents.stays_home is None:
                return False
            if not 0 <= agents.place.min() <= agents.place.max() < town.places:
                return False
        return self._fits_its_ecology() and self.place_counts is not None and self.place_counts.fit(town, self.day)

    def _fits_its_ecology(self) -> bool:
        scenario = self.scenario
        if not has_ecology(scenario):
            return True
        return bool(self.ecology) and Ecology(scenario, TownSpace(scenario), self.ecology, self.day).day == self.day
