"""Hypothesis strategies that draw valid scenarios."""

import io
import math
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
from hypothesis import strategies as st

from abm import Phase, Scenario
from abm.inputs.attachment import Attachment
from abm.scenario.geography import unconnected_pairs
from abm.scenario.scenario import KEYS, settled
from abm.scenario.sections import PERIOD_OF_PHASE
from tests.key_changes import BY_A_PYRAMID
from tests.support import zipped
from tests.towns import BY_TABLES, BY_ZONES, LINKS, STORMY, TWO_RASTERS

# The first choices are the ones Hypothesis favours, so they keep an epidemic going.
probabilities = st.sampled_from([0.5, 0.3, 1.0, 0.0]) | st.floats(0.05, 1)
multipliers = st.sampled_from([1.0, 2.5, 0.4, 0.0, 30.0])
shares = st.sampled_from([0.0, 0.5, 1.0])
drawn = st.sampled_from(
    [
        {"distribution": "exponential", "mean": 4.5},
        {"distribution": "exponential", "mean": 1},
        {"distribution": "gamma", "mean": 3.3, "shape": 4},
        {"distribution": "gamma", "mean": 2, "shape": 0.4},
    ]
)
durations = st.sampled_from([3, 5, 2, 8, 1, 0, math.inf]) | drawn
lifespans = st.sampled_from([math.inf, 12, 1]) | drawn | st.just({"distribution": "exponential", "mean": 20})


@st.composite
def lattices(draw):
    size = draw(st.sampled_from([9, 8, 6, 5, 4, 3, 2, 1]))
    neighbours = draw(st.sampled_from([6, 4]))
    periodic = size >= 3 and draw(st.booleans())
    filled = draw(st.sampled_from([0, 0.01, 0.1, 1]))
    return {
        "space.size": size,
        "space.neighbours": neighbours,
        "space.periodic": periodic,
        "space.shortcuts": int(filled * unconnected_pairs(size, neighbours, periodic)) / (3 * size**2),
        "space.host_fraction": draw(st.sampled_from([0.5, 0.6, 0.35, 0.5, 0, 1])),
        "seeding.place": draw(st.sampled_from(["random", "centre", None, "none"])),
    }


@st.composite
def graphs(draw):
    graph = nx.gnm_random_graph(30, draw(st.sampled_from([70, 25, 300, 0])), seed=draw(st.integers(0, 3)))
    rows = "".join(f"0 {a} n{b}\n" for a, b in [(0, 1), *graph.edges]).replace(" n", " ")
    listed = {"space.file": Attachment(rows.encode(), "edges.txt"), "space.columns": [2, 3]}
    if draw(st.booleans()):
        packed = zipped({"a.txt": rows, "b.txt": "1 2"})
        nodes = Attachment(b"id\n" + "\n".join(map(str, range(31))).encode(), "nodes.csv")
        listed |= {"space.file": Attachment(packed, "two.zip"), "space.sheet": "a", "space.nodes": nodes}
    nx.set_node_attributes(graph, {node: "vector" for node in graph if node % 3 == 0}, "species")
    weighted = graph.copy()
    weights = draw(st.lists(st.sampled_from([0.3, 1, 2.5, 0, 0.01, 40]), min_size=1, max_size=4))
    weighted.add_weighted_edges_from((a, b, weights[(a + b) % len(weights)]) for a, b in [(0, 1), *graph.edges])
    weighted = {"space.file": weighted, "space.weights": "weight"}
    seeds = draw(st.sampled_from([{}, {"seeding.nodes": [1, "0"]}]))
    return {"space.kind": "graph"} | seeds | draw(st.sampled_from([{"space.file": graph}, weighted, listed]))


CELLS = np.where(np.arange(56).reshape(7, 8) % 9 == 4, np.nan, np.arange(56).reshape(7, 8) % 3)
RASTERS = [
    {"space.kind": "raster", "space.file": CELLS} | keys
    for keys in [
        {"space.values": "counts", "space.half_count": 0.8},
        {"space.classes": {0: 0.3, 1: 0.5, 2: 1}, "space.shortcuts": 0.1},
        {"space.neighbours": 4},
    ]
]
rasters = st.sampled_from(RASTERS)


def _workbook():
    table = pd.DataFrame({"week": [1, 2, 3, 1, 2, 3], "town": list("aaabbb"), "t": [22, 31, 26, 30, 20, 25], "u": 1})
    table.to_excel(content := io.BytesIO(), sheet_name="weather", index=False)
    return Attachment(content.getvalue(), "weather.xlsx")


