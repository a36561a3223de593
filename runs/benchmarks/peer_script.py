"""The common work on one peer. It runs in that peer's own environment, and imports nothing of ours.

Arguments: the peer, a .npy file of edges, a contact's daily chance, and a seed. Each function sets up, and returns one
that steps and then one that gives the final share infected and the peak. The last line printed is the result, as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

RECOVERY = 0.1
SEEDED = 0.001
DAYS = 300

Ready = tuple[Callable[[], Any], Callable[[Any], tuple[float, float]]]


def _graph(edges: np.ndarray, sites: int) -> Any:
    import networkx as nx  # noqa: PLC0415  # Not in every peer's environment.

    graph = nx.empty_graph(sites)
    graph.add_edges_from(edges.tolist())
    return graph


def _graph_tool(edges: np.ndarray, sites: int, chance: float, seed: int) -> Ready:
    import graph_tool  # noqa: PLC0415  # Not in every peer's environment.
    from graph_tool.dynamics import SIRState  # noqa: PLC0415  # Nor this.

    graph = graph_tool.Graph(directed=False)
    graph.add_vertex(sites)
    graph.add_edge_list(edges)
    graph_tool.seed_rng(seed)
    start = graph.new_vertex_property("int32_t")
    start.a[np.random.default_rng(seed).choice(sites, round(SEEDED * sites), replace=False)] = 1
    state = SIRState(graph, beta=chance, gamma=RECOVERY, s=start)
    # One call for all days is its quickest way. It keeps no daily counts then, and so has no peak.
    return lambda: state.iterate_sync(DAYS), lambda _: (np.mean(state.get_state().a > 0), np.nan)


def _epiworldpy(edges: np.ndarray, sites: int, chance: float, seed: int) -> Ready:
    from epiworldpy import epimodels  # noqa: PLC0415  # Not in every peer's environment.

    model = epimodels.ModelSIR("sir", SEEDED, chance, RECOVERY)
    model.agents_from_edgelist(*edges.T.tolist(), sites, False)
    model.verbose_off()

    def outcome(_: Any) -> tuple[float, float]:
        counts = np.reshape(model.get_db().get_hist_total()["counts"], (-1, 3))
        return 1 - counts[-1, 0] / sites, counts[:, 1].max()

    return lambda: model.run(DAYS, seed), outcome


def _starsim(edges: np.ndarray, sites: int, chance: float, seed: int) -> Ready:
    import starsim as ss  # noqa: PLC0415  # Not in every peer's environment.

    illness = ss.expon(scale=ss.days(1 / RECOVERY))
    sir = ss.SIR(beta=ss.probperday(chance), init_prev=SEEDED, dur_inf=illness, p_death=0)
    clock = {"start": ss.days(0), "dur": ss.days(DAYS), "dt": ss.days(1)}
    sim = ss.Sim(
        n_agents=sites, diseases=sir, networks=ss.StaticNet(_graph(edges, sites)), rand_seed=seed, verbose=0, **clock
    )
    sim.init()
    return sim.run, lambda _: (1 - sim.results.sir.n_susceptible[-1] / sites, max(sim.results.sir.n_infected))


def _eon(edges: np.ndarray, sites: int, chance: float, seed: int) -> Ready:
    import EoN  # noqa: PLC0415  # Not in every peer's environment.

    graph = _graph(edges, sites)
    rng = np.random.default_rng(seed)
    return (
        lambda: EoN.fast_SIR(graph, chance, RECOVERY, rho=SEEDED, tmax=DAYS, rng=rng),
        lambda curves: (1 - curves[1][-1] / sites, curves[2].max()),
    )


def _ndlib(edges: np.ndarray, sites: int, chance: float, seed: int) -> Ready:
    from ndlib.models import ModelConfig, epidemics  # noqa: PLC0415  # Not in every peer's environment.

    model = epidemics.SIRModel(_graph(edges, sites), seed=seed)
    settings = ModelConfig.Configuration()
    for name, value in (("beta", chance), ("gamma", RECOVERY), ("fraction_infected", SEEDED)):
        settings.add_model_parameter(name, value)
    model.set_initial_status(settings)
    return (
        lambda: [day["node_count"] for day in model.iteration_bunch(DAYS + 1, node_status=False)],
        lambda days: (1 - days[-1][0] / sites, max(day[1] for day in days)),
    )


def main(peer: str, path: str, chance: str, seed: str) -> None:
    """Time one run. A tiny one comes first, so that imports and any compiling are timed apart."""
    set_up = {"graph-tool": _graph_tool, "epiworldpy": _epiworldpy, "starsim": _starsim, "EoN": _eon, "ndlib": _ndlib}[
        peer
    ]
    edges = np.load(path)
    clock = [time.process_time()]
    chain = np.column_stack([np.arange(1999), np.arange(1, 2000)])
    step, _ = set_up(chain, 2000, 0.1, 0)
    step()
    clock.append(time.process_time())
    step, outcome = set_up(edges, int(edges.max()) + 1, float(chance), int(seed))
    clock.append(time.process_time())
    result = step()
    clock.append(time.process_time())
    print("\n" + json.dumps([*np.diff(clock).tolist(), *map(float, outcome(result))]))


if __name__ == "__main__":
    main(*sys.argv[1:])
