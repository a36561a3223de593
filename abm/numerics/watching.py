"""Telling a user that the wait is for the compiler."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


@contextmanager
def watching_compiler(tell: Callable[[bool], None]) -> Iterator[None]:
    """Call `tell`, on the compiling thread, with True as each function is begun, and with False when all are done.

    Machine code from the cache calls nothing.
    """
    with event.install_listener("numba:compile", _Listener(tell)):
        yield


class _Listener(event.Listener):
    def __init__(self, tell: Callable[[bool], None]) -> None:
        self._tell = tell
        self._depth = 0  # numba compiles on one thread at a time, and a function's callees within it.

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        self._tell(True)

    def on_end(self, _: event.Event) -> None:
        self._depth = max(0, self._depth - 1)
        if not self._depth:
            self._tell(False)
