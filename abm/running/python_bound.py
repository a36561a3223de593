"""Tasks of the fast engine that spend their time in Python, since a small space has frequent interventions.

Threads that hand each other the GIL several times on each simulated day take up to twice as long as one alone.
"""

from collections.abc import Callable
from contextlib import ExitStack
from threading import Lock
from time import monotonic

from abm.errors import gathering_notes
from abm.free_memory import available_memory
from abm.interventions import entries_of
from abm.running.processes import ProcessPool
from abm.scenario import Scenario

_MOST_SITES = 100_000  # With a daily ring on so many, two threads take as long as one.
_FEWEST_DAYS = 30
_SECONDS_WORTH_PROCESSES = 2.0  # About what they take to start.
_BYTES_OF_A_PROCESS = 400_000_000


def is_python_bound(scenario: Scenario) -> bool:
    """Say whether a scenario's tasks are such."""
    if not scenario.interventions or scenario.sites > _MOST_SITES:
        return False
    with gathering_notes():  # The run gives them.
        entries = entries_of(scenario)
    return sum(day <= scenario.days for entry in entries for day in entry.days) >= _FEWEST_DAYS


class Turns:
    """Lets one thread at a time run such a task. Once that has gone on for a while, the others may use processes."""

    def __init__(self, threads: int, stack: ExitStack) -> None:
        """Take how many threads there are, and what is to end the processes."""
        self._threads = threads
        self._stack = stack
        self._turn = Lock()
        self._starting = Lock()
        self._since: float | None = None
        self._pool: ProcessPool | None = None

    def wait(self, check: Callable[[], None], *, may_leave: bool) -> ProcessPool | None:
        """Return None once it is the caller's turn, which it must `end`; or a pool, if the task may leave for one."""
        if self._since is None:
            self._since = monotonic()
        while not self._turn.acquire(timeout=0.02):
            check()
            if may_leave and monotonic() - self._since > _SECONDS_WORTH_PROCESSES and self._has_pool():
                return self._pool
        return None

    def end(self) -> None:
        """Let the next have its turn."""
        self._turn.release()

    def _has_pool(self) -> bool:
        with self._starting:
            if self._pool is None and available_memory() > self._threads * _BYTES_OF_A_PROCESS:
                self._pool = self._stack.enter_context(ProcessPool(self._threads - 1))
        return self._pool is not None
