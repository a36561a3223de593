"""The transmission tree: from an engine's log of infections to a table, and what follows from that."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import LATER_ORDER, NOBODY, Illness, Origin, Population, species_column
from abm.errors import InputError
from abm.free_memory import available_memory
from abm.results.places import NOWHERE
from abm.scenario import Scenario, has_places

if TYPE_CHECKING:
    import networkx as nx

LOG_COLUMNS = ("step", "site", "serotype", "origin", "infector_site", "order", "illness")
Numbers = NDArray[np.int64]

_BYTES_AN_INFECTION = 230  # At the peak while its table is made, as measured.
_INFECTIONS_WORTH_A_CHECK = 200_000


def log_width(scenario: Scenario) -> int:
    """Return the number of columns of a log. In a town, the place of each infection follows `LOG_COLUMNS`."""
    return len(LOG_COLUMNS) + 1 if has_places(scenario) else len(LOG_COLUMNS)


def initial_rows(agents: Population, scenario: Scenario) -> NDArray[np.int32]:
    """Return the log of the hosts that start out infected. Their illness is not counted."""
    sites = np.flatnonzero(agents.is_carrying)
    order = np.minimum(np.bitwise_count(agents.had[sites]), LATER_ORDER)
    columns: dict[str, Any] = {
        "step": 0,
        "site": sites,
        "serotype": agents.serotype[sites],
        "origin": int(Origin.INITIAL),
        "infector_site": NOBODY,
        "order": order,
        "illness": int(Illness.NONE),
    }
    rows = np.full((len(sites), log_width(scenario)), NOWHERE, np.int32)
    for place, name in enumerate(LOG_COLUMNS):
        rows[:, place] = columns[name]
    return rows


def tree_table(log: NDArray[np.int32], is_host: NDArray[np.bool_], steps_a_day: int) -> pd.DataFrame:
    """Return the infections of one replicate, numbered by time and site. A missing infector is -1."""
    _require_room_for(len(log))
    step, site, *_ = log.T
    log = log[np.lexsort((site, step))]  # Stable, so those of one agent in one step keep their order.
    step, site, serotype, origin, infector_site, order, illness, *place = log.T.astype(np.int64)
    infector = _infectors(step, site, origin, infector_site)
    is_of_host = is_host.take(site, mode="clip")  # Surplus vectors come after the last site, which is a vector's too.
    table = pd.DataFrame(
        {
            "infection": np.arange(len(log)),
            "day": step / steps_a_day,
            "site": site,
            "species": species_column(is_of_host),
            "serotype": serotype.astype(np.int8),
            "origin": pd.Categorical.from_codes(origin, [origin.name.lower() for origin in Origin]),
            "infector": infector,
            "host_infector": _host_infectors(infector, is_of_host),
            "order": order.astype(np.int8),
            "symptomatic": illness != Illness.NONE,
            "severe": illness == Illness.SEVERE,
        }
    )
    return table.assign(place=place[0]) if place else table


def _require_room_for(infections: int) -> None:
    """Where agents are born or lose their immunity, a tree can grow far beyond what was guessed before the run."""
    needed = _BYTES_AN_INFECTION * infections
    if infections > _INFECTIONS_WORTH_A_CHECK and needed > (available := available_memory()):
        raise InputError(
            f"A tree of {infections:,} infections needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. Lower days, make the space smaller, or drop record.tree."
        )


def _infectors(step: Numbers, site: Numbers, origin: Numbers, infector_site: Numbers) -> Numbers:
    """Return the row of the infection that caused each one.

    A contact passed on the last infection that it had before this step, and a parent the last before this one.
    """
    by_site = np.argsort(site, kind="stable")
    moments = _moment(site, step)[by_site]
    own_place = np.argsort(by_site)
    place_after = np.where(origin == Origin.VERTICAL, own_place, np.searchsorted(moments, _moment(infector_site, step)))
    infector = by_site[place_after - 1]
    # An agent that was made infectious by hand has no earlier infection.
    is_found = (infector_site >= 0) & (place_after > 0) & (site[infector] == infector_site)
    return np.where(is_found, infector, NOBODY)


def _moment(site: Numbers, step: Numbers) -> Numbers:
    """Return numbers that sort by site, and then by step."""
    return site << 32 | step


def _host_infectors(infector: Numbers, is_of_host: NDArray[np.bool_]) -> Numbers:
    """Follow each infection back through vectors, to that of a host."""
    found = infector.copy()
    while True:
        from_vector = np.flatnonzero((found != NOBODY) & ~is_of_host[found])
        if not len(from_vector):
            return found
        found[from_vector] = found[found[from_vector]]


def as_graph(tree: pd.DataFrame) -> "nx.DiGraph":
    """Return one replicate's tree as a graph whose nodes are infections, with their columns as attributes."""
    import networkx as nx  # noqa: PLC0415  # A heavy library, which a run does without.

    graph = nx.DiGraph()
    graph.add_nodes_from(tree.set_index("infection").drop(columns="replicate").to_dict("index").items())
    graph.add_edges_from(tree.loc[tree["infector"] >= 0, ["infector", "infection"]].to_numpy().tolist())
    return graph


def _host_pairs(tree: pd.DataFrame) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the rows of the host infections that came from a host, and the rows of those hosts.

    An initial infection began before the run, so neither its day nor all that it caused is known. It is left out.
    """
    rows = np.flatnonzero((tree["species"] == "host") & (tree["host_infector"] >= 0))
    # Infections are numbered within their replicate, so the distance between two is that between their rows.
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
    _, sources = _host_pairs(tree)
    caused = np.bincount(sources, minlength=len(tree))
    counted = (tree["species"] == "host") & (tree["origin"] != "initial")
    hosts = tree.assign(caused=caused, day=np.ceil(tree["day"]).astype(int))[counted]
    columns = {"infections": ("caused", "size"), "reproduction_number": ("caused", "mean")}
    return hosts.groupby(["day", "serotype"], as_index=False).agg(**columns)
