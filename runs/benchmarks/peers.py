"""The fast engine beside other simulators on the same networks. Each has an environment of its own."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_dir

from abm import Scenario, simulate
from abm.fast import FastEngine, Setting
from abm.numerics import replicate_key
from abm.results import Count
from abm.space import space_of
from runs.benchmarks import peer_script
from runs.benchmarks.measuring import Row, in_fresh_process
from runs.benchmarks.networks import Work, barabasi_albert, dense, lattice

PEERS = {
    "epiworldpy": ["epiworldpy==0.17.*"],
    "starsim": ["starsim==3.7.*"],
    "EoN": ["EoN==2.0"],
    "ndlib": ["ndlib==6.0.*", "six"],
}
GRAPH_TOOL = "graph-tool"  # PyPI does not have it, but Debian and conda-forge do.
_ITS_PYTHON = "GRAPH_TOOL_PYTHON"


class Run(NamedTuple):
    """Seconds of CPU time for loading, for set-up and for stepping; the final share infected; and the peak."""

    loading: float
    set_up: float
    stepping: float
    share: float
    peak: float


def side_by_side(quick: bool) -> Iterator[Row]:
    """Run each work on one core. Each figure is that of the quickest of a few runs."""
    shrink = 100 if quick else 1
    fastest = ["epiworldpy"]
    if _python_with_graph_tool():
        fastest.append(GRAPH_TOOL)
    else:
        yield Row(f"{GRAPH_TOOL} is left out. Install python3-graph-tool, or name its Python in {_ITS_PYTHON}", "-")
    yield from _compare(lattice(51 if quick else 317), list(dict.fromkeys([*fastest, *PEERS])))
    if not quick:
        yield from _compare(lattice(1001), fastest)
    yield from _compare(barabasi_albert(1_000_000 // shrink), fastest)
    yield from _compare(dense(200_000 // shrink), fastest)


def _compare(work: Work, peers: list[str]) -> Iterator[Row]:
    """Run us and the peers in turn, three times, so that a slow minute of the machine hits all alike."""
    scenario = work.scenario(work.space())
    runs: dict[str, list[Run]] = {name: [] for name in ("dengue-abm", *peers)}
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder, "edges.npy")
        np.save(edges, _edges_of(scenario))
        for seed in (1, 2, 3):
            runs["dengue-abm"].append(in_fresh_process(_run_ours, scenario))
            for peer in peers:
                runs[peer].append(_run_peer(peer, edges, work.chance, seed))
    best = {name: min(some, key=lambda run: run.stepping) for name, some in runs.items()}
    for name, run in best.items():
        spent = f"loading {runs[name][0].loading:.1f} s, set-up {run.set_up:.3f} s, {run.share:.1%} infected"
        yield Row(f"{work.name}, {name} ({spent}): stepping", f"{run.stepping:.4f} s")
    rival = min(peers, key=lambda peer: best[peer].stepping)
    ratio = best[rival].stepping / best["dengue-abm"].stepping
    yield Row(f"Times faster than the fastest of them, {rival}", f"{ratio:.1f}", "at least 10")
    if "ndlib" in runs:
        yield from _agreement_with_ndlib(scenario, runs["ndlib"])


def _edges_of(scenario: Scenario) -> NDArray[np.int64]:
    space = space_of(scenario)
    key = replicate_key(scenario.seed, 0)
    return np.array(space.graph(key).edges) if space.tiling else np.column_stack(space.far_contacts(key))


def _agreement_with_ndlib(scenario: Scenario, runs: list[Run]) -> Iterator[Row]:
    ours = simulate(scenario.replace({"replicates": 200})).replicates
    for name, column in (("share", "attack_rate_1"), ("peak", "peak_1")):
        theirs = np.mean([getattr(run, name) for run in runs])
        own = ours[column]
        errors = (theirs - own.mean()) / (own.std() * math.sqrt(1 / len(runs) + 1 / len(own)))
        what = f"Mean {name}, {theirs:.5g} in NDlib and {own.mean():.5g} here: standard errors apart"
        yield Row(what, f"{errors:.1f}", "within 3")


def _run_ours(scenario: Scenario) -> Run:
    """Time one run, in a process that has yet to read the network. A tiny one of the same kind loads the kernel."""
    start = time.process_time()
    work = lattice(40) if scenario["space.file"] is None else dense(1000)
    simulate(work.scenario(work.space()), workers=1)
    loaded = time.process_time()
    engine = FastEngine(Setting(scenario), 0)
    ready = time.process_time()
    engine.run_to(scenario.days)
    stepping = time.process_time() - ready
    share = engine.counts[Count.NEW_INFECTIONS].sum() / engine.hosts
    return Run(loaded - start, ready - loaded, stepping, share, engine.counts[Count.HOSTS_INFECTIOUS].max())


def _run_peer(peer: str, edges: Path, chance: float, seed: int) -> Run:
    python = _python_with_graph_tool() if peer == GRAPH_TOOL else _python_with(peer)
    return Run(*json.loads(_call(python, "-I", peer_script.__file__, peer, edges, chance, seed).splitlines()[-1]))


def _python_with(peer: str) -> Path:
    folder = Path(user_cache_dir("dengue-abm"), "peers", peer)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (folder / "installed").exists():
        print(f"Installing {peer} from PyPI in {folder}", file=sys.stderr)
        _call(sys.executable, "-m", "venv", folder)
        _call(python, "-m", "pip", "install", *PEERS[peer])
        (folder / "installed").touch()
    return python


@cache
def _python_with_graph_tool() -> str | None:
    """Return the Python that the user names, or else this one or the system's if it has graph-tool."""
    if named := os.environ.get(_ITS_PYTHON):
        _call(named, "-I", "-c", "import graph_tool")
        return named
    for python in (sys.executable, "/usr/bin/python3"):
        with suppress(OSError):
            _call(python, "-I", "-c", "import graph_tool")
            return python
    return None


def _call(*command: object) -> str:
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    if done.returncode:
        raise OSError(f"{' '.join(map(str, command))} failed: {done.stderr[-600:]}")
    return done.stdout