forcings = st.sampled_from(
    [
        {
            "forcing.file": Attachment(b"date,m\n01/02/2020,2\n05/02/2020,0\n09/02/2020,0.5", "m.csv"),
            "forcing.dates": "day-first",
        },
        {
            "forcing.file": _workbook(),
            "forcing.kind": "temperature",
            "forcing.reference": 25,
            "start_date": "2020-01-03",
        }
        | {"forcing.column": "t", "forcing.where": "town=a", "forcing.year": 2020, "forcing.sheet": "weather"}
        | {"forcing.date_column": "week", "forcing.weeks": "iso", "forcing.unit": "celsius"}
        | {"forcing.first": "2019-12", "forcing.last": "2020-01-31"},
    ]
).map(lambda keys: keys | {"forcing.beyond": "average"})

mixed_spaces = st.fixed_dictionaries(
    {
        "space.kind": st.just("mixed"),
        "space.hosts": st.sampled_from([40, 25, 3]),
        "space.vectors": st.sampled_from([40, 60, 0]),
        "space.contacts": st.sampled_from([3, 0.7, 200, 0]),
        "space.mixing": st.sampled_from(["frequency", "density"]),
    }
)

TOWNS = [
    {"space.hosts": 40, "space.houses": 12, "space.day_place_size": 6, "space.commute": 30, "space.districts": 2},
    BY_TABLES | {"space.flight_range": 45},
    BY_TABLES | {"space.links": LINKS},
    BY_ZONES | {"space.scale": 0.3, "space.spacing": 30},
    {"space.file": TWO_RASTERS, "space.sheet": "a", "space.commuters": 1},
    {"space.hosts": 25, "space.houses": 1, "space.commuters": 0},
]


def towns(source):
    keys = {
        "space.daytime": st.sampled_from([0.76, 0.3, 1, 0]),
        "space.vectors_per_host": st.sampled_from([2, 0.6, 0]),
        "vector.bites": st.sampled_from([1, 0.4, 35, 0]),
        "vector.flights": st.sampled_from([0.5, 3, 0]),
        "host.stays_home": st.sampled_from([0.5, 1, 0]),
        "seeding.place": st.sampled_from(["random", "centre"]),
    }
    return st.fixed_dictionaries(keys).map(lambda drawn: {"space.kind": "town"} | source | drawn)


class Warden:
    """A user's intervention, with every operation on the number of vectors. It records what it is told."""

    def days(self, scenario):
        return [0, 2, 3, 8]

    def act(self, today):
        places = np.arange(len(today.abundance))
        today.release(places[today.day % 2 :: 2], ratio=1.5)
        today.spray(places[today.wolbachia > 0.5], mortality=0.3, days=2)
        today.control_larvae(places[today.day :], efficacy=0.9, days=math.inf)
        today.record(f"adults {today.random('name', at=0)}", today.abundance.sum())


@st.composite
def measures_at_places(draw):
    kind = draw(st.sampled_from(["release", "spraying", "larval_control"]))
    days = st.sampled_from([4, 1, 0, math.inf])
    options = {
        "release": {"ratio": st.sampled_from([3, 0.4, 0])},
        "spraying": {"mortality": st.sampled_from([0.5, 5, 0]), "duration": days},
        "larval_control": {"efficacy": shares, "duration": days},
    }[kind]
    options["every"] = st.just(3)
    options["region"] = st.sampled_from([{"kinds": ["house"]}, {"y": [0, 1e9]}])
    options["ring"] = st.sampled_from([{"metres": 35, "delay": 0}, {"radius": 2, "delay": 1, "detection": 0.7}])
    entry = {"kind": kind, "day": draw(st.sampled_from([1, 0, 5])), "coverage": draw(st.sampled_from([0.5, 1, 0.2]))}
    return entry | {name: draw(strategy) for name, strategy in options.items() if draw(st.booleans())}


@st.composite
def ecologies(draw):
    """A town's scenario, with weather or measures that change the number of its vectors."""
    town = draw(scenarios(st.sampled_from(TOWNS).flatmap(towns)))
    changes = {name: key.default for name, key in KEYS.items() if name.startswith(("forcing.", "start_date"))}
    changes["vector.lifespan"] = draw(st.sampled_from([{"distribution": "exponential", "mean": 9}, 12, 2.0]))
    measures = draw(st.lists(measures_at_places() | st.builds(Warden), max_size=3))
    if not measures or draw(st.booleans()):
        changes |= STORMY | {"ecology.rain_memory": draw(st.sampled_from([2, 0])), "ecology.rain_share": draw(shares)}
    elif any(isinstance(measure, Warden) for measure in measures):
        changes["forcing.kind"] = "ecology"
    if any(isinstance(measure, Warden) or measure["kind"] == "release" for measure in measures):
        changes |= {name: draw(shares) for name in KEYS if name.startswith("wolbachia.")}
    return town.replace(changes | {"interventions": [*town.interventions, *measures]})


