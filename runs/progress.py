"""Progress on standard error: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from abm import numerics

_SECONDS_BETWEEN_LINES = 10
_SECONDS_BEFORE_COMPILING_IS_NEWS = 0.5
_PERCENT_TO_FORECAST_FROM = 1


@contextmanager
def progress_bar(label: str, total: float, *, done: int = 0) -> Iterator[Callable[[float], None]]:
    """Yield a function, safe to call from any thread, that is told how much more of the total is done."""
    console = Console(stderr=True)
    description = TextColumn("{task.description}", markup=False)
    columns = description, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    on_screen = console.is_terminal or console.is_jupyter
    with Progress(*columns, console=console, transient=True, disable=not on_screen) as bar:
        display = _Display(bar, label, total, done)
        with numerics.watching_compiler(display.note_compiling):
            yield display.advance


class _Display:
    """The one task of a bar. If the bar is not shown, it prints lines."""

    def __init__(self, bar: Progress, label: str, total: float, done: int) -> None:
        self._bar = bar
        self._label = label
        self._task = bar.add_task(label, total=total, completed=done)
        self._lock = Lock()
        self._last_line = time.monotonic()
        self._compiling_since: float | None = None
        self._has_said_compiling = False

    def advance(self, amount: float) -> None:
        with self._lock:
            self._bar.advance(self._task, amount)
            if self._compiling_since is None and time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
                state = self._bar.tasks[0]
                left = ""
                if state.time_remaining is not None and state.percentage >= _PERCENT_TO_FORECAST_FROM:
                    left = f", about {state.time_remaining:.0f} s left"
                self._print(f"{state.percentage:.0f}%{left}")

    def note_compiling(self, is_compiling: bool) -> None:
        with self._lock:
            if is_compiling:
                self._go_on_compiling()
            else:
                self._compiling_since = None
                self._last_line = time.monotonic()
                done: Any = self._bar.tasks[0].completed  # It may have a fraction, whatever rich's annotation says.
                # The forecast starts anew, since the compiler's time says nothing of what is left.
                self._bar.reset(self._task, completed=done, description=self._label)

    def _go_on_compiling(self) -> None:
        if self._compiling_since is None:
            self._compiling_since = time.monotonic()
            self._bar.update(self._task, description=f"{self._label}: compiling")
        is_news = time.monotonic() - self._compiling_since > _SECONDS_BEFORE_COMPILING_IS_NEWS
        if is_news and not self._has_said_compiling:
            self._has_said_compiling = True
            self._print("compiling, which takes some seconds")

    def _print(self, news: str) -> None:
        self._last_line = time.monotonic()
        if self._bar.disable:
            print(f"{self._label}: {news}", file=sys.stderr)
