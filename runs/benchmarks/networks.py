"""The work that the peers are compared on, and a user's network from an array of edges to the tables."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import Scenario, simulate
from abm.fast import FastEngine, Setting
from runs.benchmarks import peer_script
from runs.benchmarks.measuring import Row, in_fresh_process, timed

_FURTHER_REPLICATES = 8


class Work(NamedTuple):
    """Direct SIR on a network: its name, what gives the keys of its space, and a contact's daily chance."""

    name: str
    space: Callable[[], dict[str, Any]]
    chance: float

    def scenario(self, space: dict[str, Any]) -> Scenario:
        """Return the scenario, given what `space` gave."""
        return Scenario(
            days=peer_script.DAYS,
            space=space,
            transmission={"route": "direct", "serotypes": 1, "to_host": self.chance},
            host={
                "infectious": {"distribution": "exponential", "mean": 1 / peer_script.RECOVERY},
                "cross_immunity": math.inf,
            },
            seeding={"place": "random", "fraction": peer_script.SEEDED},
        )


def lattice(size: int) -> Work:
    """Return the work on a triangular lattice with shortcuts."""
    return Work(f"Lattice of {size} x {size}", partial(dict, size=size, shortcuts=0.01), 0.1)


def barabasi_albert(nodes: int) -> Work:
    """Return the work on a network with hubs, in which each new node has joined five."""
    return Work(f"Barabási-Albert, {nodes:,} nodes", partial(_preferential_edges, nodes), 0.1)


def dense(nodes: int) -> Work:
    """Return the work on a random graph of mean degree 50."""
    return Work(f"Mean degree 50, {nodes:,} nodes", partial(_random_edges, nodes), 0.005)


def _preferential_edges(nodes: int) -> dict[str, NDArray[np.int64]]:
    import networkx as nx  # noqa: PLC0415  # A heavy library, which the other benchmarks do without.

    return {"edges": np.array(nx.barabasi_albert_graph(nodes, 5, seed=1).edges)}


def _random_edges(nodes: int) -> dict[str, NDArray[np.int64]]:
    rng = np.random.default_rng(1)
    wanted = 25 * nodes
    pairs = np.sort(rng.integers(nodes, size=(2 * wanted, 2)), axis=1)
    distinct = np.unique(pairs[pairs[:, 0] < pairs[:, 1]] @ [nodes, 1])
    return {"edges": np.column_stack(np.divmod(rng.permutation(distinct)[:wanted], nodes))}


def from_edges_to_tables(quick: bool) -> Iterator[Row]:
    """Time, on one core, a network that a process has not seen before."""
    shrink = 100 if quick else 1
    for work in (barabasi_albert(1_000_000 // shrink), dense(200_000 // shrink)):
        space = work.space()
        first, ratio = min(in_fresh_process(_first_and_further, work, space) for _ in range(1 if quick else 3))
        yield Row(f"{work.name}: from {len(space['edges']):,} edges to the first table", f"{first:.2f} s", "2 s")
        yield Row("a further replicate, over its stepping", f"{ratio:.2f}", "at most 1.2")


def _first_and_further(work: Work, space: dict[str, Any]) -> tuple[float, float]:
    """Return the seconds to the first table, and those of a further replicate over those of its stepping."""
    simulate(work.scenario(dense(1000).space()), workers=1)
    first, results = timed(lambda: simulate(work.scenario(space), workers=1))
    scenario = results.scenario.replace({"replicates": _FURTHER_REPLICATES})
    wholes, steppings = [], []
    for _ in range(3):  # In turn, since the machine's speed drifts.
        wholes.append(timed(lambda: simulate(scenario, workers=1))[0])
        steppings.append(sum(_stepping(scenario, replicate) for replicate in range(_FURTHER_REPLICATES)))
    return first, min(wholes) / min(steppings)


def _stepping(scenario: Scenario, replicate: int) -> float:
    engine = FastEngine(Setting(scenario), replicate)
    return timed(lambda: engine.run_to(scenario.days))[0]
