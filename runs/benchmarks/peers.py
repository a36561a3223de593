"""The fast engine beside other simulators on the same network. Each gets an environment of its own."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from platformdirs import user_cache_dir

from abm import Scenario, simulate
from abm.fast import FastEngine, Setting
from abm.numerics import replicate_key
from abm.results import Count
from abm.space import space_of
from runs.benchmarks import peer_script
from runs.benchmarks.measuring import Row, in_fresh_process

PEERS = {
    "epiworldpy": ["epiworldpy==0.17.*"],
    "starsim": ["starsim==3.7.*"],
    "EoN": ["EoN==2.0"],
    "ndlib": ["ndlib==6.0.*", "six"],
}


class Run(NamedTuple):
    """Seconds of CPU time for loading, for set-up and for stepping; the final share infected; and the peak."""

    loading: float
    set_up: float
    stepping: float
    share: float
    peak: float


def common_work(size: int) -> Scenario:
    """Return direct SIR on a triangular lattice with shortcuts."""
    return Scenario(
        days=peer_script.DAYS,
        space={"size": size, "shortcuts": 0.01},
        transmission={"route": "direct", "serotypes": 1, "to_host": peer_script.CHANCE},
        host={
            "infectious": {"distribution": "exponential", "mean": 1 / peer_script.RECOVERY},
            "cross_immunity": math.inf,
        },
        seeding={"place": "random", "fraction": peer_script.SEEDED},
    )


def side_by_side(quick: bool) -> Iterator[Row]:
    """Run the common work on one core. Each figure is that of the quickest of a few runs."""
    peers_by_size = {51: list(PEERS)} if quick else {317: list(PEERS), 1001: ["epiworldpy"]}
    for size, peers in peers_by_size.items():
        scenario = common_work(size)
        with tempfile.TemporaryDirectory() as folder:
            edges = Path(folder, "edges.npy")
            np.save(edges, np.array(space_of(scenario).graph(replicate_key(0, 0)).edges))
            runs = {peer: [_run_peer(peer, edges, seed) for seed in (1, 2, 3)] for peer in peers}
        runs = {"dengue-abm": in_fresh_process(_run_ours, scenario)} | runs
        best = {name: min(some, key=lambda run: run.stepping) for name, some in runs.items()}
        for name, run in best.items():
            spent = f"loading {runs[name][0].loading:.1f} s, set-up {run.set_up:.3f} s, {run.share:.1%} infected"
            yield Row(f"L = {size}, {name} ({spent}): stepping", f"{run.stepping:.4f} s")
        ratio = best["epiworldpy"].stepping / best["dengue-abm"].stepping
        yield Row("Times faster than epiworldpy", f"{ratio:.0f}", "at least 25")
        if "ndlib" in runs:
            yield from _agreement_with_ndlib(scenario, runs["ndlib"])


def _agreement_with_ndlib(scenario: Scenario, runs: list[Run]) -> Iterator[Row]:
    ours = simulate(scenario.replace({"replicates": 200})).replicates
    for name, column in (("share", "attack_rate_1"), ("peak", "peak_1")):
        theirs = np.mean([getattr(run, name) for run in runs])
        own = ours[column]
        errors = (theirs - own.mean()) / (own.std() * math.sqrt(1 / len(runs) + 1 / len(own)))
        what = f"Mean {name}, {theirs:.5g} in NDlib and {own.mean():.5g} here: standard errors apart"
        yield Row(what, f"{errors:.1f}", "within 3")


def _run_ours(scenario: Scenario) -> list[Run]:
    start = time.process_time()
    simulate(common_work(20), workers=1)
    loading = time.process_time() - start
    runs = []
    for _ in range(3):
        start = time.process_time()
        engine = FastEngine(Setting(scenario), 0)
        ready = time.process_time()
        engine.run_to(scenario.days)
        stepping = time.process_time() - ready
        share = engine.counts[Count.NEW_INFECTIONS].sum() / engine.hosts
        runs.append(Run(loading, ready - start, stepping, share, engine.counts[Count.HOSTS_INFECTIOUS].max()))
    return runs


def _run_peer(peer: str, edges: Path, seed: int) -> Run:
    folder = Path(user_cache_dir("dengue-abm"), "peers", peer)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (folder / "installed").exists():
        print(f"Installing {peer} from PyPI in {folder}", file=sys.stderr)
        _call(sys.executable, "-m", "venv", folder)
        _call(python, "-m", "pip", "install", *PEERS[peer])
        (folder / "installed").touch()
    return Run(*json.loads(_call(python, "-I", peer_script.__file__, peer, edges, seed).splitlines()[-1]))


def _call(*command: object) -> str:
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    if done.returncode:
        raise OSError(f"{' '.join(map(str, command))} failed: {done.stderr[-600:]}")
    return done.stdout
