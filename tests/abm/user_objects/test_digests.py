"""What tells one user's object from another, so that a folder is resumed only for the same one."""

import subprocess
import sys

import pytest

from abm.user_objects.digests import fingerprint

PROGRAM = """
import copy, dataclasses, enum, functools, logging
import networkx as nx, numpy as np, pandas as pd

COUNT, DOSES, LOG = 3, {"a": 0.5}, []
log = logging.getLogger("mine")

class Kind(enum.Enum):
    NET = 1

@functools.cache
def share(day):
    return DOSES["a"] * day

def scaled(factor):
    return lambda value: value * factor

@dataclasses.dataclass
class Base:
    first: int = 10

    @property
    def step(self):
        return 7

class Mine(Base):
    reach = 2

    def __init__(self):
        super().__init__()
        self.sites, self.words, self.kind = np.arange(2000), {"x", "y", "z"}, Kind.NET
        self.table, self.graph, self.scale = pd.DataFrame({"a": [0.25]}), nx.path_graph(4), scaled(1.5)
        self.rng = np.random.default_rng(11)

    def act(self, today):
        LOG.append(today)
        log.info("acting")
        return [share(day) + COUNT for day in range(self.reach)]

mine = Mine()
"""
EDITS = [
    ("= 3,", "= 4,"),
    ('"a": 0.5', '"a": 0.6'),
    ("* day", "+ day"),
    ("first: int = 10", "first: int = 11"),
    ("return 7", "return 8"),
    ("reach = 2", "reach = 3"),
    ("np.arange(2000)", "np.arange(2000) * (np.arange(2000) != 1000)"),
    ('"z"', '"w"'),
    ("0.25", "0.26"),
    ("path_graph(4)", "star_graph(3)"),
    ("scaled(1.5)", "scaled(2.5)"),
    ("rng(11)", "rng(12)"),
    ("+ COUNT", "- COUNT"),
]


def fingerprint_after(program):
    exec(program, names := {"__name__": "__main__"})
    return fingerprint(names["mine"])


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_a_change_in_state_code_or_globals_shows(old, new):
    assert fingerprint_after(PROGRAM.replace(old, new)) != fingerprint_after(PROGRAM)


def test_use_comments_and_logs_do_not():
    used = "# A comment\n" + PROGRAM + "copy.deepcopy(mine).act(1); mine.graph.degree; mine.graph.edges"
    assert fingerprint_after(used) == fingerprint_after(PROGRAM)


def test_another_process_finds_the_same():
    program = PROGRAM + "from abm.user_objects import fingerprint; print(fingerprint(mine))"
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.strip() == fingerprint_after(PROGRAM)
