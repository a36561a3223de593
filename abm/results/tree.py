"""The transmission tree: from an engine's log of infections to a table, and what follows from that."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Origin, Phase, Population, species_column

if TYPE_CHECKING:
    import networkx as nx

LOG_COLUMNS = ("step", "site", "serotype", "origin", "infector_site", "order", "illness")


def initial_rows(agents: Population) -> NDArray[np.int32]:
    """Return the log of the hosts that start out infected. Their illness is not counted."""
    sites = np.flatnonzero((agents.phase == Phase.LATENT) | (agents.phase == Phase.INFECTIOUS))
    order = np.minimum(np.bitwise_count(agents.had[sites]), 3)
    columns = np.broadcast_arrays(0, sites, agents.serotype[sites], int(Origin.INITIAL), -1, order, 0)
    return np.column_stack(columns).astype(np.int32)


def tree_table(log: NDArray[np.int32], is_host: NDArray[np.bool_], steps_a_day: int) -> pd.DataFrame:
    """Return the infections of one replicate, numbered by time and site. A missing infector is -1."""
    log = log[np.lexsort((log[:, 1], log[:, 0]))]  # Stable, so those of one agent in one step keep their order.
    step, site, serotype, origin, source, order, illness = log.T.astype(np.int64)
    by_site = np.argsort(site, kind="stable")
    moments = site[by_site] << 32 | step[by_site]
    # A contact passed on the last infection that it had before this step, and a parent the last before this one.
    earlier = np.where(origin == Origin.VERTICAL, np.argsort(by_site), np.searchsorted(moments, source << 32 | step))
    infector = by_site[earlier - 1]
    infector[(source < 0) | (earlier == 0) | (site[infector] != source)] = -1  # Or it was made infectious by hand.
    host_infector = infector.copy()
    while len(via_vector := np.flatnonzero((host_infector >= 0) & ~is_host[site[host_infector]])):
        host_infector[via_vector] = host_infector[host_infector[via_vector]]
    return pd.DataFrame(
        {
            "infection": np.arange(len(log)),
            "day": step / steps_a_day,
            "site": site,
            "species": species_column(is_host[site]),
            "serotype": serotype.astype(np.int8),
            "origin": pd.Categorical.from_codes(origin, [origin.name.lower() for origin in Origin]),
            "infector": infector,
            "host_infector": host_infector,
            "order": order.astype(np.int8),
            "symptomatic": illness >= 1,
            "severe": illness == 2,
        }
    )


def as_graph(tree: pd.DataFrame) -> "nx.DiGraph":
    """Return one replicate's tree as a graph whose nodes are infections, with their columns as attributes."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(tree.set_index("infection").drop(columns="replicate").to_dict("index").items())
    graph.add_edges_from(tree.loc[tree["infector"] >= 0, ["infector", "infection"]].to_numpy().tolist())
    return graph


def _host_pairs(tree: pd.DataFrame) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the rows of the host infections that came from a host, and the rows of those hosts.

    An initial infection began before the run, so neither its day nor all that it caused is known. It is left out.
    """
    rows = np.flatnonzero((tree["species"] == "host") & (tree["host_infector"] >= 0))
    sources = rows + (tree["host_infector"] - tree["infection"]).to_numpy()[rows]
    is_whole = (tree["origin"] != "initial").to_numpy()[sources]
    return rows[is_whole], sources[is_whole]


def generation_intervals(tree: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each host infection that came from another, with the days between the two."""
    rows, sources = _host_pairs(tree)
    table = tree.iloc[rows][["replicate", "infection", "day", "serotype"]].reset_index(drop=True)
    return table.assign(interval=table["day"] - tree["day"].to_numpy()[sources])


def reproduction_numbers(tree: pd.DataFrame) -> pd.DataFrame:
    """Return the hosts infected on each day, over all replicates, and the mean number of hosts that each infected."""
    caused = np.bincount(_host_pairs(tree)[1], minlength=len(tree))
    counted = (tree["species"] == "host") & (tree["origin"] != "initial")
    hosts = tree.assign(caused=caused, day=np.ceil(tree["day"]).astype(int))[counted]
    columns = {"infections": ("caused", "size"), "reproduction_number": ("caused", "mean")}
    return hosts.groupby(["day", "serotype"], as_index=False).agg(**columns)
