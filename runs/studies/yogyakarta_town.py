"""A town with the people, area and clusters of Yogyakarta's trial, whose borders can be closed. It is no map of it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

import abm
from abm.scenario import geography_of
from runs.studies.endemic_town import endemic_town

PEOPLE = 312_000
SQUARE_METRES = 26e6
COLUMNS = 6
ROWS = 4
CLUSTERS = COLUMNS * ROWS
# Indonesia in 2019, in percent, from the United Nations' World Population Prospects.
PYRAMID = {"0-14": 26.2, "15-29": 24.5, "30-44": 22.5, "45-59": 17.1, "60-74": 7.8, "75+": 1.9}


class Borders(NamedTuple):
    """Who crosses from one cluster to another."""

    commuters: bool = True
    flights: bool = True


def clustered_town(people: int, borders: Borders) -> abm.Scenario:
    """Return an endemic town at the trial's density, with Indonesia's ages. Its districts are the clusters."""
    generated = endemic_town(people, "transmission.season")
    tables = geography_of(_at_the_trials_density(generated)).town.tables()
    places = tables["places"]
    places["district"] = _clusters_of(places)
    del places["vectors"]  # They are worked out anew, so that they follow the commuters who are moved.
    if not borders.commuters:
        tables["people"] = _commuting_within_clusters(tables["people"], places)
    if not borders.flights:
        tables["links"] = _links_within_clusters(tables["links"], places)
    return generated.replace(
        {
            "space": {**tables, "hosts": abm.Scenario().space.hosts},  # Tables refuse any other size.
            "initial": [],
            "host.lifespan": math.inf,
            "host.pyramid": PYRAMID,
        }
    )


def _at_the_trials_density(town: abm.Scenario) -> abm.Scenario:
    area = np.ptp(geography_of(town).town.positions, axis=0).prod()
    wanted = SQUARE_METRES * town.space.hosts / PEOPLE
    return town.replace({"space.spacing": town.space.spacing * math.sqrt(wanted / area)})


def _clusters_of(places: pd.DataFrame) -> pd.Series:
    """Cut the town into equal rectangles, and number those from 0."""
    column = pd.cut(places["x"], COLUMNS, labels=False)
    row = pd.cut(places["y"], ROWS, labels=False)
    return row * COLUMNS + column


def _commuting_within_clusters(people: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """Give each commuter who leaves the cluster a random day place in it."""
    rng = np.random.default_rng(0)
    cluster_of = places.set_index("id")["district"]
    home_cluster = people["home"].map(cluster_of)
    leaves = people["day_place"].notna() & (people["day_place"].map(cluster_of) != home_cluster)
    day_places = places[places["kind"] == "day_place"].groupby("district")["id"]
    people = people.copy()
    for cluster in range(CLUSTERS):
        moved = leaves & (home_cluster == cluster)
        people.loc[moved, "day_place"] = rng.choice(day_places.get_group(cluster), moved.sum())
    return people


def _links_within_clusters(links: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    cluster_of = places.set_index("id")["district"]
    return links[links["source"].map(cluster_of) == links["target"].map(cluster_of)]