@st.composite
def initial_states(draw, values):
    groups, serotypes = [], st.integers(1, values["transmission.serotypes"])
    for phase, period in PERIOD_OF_PHASE.items():
        if values.get(f"host.{period}", KEYS[f"host.{period}"].default) != 0 and draw(st.booleans()):
            group = {
                "share": draw(st.sampled_from([0.1, 0.25])),
                "phase": phase,
                "had": draw(st.lists(serotypes, max_size=3)),
            }
            groups.append(group | ({} if phase == "susceptible" else {"serotype": draw(serotypes)}))
    return groups


class Sower:
    """A user's intervention, with every operation."""

    def days(self, scenario):
        return [0, 3, 4, 9]

    def act(self, today):
        today.protect(today.random("dose") < 0.3, against_infection=0.5, days=3, silent_infection=True)
        today.infect(today.random() < 0.1, 1 + today.day % today.scenario.transmission.serotypes)
        today.change_transmission(today.around(today.phase == Phase.INFECTIOUS, 1), into=0.7, out_of=0.3, days=2)
        today.replace_vectors(today.random("kill") < 0.2)


class Tracer:
    """One with the calls that take site numbers, and with factors above 1. It records what it is told."""

    def days(self, scenario):
        return range(scenario.days + 1)

    def act(self, today):
        infected = today.infections(today.day - 1, today.day)
        near = today.near(today.cases(today.day - 6, today.day - 2), 2)[::-1]
        today.change_transmission(infected, out_of=4 * today.random("out", at=infected) ** 3, days=5)
        today.change_transmission(near, into=3 * today.random("in", at=near) ** 2, days=1 + today.day % 3)
        if today.scenario.host.lifespan != math.inf:
            young = today.aged(1, 2.5)
            today.protect(young, against_disease=0.5, days=3 * today.look("age", at=young))
        own = today.random("name", at=0)  # A scenario may have two of them.
        for name in ("is_host", "is_vector", "phase", "serotype", "had", "case_day"):
            today.record(f"{name} {own}", near @ today.look(name, at=near))


COURSES = [
    {},
    {"schedule": [0, 2, 5], "completion": 0.6, "stock": 40, "capacity": 4, "cost": 0.1},
    {"boosters": {"every": 3, "coverage": 0.5}, "protection": [0.7]},
]


