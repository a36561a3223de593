"""Towns against closed forms and the next-generation matrix.

`changes` reach the agents alone, to show that a check can fail.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import ode_reference as ode
from abm import Scenario
from runs.validation.check import Bench, Check, setting_of
from runs.validation.first_cases import Offspring, first_case_offspring
from runs.validation.made_towns import gamma, large_places, like_houses
from viz.figures import GREY, INK, serotype_colour

_SPACING = 20  # Metres.
_STANDARD_ERRORS = 4


def closed_houses(bench: Bench, changes: dict[str, Any] | None = None) -> Iterator[Check]:
    """Without commuters or flights, every infection happens in the house of the one seed."""
    keys = {"space.hosts": 400, "space.commuters": 0, "vector.flights": 0, "transmission.vertical": 0.5}
    run = {"seeding.count": 1, "days": 100, "record.tree": True, "replicates": 50 if bench.quick else 500}
    town = Scenario.load("town").replace(keys | run | (changes or {}))
    tree = bench.run(town).tree
    houses = tree[tree["origin"] == "seed"].set_index("replicate")["home"]
    later = tree[tree["origin"] != "seed"]
    elsewhere = later[["place", "home"]].ne(later["replicate"].map(houses), axis=0).any(axis=1)
    setting = f"{setting_of(town)}: {len(later):,} infections"
    error = float(elsewhere.sum()) if len(later) else np.inf
    yield Check("infections outside the seed's house", "town: no commuters or flights", setting, error, 0)


def dispersal(bench: Bench, changes: dict[str, Any] | None = None) -> Iterator[Check]:
    """Among like houses a vector takes a random walk: its mean squared distance is flights * spacing² * days."""
    side, margin, vectors, flights = 64, 12, 8, 0.5
    days = [1, 4, 8, 12, 16]
    sites = side**2 + np.arange(side**2 * vectors).reshape(side, side, vectors)
    town = Scenario(
        days=days[-1],
        replicates=1 if bench.quick else 10,
        space=like_houses(side, _SPACING, 1, vectors),
        transmission={"serotypes": 1, "to_host": 0},
        vector={"infectious": np.inf, "flights": flights},
        seeding={"sites": sites[margin:-margin, margin:-margin].ravel().tolist()},
        record={"states": days},
    ).replace(changes or {})
    results = bench.run(town)
    flying = results.states[results.states["phase"] == "infectious"]
    positions = results.places.set_index("id")[["x", "y"]]
    offsets = positions.loc[flying["place"]].to_numpy() - positions.loc[flying["home"]].to_numpy()
    squares = pd.Series((offsets**2).sum(axis=1)).groupby(flying["day"].to_numpy())
    expected = flights * _SPACING**2 * np.array(days)
    if bench.panel:
        bench.panel.plot(squares.mean(), "o", color=serotype_colour(1), ms=8)
        bench.panel.axline((0, 0), (days[-1], expected[-1]), color=INK, ls="--", lw=1)
        bench.panel.set(title="Flights among like houses", xlabel="Day", ylabel="Mean squared distance (m²)")
    error = np.max(abs(squares.mean() - expected) / squares.sem())
    setting = f"{setting_of(town)}: {squares.mean().iloc[-1]:,.0f} m² against {expected[-1]:,.0f}"
    yield Check("mean squared distance, in standard errors", "town: flights", setting, error, _STANDARD_ERRORS)


def first_cases(bench: Bench, changes: dict[str, Any] | None = None) -> Iterator[Check]:
    """In large places a first case infects as many as the next-generation matrix says, and among houses fewer."""
    towns = {"large places": _large_places(), "closed houses": _closed_houses(), "the preset": Scenario.load("town")}
    cases = 4000 if bench.quick else 20_000
    found = {
        name: first_case_offspring(town.replace(changes or {}), cases=cases, workers=bench.workers)
        for name, town in towns.items()
    }
    by_matrix = {name: ode.town_r0(town)["mean_offspring"] for name, town in towns.items()}
    by_theory = {"large places": by_matrix["large places"], "closed houses": _offspring_in_a_closed_house()}
    for name, expected in by_theory.items():
        error = abs(found[name].mean - expected) / found[name].standard_error
        setting = _against(found[name], expected)
        yield Check("offspring of a first case, in standard errors", f"town: {name}", setting, error, _STANDARD_ERRORS)
    real, counted = found["the preset"], by_matrix["the preset"]
    setting = f"{_against(real, counted)}, {1 - real.mean / counted:.0%} fewer"
    ratio = (real.mean + _STANDARD_ERRORS * real.standard_error) / counted
    yield Check("those and 4 standard errors, over the matrix's", "town: the preset", setting, ratio, 1)
    if bench.panel:
        names = [name.capitalize() for name in towns]
        bench.panel.bar(names, [each.mean for each in found.values()], 0.5, color=serotype_colour(1))
        bench.panel.plot(names, list(by_matrix.values()), "o", color=GREY, label="Next-generation matrix")
        middles = np.arange(len(by_theory))
        bench.panel.hlines(list(by_theory.values()), middles - 0.35, middles + 0.35, INK, "--", lw=1)
        bench.panel.set(title="A first case, picked at random", ylabel="Hosts infected")
        bench.panel.margins(y=0.25)
        bench.panel.legend(loc="upper left")


def _against(found: Offspring, expected: float) -> str:
    return f"{found.cases:,} cases: {found.mean:.3f} against {expected:.3f}"


def _large_places() -> Scenario:
    """Return a town with every rule that R0 depends on. Vectors fly from place 3, where nobody goes, and to it."""
    people = {(1, 1): 6000, (1, 2): 10_000, (2, 2): 4000}
    return Scenario(
        space=large_places(people, [24_000, 4000, 10_000], [(1, 3), (2, 3)]),
        transmission={"serotypes": 1, "to_host": 0.6, "to_vector": 0.5, "vertical": 0.3},
        host={"infectious": gamma(4.5, 3), "stays_home": 0.8},
        disease={"symptomatic": [0.6, 0.6, 0.6]},
        vector={"latent": gamma(6.5, 4), "infectious": 9, "lifespan": gamma(14, 2), "flights": 0.2},
    )


def _closed_houses() -> Scenario:
    return Scenario(
        space=like_houses(50, _SPACING, 4, 8),
        transmission={"serotypes": 1, "to_host": 0.5, "to_vector": 0.4},
        host={"infectious": 5},
        vector={"latent": 6, "infectious": 4, "flights": 0},
    )


def _offspring_in_a_closed_house() -> float:
    """Each of the 8 vectors is infected or not, and each that is then has the same chance with each of 3 housemates."""
    bites_on_each = 0.5 / 4
    vector_infected = 1 - np.exp(-bites_on_each * 0.4 * 5)
    housemate_infected = 1 - np.exp(-bites_on_each * 0.5 * 4)
    return 3 * (1 - (1 - vector_infected * housemate_infected) ** 8)
