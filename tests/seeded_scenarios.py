"""Scenarios whose numbers are promised. Add one for each new rule, and never change one.

`python -m tests.seeded_scenarios` adds the digests of new ones to tests/stored/digests.json, and keeps the others.
"""

import json
import math
from hashlib import sha256

import networkx as nx
import numpy as np
import pandas as pd

import abm
from tests.support import ROOT
from tests.towns import BY_TABLES, BY_ZONES, LINKS, STORMY, TWO_RASTERS

STORED = ROOT / "tests" / "stored"
DIGESTS = STORED / "digests.json"
TABLES = (
    *("series", "mean", "replicates", "final_states", "seroprevalence", "states", "tree", "vaccinated", "recorded"),
    *("districts", "places", "abundance", "by_age", "spending"),
)

COMMON = {
    "days": 40,
    "replicates": 2,
    "seed": 2012,
    "transmission.to_host": 0.4,
    "host.infectious": 4,
    "host.cross_immunity": 5,
    "seeding.interval": 6,
    "record.tree": True,
    "record.states": [9, 40],
}
LATTICE = {"space.size": 11}
MIXED = {"space.kind": "mixed", "space.hosts": 70, "space.contacts": 2.5, "seeding.count": 3}
TOWN = {"space.kind": "town", "vector.bites": 1, "vector.flights": 0.6, "seeding.count": 3}
BREEDING = TOWN | {"space.hosts": 120, "vector.lifespan": {"distribution": "exponential", "mean": 12}}
IN_RINGS = {"day": 2, "coverage": 0.6, "every": 3, "until": 30, "ring": {"metres": 30}, "region": {"kinds": ["house"]}}
DIRECT = {"transmission.route": "direct"}
WITH_AGES = {"host.lifespan": {"distribution": "gamma", "mean": 1500, "shape": 3}}
CELLS = np.where(np.arange(120).reshape(10, 12) % 17 == 4, np.nan, np.arange(120).reshape(10, 12) % 3)


def network():
    graph = nx.circulant_graph(90, [1, 2, 13])
    graph.add_edges_from((0, node) for node in range(20, 60))
    nx.set_node_attributes(graph, {node: "vector" for node in graph if node % 4 == 1}, "species")
    return nx.relabel_nodes(graph, lambda node: f"n{node}")


class EveryOperation:
    def days(self, scenario):
        return [0, 3, 4, 9, 20]

    def act(self, today):
        today.protect(today.random("dose") < 0.2, against_infection=0.5, days=6, silent_infection=True)
        today.infect(today.within((0, 3), (2, 8)) & (today.random() < 0.1), 1 + today.day % 4)
        today.change_transmission(today.around(today.case_day >= 0, 1), into=0.7, out_of=0.3, days=2)
        today.replace_vectors(today.random("kill") < 0.2)


class ByNumbers:
    def days(self, scenario):
        return range(0, scenario.days, 2)

    def act(self, today):
        infected = today.infections(today.day - 1, today.day)
        near = today.near(today.cases(today.day - 4, today.day - 3), 1)
        today.change_transmission(infected, out_of=2 * today.random("out", at=infected), days=6)
        today.change_transmission(near, into=1.5, days=3)
        today.protect(today.aged(4, 6), against_infection=0.5)
        today.record("had", today.look("had", at=near).sum())


