"""The mosquitoes of one replicate's town, as numbers at each place."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import NEVER
from abm.ecology.climate import DAYS_TO_SETTLE, climate_of
from abm.ecology.conditions import NO_ECOLOGY, Conditions
from abm.ecology.dynamics import ALL_ADULTS, Course, advance, row_of
from abm.ecology.flights import NO_ROUTES, Routes, fill_net_flows, in_pairs
from abm.ecology.habitat import (
    CARRIERS,
    DORMANT,
    IMMATURE_WILD,
    LEAST_ROOM,
    STOCKS,
    WILD,
    Habitat,
    Singles,
    Strain,
    Values,
)
from abm.ecology.stages import BLOCK
from abm.ecology.treatments import Treatment
from abm.errors import InputError, listed, report
from abm.scenario import KEYS, Scenario, has_ecology, may_release
from abm.space import Edges, Sites, Space, TownSpace

Saved = Mapping[str, NDArray[Any]]

_MOST_SITES = 2**31 - 1
_SURPRISING_LEVEL = 10
_DAYS_AT_ONCE = 8  # Where places differ. The ecology and the agents then each find their arrays in the cache.


class Ecology:
    """One place stands for all, until an intervention treats them differently. At rest, nothing is worked out at all.

    Attributes:
        day: The last day that has been worked out. An engine has that done before it takes the day's steps.
        sites: More than any site that a bite has been able to reach.
    """

    def __init__(self, scenario: Scenario, space: TownSpace, saved: Saved | None = None, day: int = 0) -> None:
        """Start on day 0, or from what `saved` returned, or else at rest on a later day.

        Until day 0 has ended with some treatment, the run has no past but its own weather's.
        """
        self._scenario = scenario
        self._space = space
        self._town = town = space.town
        self._sizes = town.vectors.astype(float)
        self._climate = climate_of(scenario)
        self._strain = _strain_of(scenario)
        self._spraying = Treatment("spraying")
        self._larval_control = Treatment("larval control")
        self._edges: Edges | None = None
        self._by_district = np.zeros((2, scenario.days + 1, len(town.district_names)))
        self._by_district[ALL_ADULTS] = self._usual_by_district = np.bincount(
            town.districts.codes, town.vectors, len(town.district_names)
        )
        self._totals = np.full(scenario.days + 1, town.sites - town.hosts)
        self._is_at_rest = self._climate.is_constant
        self._was_treated = False
        self._are_flows_stale = False
        self.day = day
        self.sites = town.sites
        stock = np.zeros((STOCKS, 1), np.float32)
        stock[WILD] = 1
        stock[IMMATURE_WILD] = self._climate.resting_immatures
        self._take(stock, np.zeros((2, 1), np.float32), stock[:2])
        if saved and (day > 0 or saved["was treated"]):
            self._restore(saved)
        elif day == 0 and not self._is_at_rest:
            self._settle()

    # Going on.

    def advance(self, last_day: int, edges: Edges | None) -> Conditions:
        """Work out the next day, or as many towards some day as one `Conditions` can hold. `edges` replace the links.

        Raises:
            InputError: If there are then more vectors than the engines can number.
        """
        if self._is_at_rest:
            self.day = last_day
            return self.conditions
        if self.day >= self._treatments_hold_until:
            self._take_treatments()
        if self._is_by_place and (edges is not self._edges or self._habitat.routes is NO_ROUTES):
            self._fly_along(edges)
        if self._are_flows_stale:
            fill_net_flows(self._habitat.flows, self._habitat.routes, in_pairs(self._habitat.stock))
            self._are_flows_stale = False
        first = self.day
        self.day = min(last_day, self._treatments_hold_until, first + self._course.means.shape[1])
        rates = self._climate.rates if self._climate.is_constant else self._climate.rates[DAYS_TO_SETTLE:]
        self._make_room(advance(self._habitat, self._strain, rates, self._course, first, self.day))
        self._add_up(slice(first + 1, self.day + 1))
        return self.conditions

    @property
    def conditions(self) -> Conditions:
        """Those of the days that were worked out last."""
        levels = NO_ECOLOGY.levels if self._is_at_rest else self._course.means
        return Conditions(levels, self._totals, self._killed, self._climate.biting, self._climate.clocks)

    # Interventions, at the end of `day`. Their places are distinct.

    def spray(self, owner: str, places: Sites, mortality: float, days: float) -> None:
        """Add to the adults' rate of death, in place of the owner's earlier spraying there."""
        self._treat(self._spraying, owner, places, mortality, days)

    def control_larvae(self, owner: str, places: Sites, efficacy: float, days: float) -> None:
        """Take away a share of the breeding sites, in place of the owner's earlier control there."""
        self._treat(self._larval_control, owner, places, efficacy, days)

    def release(self, places: Sites, ratio: float) -> None:
        """Add so many carriers for each of the usual vectors."""
        if len(places) and ratio:
            chosen = self._columns_of(places)
            self._habitat.stock[CARRIERS, chosen] += ratio
            self._are_flows_stale = True
            self._count_today()

    def _treat(self, treatment: Treatment, owner: str, places: Sites, strength: float, days: float) -> None:
        if len(places) and days:
            chosen = self._columns_of(places)
            treatment.put(owner, self._columns, chosen, strength, int(min(self.day + days, NEVER)))
            self._treatments_hold_until = self.day

    def _columns_of(self, places: Sites) -> Sites | slice:
        """Get ready for a change at some places, and return where they are in the arrays."""
        self._is_at_rest = False
        self._was_treated = True
        if len(places) == self._town.places:
            return slice(None)
        if not self._is_by_place:
            count = self._town.places
            self._spraying.spread(count)
            self._larval_control.spread(count)
            self._take(*(values.repeat(count, axis=1) for values in self._state()))
        return places

    # Reading.

    def abundance(self) -> Values:
        """Return M of each place."""
        stock = self._habitat.stock
        return self._sizes * (stock[WILD] + stock[CARRIERS])

    def wolbachia(self) -> Values:
        """Return the carriers' share of the adults at each place."""
        return _share(self._sizes * self._habitat.stock[CARRIERS], self.abundance())

    def table(self) -> pd.DataFrame:
        """Return this replicate's rows of `Results.abundance` so far."""
        adults, carriers = self._by_district[:, : self.day + 1]
        day, district = np.indices(adults.shape, np.int32).reshape(2, -1)
        names = self._town.district_names.take(district)
        share = _share(carriers, adults).ravel()
        return pd.DataFrame({"day": day, "district": names, "vectors": adults.ravel(), "wolbachia": share})

    # Checkpoints.

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of all arrays, by name."""
        arrays: dict[str, NDArray[Any]] = dict(zip(("stock", "flows", "means"), self._state(), strict=True))
        arrays["by district"] = self._by_district[:, : self.day + 1]
        arrays["is at rest"] = np.array(self._is_at_rest)
        arrays["was treated"] = np.array(self._was_treated)
        arrays["are flows stale"] = np.array(self._are_flows_stale)
        arrays |= self._spraying.saved() | self._larval_control.saved()
        return {name: values.copy() for name, values in arrays.items()}

    def _restore(self, saved: Saved) -> None:
        """Arrays that do not fit raise a ValueError or a KeyError. Compiled code would not check."""
        stock, flows, means = (np.array(saved[name], np.float32) for name in ("stock", "flows", "means"))
        columns = stock.shape[-1]
        shapes = [stock.shape, flows.shape, means.shape]
        if columns not in (1, self._town.places) or shapes != [(STOCKS, columns), (2, columns), (2, columns)]:
            raise ValueError("The ecology is not that of the town.")
        if not all(np.isfinite(values).all() for values in (stock, flows, means)):
            raise ValueError("The ecology has numbers that are not finite.")
        self.day = saved["by district"].shape[1] - 1
        self._by_district[:, : self.day + 1] = saved["by district"]
        self._totals[:] = self._by_district[ALL_ADULTS].sum(axis=1).round()
        self._spraying.restore(saved, columns)
        self._larval_control.restore(saved, columns)
        self._take(stock, flows, means)
        self._is_at_rest &= bool(saved["is at rest"])
        self._was_treated = bool(saved["was treated"])
        self._are_flows_stale = bool(saved["are flows stale"])

    # The arrays.

    @property
    def _columns(self) -> int:
        return self._habitat.stock.shape[1]

    @property
    def _is_by_place(self) -> bool:
        return self._columns > 1

    def _state(self) -> tuple[Singles, Singles, Singles]:
        """Return the stock, the flows and today's means."""
        means = self._course.means
        return self._habitat.stock, self._habitat.flows, means[:, row_of(means, self.day)]

    def _take(self, stock: Singles, flows: Singles, means: Singles) -> None:
        """Go on from what `_state` returns, with any number of columns."""
        columns = stock.shape[1]
        self._habitat = Habitat(
            stock=stock,
            mortality=np.zeros(columns, np.float32),
            highest_mortality=0.0,
            crowding=np.ones(columns, np.float32),
            routes=NO_ROUTES,
            flights=0.0,
            flows=flows,
            halfway=in_pairs(stock),
            block=np.zeros(1, BLOCK),
            least_immatures=DORMANT * self._climate.resting_immatures,
        )
        if columns > 1:
            districts = self._space.directory.districts
            self._course = Course(_in_rows(means, _DAYS_AT_ONCE), self._by_district, districts, self._sizes)
        else:
            self._course = _course_of_one(self._scenario.days, means)
        self._killed = NO_ECOLOGY.killed
        self._treatments_hold_until = self.day
        self._are_flows_stale = False

    def _settle(self) -> None:
        """Live through the year before the run."""
        year = _course_of_one(DAYS_TO_SETTLE, self._state()[-1])
        highest = advance(self._habitat, self._strain, self._climate.rates, year, 0, DAYS_TO_SETTLE)
        if highest > _SURPRISING_LEVEL:
            note = f"The usual vectors are those at it. The weather gives up to {highest:,.0f} times as many."
            report("forcing.reference", [note])
        self._course.means[:, 0] = year.means[:, DAYS_TO_SETTLE]
        self._count_today()

    def _take_treatments(self) -> None:
        mortality = sum(self._spraying.strengths_after(self.day), np.zeros(self._columns))
        room = np.ones(self._columns)
        for efficacy in self._larval_control.strengths_after(self.day):
            room *= 1 - efficacy
        self._habitat.mortality[:] = mortality
        self._habitat.crowding[:] = 1 / np.maximum(room, LEAST_ROOM)
        self._habitat = self._habitat._replace(highest_mortality=float(mortality.max()))
        self._killed = -np.expm1(-mortality / self._scenario.steps_a_day) if mortality.any() else NO_ECOLOGY.killed
        self._treatments_hold_until = min(each.next_ending(self.day) for each in (self._spraying, self._larval_control))

    def _fly_along(self, edges: Edges | None) -> None:
        flights = self._scenario.vector.flights
        routes = Routes.of(self._space.flyways(edges), self._town, flights)
        self._habitat = self._habitat._replace(routes=routes, flights=flights)
        self._edges = edges

    def _make_room(self, highest_level: float) -> None:
        town = self._town
        vectors = town.sites - town.hosts
        self.sites = max(self.sites, town.hosts + math.ceil(highest_level) * vectors)
        if self.sites > _MOST_SITES:
            raise InputError(
                f"By day {self.day}, a place has {highest_level:,.0f} times its usual vectors. With {vectors:,} in the "
                f"town, the engines can number {(_MOST_SITES - town.hosts) // vectors:,} times as many. Release fewer."
            )

    def _count_today(self) -> None:
        stock = self._habitat.stock
        course = self._course
        for kind, values in ((ALL_ADULTS, stock[WILD] + stock[CARRIERS]), (CARRIERS, stock[CARRIERS])):
            course.sums[kind, self.day] = np.bincount(course.groups, course.sizes * values, course.sums.shape[2])
        self._add_up(slice(self.day, self.day + 1))

    def _add_up(self, days: slice) -> None:
        if not self._is_by_place:
            self._by_district[:, days] = self._course.sums[:, days] * self._usual_by_district
        self._totals[days] = self._by_district[ALL_ADULTS, days].sum(axis=1).round()