@st.composite
def interventions(draw, values):
    kinds = ["vaccination", "own", "own"] + ["vector_control", "wolbachia"] * (
        values.get("transmission.route") != "direct"
    )
    if (kind := draw(st.sampled_from(kinds))) == "own":
        return draw(st.sampled_from([Tracer, Sower]))()
    serotypes = values["transmission.serotypes"]
    efficacy = shares | st.lists(shares, min_size=serotypes, max_size=serotypes)
    efficacy |= st.fixed_dictionaries({"seronegative": efficacy, "seropositive": efficacy})
    options = {
        "vaccination": dict.fromkeys(["against_infection", "against_disease", "against_severe"], efficacy)
        | {"duration": durations, "silent_infection": st.just(True), "every": st.sampled_from([1, 4])}
        | {"screening": st.just({"sensitivity": 0.8, "specificity": 0.6}), "half_life": st.sampled_from([2, 0.3])},
        "vector_control": {"efficacy": shares, "duration": st.sampled_from([2, 0, 1.5, math.inf]), "every": st.just(3)},
        "wolbachia": {"efficacy": shares},
    }[kind]
    if kind == "vaccination" and values.get("host.lifespan", math.inf) != math.inf:
        options["age"] = st.sampled_from([0, 0.01])
    if kind == "vector_control" and values.get("space.kind") != "mixed":
        options["ring"] = st.just({"radius": 2, "delay": 1, "detection": 0.7})
    if size := values.get("space.size"):
        options["region"] = st.just({"rows": [0, size // 2], "columns": [size // 3, size - 1]})
    elif values.get("space.kind") == "graph":
        options["region"] = st.just({"nodes": [0, 1]})
    elif values.get("space.kind") == "town":
        options["region"] = st.sampled_from([{"kinds": ["house"]}, {"y": [0, 1e9]}, {"sites": [0, 25]}])
        if kind == "vector_control":
            options["ring"] |= st.just({"metres": 35, "delay": 0})
    entry = {"kind": kind, "day": draw(st.sampled_from([1, 0, 5])), "coverage": draw(st.sampled_from([0.5, 1, 0.2]))}
    entry |= {name: draw(strategy) for name, strategy in options.items() if draw(st.booleans())}
    if kind == "vaccination":
        entry |= draw(st.sampled_from(COURSES))
        if "age" in entry and draw(st.booleans()):
            entry["catch_up"] = {"ages": [0, 1]}
    return entry


@cache
def _keys_with(serotypes):
    """Return the strategy of the keys that are always drawn, and those of the others. They are slow to build."""

    def per_serotype(values):
        return values | st.lists(values, min_size=serotypes, max_size=serotypes)

    by_order = st.lists(probabilities, min_size=3, max_size=3)
    always = {
        "days": st.sampled_from([25, 40, 10]),
        "replicates": st.integers(1, 1000),
        "seed": st.integers(0, 2**63 - 1),
        "transmission.serotypes": st.just(serotypes),
        "transmission.to_host": per_serotype(probabilities),
        "transmission.to_vector": per_serotype(probabilities),
        "host.infectious": durations,
        "host.cross_immunity": durations,
        "vector.infectious": durations,
        "seeding.interval": st.sampled_from([2, 1, 5, 0]),
        "seeding.count": st.sampled_from([3, 1, 0]),
        "record.tree": st.sampled_from([True, False]),
    }
    sometimes = {
        "dt": st.sampled_from([0.5, 1 / 3]),
        "transmission.route": st.sampled_from(["direct", "vector"]),
        "transmission.vertical": shares,
        "transmission.ade_susceptibility": per_serotype(multipliers),
        "transmission.ade_infectiousness": per_serotype(multipliers),
        "transmission.season": st.sampled_from(
            [{"amplitude": 1, "period": 4}, {"amplitude": 0.3, "period": 9.5, "peak": 2}]
        ),
        "host.latent": durations,
        "host.lasting_immunity": durations,
        "host.lifespan": lifespans,
        "host.fatality": shares,
        "host.reinfection": shares,
        "host.boosting": st.booleans(),
        "vector.latent": durations,
        "vector.lifespan": lifespans,
        "disease.symptomatic": by_order,
        "disease.severe": by_order,
        "space.seed": st.integers(0, 3),
        "seeding.days": per_serotype(st.sampled_from([0, 3, 4, math.inf])),
        "seeding.fraction": per_serotype(st.sampled_from([0.1, 0, 1])),
        "seeding.imports": per_serotype(st.sampled_from([0.3, 0, 20])),
        "seeding.imports_from": per_serotype(st.sampled_from([4, 0, math.inf])),
        "record.states": st.lists(st.integers(0, 10), max_size=2),
    }
    with_ages = {
        "initial_force": per_serotype(st.sampled_from([20, 0.05, 0, 1000])),
        "host.maternal": st.sampled_from([{"protected": 2, "enhanced": 4.5}, {"protected": 0}, {}]),
        "record.ages": st.sampled_from([[0.01, 0.02, 20], [0]]),
        "record.seroprevalence": st.lists(st.integers(0, 10), max_size=2),
    }
    return st.fixed_dictionaries(always), sometimes, with_ages


@st.composite
def scenarios(draw, spaces=None):
    always, sometimes, with_ages = _keys_with(draw(st.sampled_from([4, 2, 3, 1])))
    if spaces is None:
        spaces = lattices() | mixed_spaces | lattices() | mixed_spaces.map(dict) | graphs() | rasters
    values = draw(spaces) | draw(always)
    values |= {name: draw(strategy) for name, strategy in sometimes.items() if draw(st.booleans())}
    if values.get("space.kind") == "town":
        values.pop("transmission.route", None)
    values |= draw(st.just({}) | st.just({}).map(dict) | forcings)
    if "seeding.place" not in values and draw(st.integers(0, 3)) == 3:
        values["seeding.sites"] = [1, 0]
    if draw(st.integers(0, 5)) == 5:
        values |= BY_A_PYRAMID | {"host.lifespan": math.inf}
    if "host.pyramid" in values or values.get("host.lifespan", math.inf) != math.inf:
        values |= {name: draw(strategy) for name, strategy in with_ages.items() if draw(st.booleans())}
    if "initial_force" not in values:
        values["initial"] = draw(st.just([]) | initial_states(values))
    values["interventions"] = draw(st.just([]) | st.lists(interventions(values), min_size=1, max_size=3))
    for one, other in (("seeding.days", "seeding.interval"), ("seeding.fraction", "seeding.count")):
        if one in values:
            del values[other]
    whole = settled({name: key.default for name, key in KEYS.items()} | values)
    return Scenario(**{name: value for name, value in values.items() if not KEYS[name].unmet_need(whole)})