CHANGES = {
    "triangular lattice": LATTICE,
    "square torus with shortcuts": LATTICE
    | {"space.neighbours": 4, "space.periodic": True, "space.shortcuts": 0.1, "space.host_fraction": 0.6},
    "direct route with half steps": LATTICE | DIRECT | {"dt": 0.5, "transmission.serotypes": 2, "host.latent": 1.5},
    "mixed space": MIXED | {"space.vectors": 90, "transmission.ade_infectiousness": 1.7},
    "mixed space by density": MIXED | DIRECT | {"space.mixing": "density", "host.fatality": 0.2, "host.lifespan": 30},
    "mixed space by frequency": MIXED | DIRECT | {"host.fatality": 0.2, "dt": 0.25},
    "network with a hub": {"space.graph": network(), "seeding.fraction": [0.05, 0.1, 0, 0.05]},
    "edge list": {"space.kind": "graph", "space.file": STORED / "inputs" / "edges.txt", "space.columns": [2, 3]},
    "raster of counts": {"space.raster": CELLS, "space.values": "counts", "space.half_count": 0.8},
    "raster of classes": {"space.raster": CELLS, "space.classes": {0: 0.3, 1: 0.5, 2: 0.8}, "space.shortcuts": 0.05},
    "enhancement and disease": LATTICE
    | {
        "transmission.to_host": [0.1, 0.2, 0.15, 0.3],
        "transmission.to_vector": [0.5, 0.3, 0.4, 0.2],
        "transmission.ade_susceptibility": [2.5, 1, 0.4, 30],
        "transmission.ade_infectiousness": [1, 2, 0.5, 1.5],
        "disease.symptomatic": [0.3, 0.9, 0.5],
        "disease.severe": [0.2, 0.6, 0.4],
    },
    "drawn periods": LATTICE
    | {
        "host.latent": {"distribution": "gamma", "mean": 2, "shape": 0.4},
        "host.infectious": {"distribution": "exponential", "mean": 4.5},
        "host.cross_immunity": {"distribution": "gamma", "mean": 3.3, "shape": 4},
        "vector.latent": 2,
        "vector.infectious": {"distribution": "exponential", "mean": 9},
    },
    "births and deaths": LATTICE
    | {
        "host.lifespan": {"distribution": "exponential", "mean": 25},
        "host.fatality": 0.1,
        "vector.lifespan": {"distribution": "exponential", "mean": 12},
        "transmission.vertical": 0.5,
    },
    "a census in a zip": LATTICE
    | {"host.pyramid": STORED / "inputs" / "censuses.zip", "host.pyramid_sheet": "new", "record.ages": [15]},
    "a start by age": LATTICE
    | {
        "host.pyramid": STORED / "inputs" / "pyramids.csv",
        "host.pyramid_where": "town=a",
        "host.pyramid_year": 2010,
        "host.maternal": {"protected": 40, "enhanced": 100},
        "initial_force": [0.02, 0.1, 0, 0.01],
        "seeding.imports": 0.5,
        "seeding.imports_from": [0, 0, 9, 20],
        "record.ages": [0.5, 15],
        "record.seroprevalence": [0, 10],
    },
    "fixed lives": LATTICE | {"host.lifespan": 20, "vector.lifespan": 9, "transmission.vertical": 0.3},
    "waning and boosting": LATTICE
    | {"host.lasting_immunity": 8, "host.reinfection": 0.2, "host.boosting": True, "vector.infectious": 6},
    "imports and initial states": LATTICE
    | {
        "seeding.place": "none",
        "seeding.interval": 90,
        "seeding.imports": [0.3, 0, 0.1, 1],
        "initial": [
            {"share": 0.2, "had": [1, 3]},
            {"share": 0.1, "phase": "immune", "serotype": 2},
            {"share": 0.05, "phase": "infectious", "serotype": 2, "had": [4]},
        ],
    },
    "season": LATTICE
    | {
        "transmission.season": {"amplitude": 0.8, "period": 15, "peak": 3},
        "seeding.place": "random",
        "seeding.interval": 90,
        "seeding.days": [0, 12, 3, math.inf],
    },
    "multipliers": LATTICE
    | {
        "forcing.file": STORED / "inputs" / "multipliers.csv",
        "forcing.dates": "day-first",
        "forcing.beyond": "average",
    },
    "temperatures": LATTICE
    | {
        "forcing.file": STORED / "inputs" / "weather.xlsx",
        "forcing.kind": "temperature",
        "forcing.reference": 25,
        "forcing.column": "t",
        "forcing.where": "town=a",
        "forcing.year": 2020,
        "forcing.sheet": "weather",
        "start_date": "2020-01-03",
    },
    "ISO weeks in Fahrenheit": LATTICE
    | {
        "forcing.file": STORED / "inputs" / "fahrenheit.csv",
        "forcing.kind": "temperature",
        "forcing.unit": "fahrenheit",
        "forcing.date_column": "week",
        "forcing.weeks": "iso",
        "forcing.first": "2020-12-28",
        "forcing.last": "2021-01",
        "forcing.beyond": "average",
    },
    "matrix and nodes": {
        "space.kind": "graph",
        "space.file": STORED / "inputs" / "town.zip",
        "space.sheet": "trips",
        "space.nodes": STORED / "inputs" / "town.zip",
        "seeding.fraction": 0.1,
    },
    "vaccination campaign": LATTICE
    | WITH_AGES
    | {
        "transmission.ade_susceptibility": 2,
        "interventions": [
            {
                "kind": "vaccination",
                "day": 2,
                "coverage": 0.7,
                "against_infection": {"seronegative": [0.2, 0.3, 0.6, 0.7], "seropositive": 0.8},
                "against_disease": 0.5,
                "against_severe": 0.5,
                "duration": {"distribution": "gamma", "mean": 10, "shape": 2},
                "silent_infection": True,
                "screening": {"sensitivity": 0.8, "specificity": 0.4},
                "ages": [0.5, 4],
                "region": {"rows": [0, 8], "columns": [1, 10]},
                "every": 10,
                "until": 25,
            }
        ],
    },
    "routine vaccination": MIXED
    | {
        "space.vectors": 90,
        "host.lifespan": 30,
        "seeding.imports": 0.5,
        "interventions": [{"kind": "vaccination", "day": 0, "coverage": 0.8, "age": 0.02}],
    },
    "ring control and Wolbachia": LATTICE
    | {
        "interventions": [
            {
                "kind": "vector_control",
                "day": 1,
                "coverage": 0.4,
                "efficacy": 0.6,
                "duration": 3,
                "ring": {"radius": 2, "delay": 1, "detection": 0.7},
                "region": {"rows": [2, 10], "columns": [0, 9]},
                "until": 30,
            },
            {"kind": "wolbachia", "day": 8, "coverage": 0.5, "region": {"rows": [0, 5], "columns": [0, 10]}},
        ]
    },
    "vector control in a mixed space": MIXED
    | {
        "space.vectors": 90,
        "interventions": [
            {"kind": "vector_control", "day": 5, "coverage": 0.4, "efficacy": 0.5, "duration": 4, "every": 7},
            {"kind": "wolbachia", "day": 3, "coverage": 0.5, "efficacy": 0.4},
        ],
    },
    "an intervention in Python": LATTICE | {"interventions": [EveryOperation()]},
    "rules by site numbers": LATTICE | {"host.lifespan": 30, "interventions": [ByNumbers()]},
    "rules by site numbers in a mixed space": MIXED | {"host.lifespan": 30, "interventions": [ByNumbers()]},
    "a fixed lattice with named seeds": LATTICE | {"space.seed": 5, "space.shortcuts": 0.05, "seeding.sites": [3, 100]},
    "a town of some size": TOWN
    | {"space.hosts": 120, "space.houses": 40, "space.spacing": 25, "space.districts": 2, "space.seed": 3}
    | {"space.commuters": 0.5, "space.day_place_size": 12, "space.commute": 60}
    | {"space.daytime": 0.6, "space.vectors_per_host": 1.5, "host.stays_home": 0.5, "host.fatality": 0.1}
    | {
        "interventions": [
            {"kind": "vector_control", "day": 3, "coverage": 0.3, "duration": 2, "ring": {"metres": 30, "delay": 2}},
            {
                "kind": "vaccination",
                "day": 4,
                "coverage": 0.6,
                "region": {"districts": [1, 2, 4], "kinds": ["day_place"]},
            },
            {"kind": "wolbachia", "day": 8, "coverage": 0.6, "region": {"x": [0, 60], "y": [20, 90]}},
        ]
    },
    "a town of tables, with ages": TOWN | BY_TABLES | WITH_AGES | {"space.links": LINKS},
    "a town of zones": TOWN | BY_ZONES | {"space.scale": 0.8, "space.flight_range": 50},
    "a town on a raster": TOWN | {"space.file": TWO_RASTERS, "space.sheet": "a", "space.scale": 2},
    "a town's weather": BREEDING | STORMY | {"ecology.rain_memory": 5, "ecology.rain_share": 0.8, "dt": 0.5},
    "spraying, larval control and releases": BREEDING
    | {"wolbachia": {"incompatibility": 0.9, "inheritance": 0.95, "fecundity_cost": 0.1, "lifespan_cost": 0.3}}
    | {"wolbachia.blocking": 0.5}
    | {
        "interventions": [
            {"kind": "spraying", "mortality": 0.2, "duration": 6} | IN_RINGS,
            {"kind": "larval_control", "efficacy": 0.8, "duration": 9} | IN_RINGS,
            {"kind": "release", "ratio": 1.5} | IN_RINGS,
        ]
    },
    "a course of doses, and costs": BREEDING
    | WITH_AGES
    | {
        "interventions": [
            {"kind": "vaccination", "day": 1, "coverage": 0.9, "age": 1, "catch_up": {"ages": [0, 9], "coverage": 0.7}}
            | {"schedule": [0, 4, 9], "completion": 0.7, "protection": [0.4, 0.9, 1], "half_life": 6, "cost": 3}
            | {"boosters": {"every": 7, "coverage": 0.8, "count": 2}, "stock": 250, "capacity": 9},
            *(
                {"kind": kind, "day": 20, "coverage": 0.2, "cost": 0.7}
                for kind in ("vector_control", "wolbachia", "spraying", "larval_control", "release")
            ),
        ]
    },
    "weights, named nodes and dates": {
        "start_date": "2020-02-20",
        "space.edges": [(f"n{a}", f"n{(a * b + 1) % 80}", b / 4) for a in range(80) for b in (1, 3, 7)],
        "space.weights": "weight",
        "seeding.nodes": ["n0", "n41"],
        "interventions": [
            {"kind": "vaccination", "day": "2020-03-01", "until": "2020-03-09", "every": 4, "coverage": 0.5}
            | {"region": {"nodes": [f"n{a}" for a in range(0, 80, 2)]}}
        ],
    },
}


def scenario(name):
    return abm.Scenario(**(COMMON | CHANGES[name]))


def digest(table):
    """The same for any version of pandas, and for any type that holds the same values."""
    lines = []
    for name, column in table.items():
        if pd.api.types.is_numeric_dtype(column):
            cells = [f"{value:.10g}" for value in column.to_numpy(float, na_value=np.nan)]
        else:
            cells = column.astype(str).where(column.notna(), "nan").tolist()
        lines.append(" ".join([name, *cells]))
    return sha256("\n".join(lines).encode()).hexdigest()[:16]


def tables_of(results):
    tables = {}
    for name in TABLES:
        try:
            tables[name] = getattr(results, name)
        except abm.InputError:
            continue
    return tables


if __name__ == "__main__":
    stored = json.loads(DIGESTS.read_text()) if DIGESTS.exists() else {}
    for name in CHANGES:
        if name not in stored:
            tables = tables_of(abm.simulate(scenario(name)))
            # The columns are named, since later releases may add others.
            stored[name] = {title: f"{digest(table)}: {' '.join(table)}" for title, table in tables.items()}
    DIGESTS.write_text(json.dumps(stored, indent=1) + "\n")
