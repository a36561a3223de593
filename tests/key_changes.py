"""A change of each scenario key that shows in the result."""

import networkx as nx
import numpy as np

from abm.inputs.attachment import Attachment
from tests.support import zipped
from tests.towns import BY_TABLES, BY_ZONES, FLOWS, LINKS, PEOPLE, PLACES, STORMY, ZONES

MIXED = {"space.kind": "mixed", "space.size": 101, "space.hosts": 100, "space.vectors": 100}


def weeks(text):
    return Attachment(text.encode(), "table.csv")


PATH = "".join(f"{i},{i + 1}\n" for i in range(40))
GRAPH = {
    "space.kind": "graph",
    "space.size": 101,
    "space.file": weeks("".join(f"{i},{i + 1},{i * 7 % 40}\n" for i in range(40))),
}
RASTER = {"space.kind": "raster", "space.size": 101, "space.file": np.indices((9, 12)).sum(axis=0) % 2}
TOWN = {"space.kind": "town", "space.size": 101, "vector.bites": 1}
VILLAGE = TOWN | {"space.hosts": 200, "space.day_place_size": 20}
BREEDING = VILLAGE | STORMY | {"vector.lifespan": 12}
RELEASED = VILLAGE | {"vector.lifespan": 12, "interventions": [{"kind": "release", "day": 0, "coverage": 1}]}
FORCED = {
    "forcing.file": weeks(
        "date,t,u,town\n"
        + "".join(f"0{d}/01/2020,{29 - d - k},20,{t}\n" for d in (1, 5, 9) for k, t in ((0, "a"), (3, "b")))
    ),
    "forcing": {"kind": "temperature", "column": "t", "dates": "day-first", "where": "town=a", "beyond": "average"},
    "start_date": "2020-01-01",
}
PYRAMIDS = weeks(
    "town,year,age,people\n"
    + "".join(
        f"{town},{year},0,{infants}\n{town},{year},1-29,100\n{town},{year},30+,20\n"
        for town, year, infants in (("a", 2010, 900), ("a", 2020, 50), ("b", 2010, 9), ("b", 2020, 4))
    )
)
CENSUSES = Attachment(
    zipped({"first.csv": PYRAMIDS.content, "second.csv": PYRAMIDS.content.replace(b"900", b"30")}), "two.zip"
)
BY_A_PYRAMID = {
    "host.pyramid": CENSUSES,
    "host.pyramid_where": "town=a",
    "host.pyramid_year": 2010,
    "host.pyramid_sheet": "first",
}
# Each key's new value, and what the scenario needs for it to matter.
CHANGES = {
    "days": (30, {}),
    "replicates": (6, {}),
    "seed": (1, {}),
    "dt": (0.5, {}),
    "initial": ([{"share": 0.2, "had": [1]}], {}),
    "initial_force": (2, {"host.lifespan": 400}),
    "interventions": ([{"kind": "wolbachia", "day": 3, "coverage": 0.5}], {}),
    "space.kind": ("mixed", {"space.size": 101}),
    "space.size": (13, {}),
    "space.shortcuts": (0.1, {}),
    "space.host_fraction": (0.6, {}),
    "space.neighbours": (4, {}),
    "space.periodic": (True, {}),
    "space.hosts": (110, MIXED),
    "space.vectors": (110, MIXED),
    "space.contacts": (5, MIXED),
    "space.mixing": ("density", MIXED | {"host.fatality": 0.5}),
    "transmission.serotypes": (3, {}),
    "transmission.route": ("direct", {"vector.infectious": 40}),
    "transmission.to_host": (0.3, {}),
    "transmission.to_vector": (0.4, {}),
    "transmission.vertical": (0.5, {}),
    "transmission.ade_susceptibility": (2, {}),
    "transmission.ade_infectiousness": (2, {}),
    "transmission.season": ({"amplitude": 0.5}, {}),
    "host.latent": (2, {}),
    "host.infectious": (5, {}),
    "host.cross_immunity": (6, {}),
    "host.lasting_immunity": (6, {}),
    "host.lifespan": (50, {}),
    "host.pyramid": ({"0-1": 30, "1-2": 10}, {}),
    "host.pyramid_where": ("town=b", BY_A_PYRAMID),
    "host.pyramid_year": (2020, BY_A_PYRAMID),
    "host.pyramid_sheet": ("second", BY_A_PYRAMID),
    "host.maternal": ({"protected": 3, "enhanced": 9}, {"host.lifespan": 15}),
    "host.fatality": (0.2, {}),
    "host.reinfection": (0.5, {}),
    "host.boosting": (True, {}),
    "vector.latent": (2, {}),
    "vector.infectious": (9, {}),
    "vector.lifespan": (20, {}),
    "disease.symptomatic": ([0.2, 0.2, 0.2], {}),
    "disease.severe": ([0.5, 0.5, 0.5], {}),
    "seeding.place": ("random", {}),
    "seeding.interval": (7, {}),
    "seeding.days": ([0, 3, 9, 20], {"seeding.interval": 90}),
    "seeding.count": (2, {"seeding.place": "random"}),
    "seeding.fraction": (0.1, {"seeding.place": "random"}),
    "seeding.imports": (0.5, {}),
    "seeding.imports_from": (9, {"seeding.imports": 0.5}),
    "space.file": (nx.cycle_graph(40), GRAPH),
    "space.weights": (3, GRAPH | {"space.columns": [1, 2]}),
    "space.seed": (3, {}),
    "seeding.sites": ([3, 70], {}),
    "seeding.nodes": ([3, 30], GRAPH),
    "space.columns": ([1, 3], GRAPH),
    "space.nodes": (weeks("id\n" + "\n".join(map(str, range(50)))), GRAPH),
    "space.sheet": (
        "b",
        GRAPH
        | {"space.file": Attachment(zipped({"a.csv": PATH, "b.csv": PATH + "0,50"}), "two.zip"), "space.sheet": "a"},
    ),
    "space.values": ("counts", RASTER),
    "space.half_count": (3, RASTER | {"space.values": "counts"}),
    "space.classes": ({0: 0.5, 1: 0.5}, RASTER),
    "space.places": (PLACES.assign(vectors=20), TOWN | BY_TABLES),
    "space.people": (PEOPLE.assign(day_place="school"), TOWN | BY_TABLES),
    "space.links": (LINKS, TOWN | BY_TABLES),
    "space.flight_range": (35, TOWN | BY_TABLES),
    "space.zones": (ZONES.assign(population=70), TOWN | BY_ZONES),
    "space.flows": (FLOWS.assign(commuters=15), TOWN | BY_ZONES),
    "space.scale": (2, TOWN | BY_ZONES),
    "space.houses": (30, VILLAGE),
    "space.spacing": (150, VILLAGE),
    "space.commuters": (0.2, VILLAGE),
    "space.day_place_size": (10, VILLAGE),
    "space.commute": (20, VILLAGE),
    "space.districts": (
        2,
        VILLAGE | {"interventions": [{"kind": "wolbachia", "day": 0, "coverage": 1, "region": {"districts": [1]}}]},
    ),
    "space.daytime": (0.3, VILLAGE),
    "space.vectors_per_host": (1, VILLAGE),
    "host.stays_home": (0.5, VILLAGE),
    "vector.bites": (0.5, VILLAGE),
    "vector.flights": (1, VILLAGE),
    "forcing.rain": ("showers", BREEDING),
    "ecology.rain_memory": (2, BREEDING),
    "ecology.rain_share": (1, BREEDING),
    "wolbachia.incompatibility": (0.2, RELEASED),
    "wolbachia.inheritance": (0.5, RELEASED),
    "wolbachia.fecundity_cost": (0.6, RELEASED),
    "wolbachia.lifespan_cost": (0.5, RELEASED),
    "wolbachia.blocking": (0.1, RELEASED),
    "start_date": ("2020-01-09", FORCED),
    "forcing.file": (weeks("date,t\n2020-01-01,0.3\n2020-04-01,0.3"), {}),
    "forcing.kind": ("multiplier", FORCED | {"forcing.column": "u"}),
    "forcing.reference": (24, FORCED),
    "forcing.column": ("u", FORCED),
    "forcing.dates": ("month-first", FORCED),
    "forcing.where": ("town=b", FORCED),
    "forcing.date_column": (
        "sent",
        FORCED | {"forcing.file": weeks("date,sent,t,town\n2020-01-01,2020-01-09,20,a\n2020-01-09,2020-01-30,29,a")},
    ),
    "forcing.weeks": (
        "iso",
        FORCED | {"forcing.file": weeks("year,week,t,town\n2020,1,20,a\n2020,2,29,a\n2020,3,18,a")},
    ),
    "forcing.first": ("2020-01-05", FORCED),
    "forcing.last": ("2020-01-05", FORCED),
    "forcing.unit": ("celsius", FORCED | {"forcing.unit": "fahrenheit"}),
    "forcing.year": (
        2019,
        FORCED | {"forcing.file": weeks("week,t,town\n1,20,a\n2,29,a\n3,22,a"), "forcing.year": 2020},
    ),
}
