"""Progress: a bar on a terminal or in a notebook, and otherwise a line on standard error now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from html import escape
from threading import Event, Lock, Thread
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, Task, TaskProgressColumn, TextColumn, TimeRemainingColumn

from abm import numerics

_SECONDS_BETWEEN_RENEWALS = 0.25
_SECONDS_BEFORE_COMPILING_IS_NEWS = 0.5
_PERCENT_TO_FORECAST_FROM = 1


class Lines:
    """How this process tells of its progress where there is no bar."""

    seconds_between: float = 10


@contextmanager
def progress_bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function, safe to call from any thread, that is told how much more of the total is done."""
    console = Console(stderr=True)
    description = TextColumn("{task.description}", markup=False)
    columns = description, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    # Rich's own bar in Jupyter needs widgets, and takes over the output of other threads.
    is_live = console.is_terminal and not console.is_jupyter
    with ExitStack() as stack:
        bar = Progress(*columns, console=console, transient=True, disable=not is_live)
        if is_live:
            stack.enter_context(bar)
        display = _Display(bar, label, total, prints=not is_live and not console.is_jupyter)
        if console.is_jupyter:
            stack.enter_context(_in_a_cell(bar.tasks[0]))
        stack.enter_context(numerics.watching_compiler(display.note_compiling))
        yield display.advance


@contextmanager
def _in_a_cell(task: Task) -> Iterator[None]:
    """Show a task as plain HTML, which every kind of notebook can, and clear it at the end."""
    from IPython.display import display  # noqa: PLC0415  # It is there only in a notebook.

    def content() -> dict[str, str]:
        text = f"{task.description}: {_so_far(task)}"
        return {
            "text/plain": text,
            "text/html": f'<progress max="100" value="{task.percentage:.1f}"></progress> {escape(text)}',
        }

    def renew() -> None:
        while not is_over.wait(_SECONDS_BETWEEN_RENEWALS):
            shown.update(content(), raw=True)

    shown = display(content(), raw=True, display_id=True)
    is_over = Event()
    renewing = Thread(target=renew, daemon=True)
    renewing.start()
    try:
        yield
    finally:
        is_over.set()
        renewing.join()
        shown.update({"text/plain": "", "text/html": ""}, raw=True)


def _so_far(task: Task) -> str:
    left = ""
    if task.time_remaining is not None and task.percentage >= _PERCENT_TO_FORECAST_FROM:
        left = f", about {task.time_remaining:.0f} s left"
    return f"{task.percentage:.0f}%{left}"


class _Display:
    """The one task of a bar. Where no bar can be shown, it `prints` lines."""

    def __init__(self, bar: Progress, label: str, total: float, *, prints: bool) -> None:
        self._bar = bar
        self._prints = prints
        self._label = label
        self._task = bar.add_task(label, total=total)
        self._lock = Lock()
        self._last_line = time.monotonic()
        self._compiling_since: float | None = None
        self._has_said_compiling = False

    def advance(self, amount: float) -> None:
        with self._lock:
            self._bar.advance(self._task, amount)
            if self._compiling_since is None and time.monotonic() - self._last_line > Lines.seconds_between:
                self._print(_so_far(self._bar.tasks[0]))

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
        if self._prints:
            print(f"{self._label}: {news}", file=sys.stderr)