def ecology_of(scenario: Scenario, space: Space, saved: Saved | None = None, day: int = 0) -> Ecology | None:
    """Return that of a new run, or of one that goes on from a checkpoint of some day; or None if it has none."""
    if not isinstance(space, TownSpace):
        return None
    strain_keys = [
        name for name, key in KEYS.items() if name.startswith("wolbachia.") and scenario[name] != key.default
    ]
    if strain_keys and not may_release(scenario):
        report(listed(strain_keys), ['Only the mosquitoes of a "release" have that, and this run has none.'])
    if not has_ecology(scenario):
        return None
    if scenario.forcing.file is None and not scenario.interventions:
        report("forcing.kind", ["Without a forcing.file the weather is constant, and so is the number of vectors."])
    return Ecology(scenario, space, saved, day)


def _strain_of(scenario: Scenario) -> Strain:
    keys = scenario.wolbachia
    eggs = 1 - keys.fecundity_cost
    return Strain(eggs * keys.inheritance, eggs * (1 - keys.inheritance), 1 - keys.lifespan_cost, keys.incompatibility)


def _course_of_one(days: int, means: Singles) -> Course:
    """Return room for some days of the one place that stands for all, which has had some means so far."""
    return Course(
        _in_rows(means, 2 ** days.bit_length()), np.zeros((2, days + 1, 1)), np.zeros(1, np.int32), np.ones(1)
    )


def _in_rows(means: Singles, rows: int) -> Singles:
    return means[:, None].repeat(rows, axis=1)


def _share(part: Values, whole: Values) -> Values:
    return np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0)
