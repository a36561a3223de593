"""Progress on standard error: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 10
_PERCENT_TO_FORECAST_FROM = 1  # Before that, the time taken is mostly that of compiling.


@contextmanager
def progress_bar(label: str, total: float, *, done: int = 0) -> Iterator[Callable[[float], None]]:
    """Yield a function, safe to call from any thread, that is told how much more of the total is done."""
    console = Console(stderr=True)
    columns = TextColumn(label, markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    on_screen = console.is_terminal or console.is_jupyter
    with Progress(*columns, console=console, transient=True, disable=not on_screen) as bar:
        task = bar.add_task(label, total=total, completed=done)
        last_line = time.monotonic()

        def advance(amount: float) -> None:
            nonlocal last_line
            bar.advance(task, amount)
            if not on_screen and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                state = bar.tasks[0]
                left = ""
                if state.time_remaining is not None and state.percentage >= _PERCENT_TO_FORECAST_FROM:
                    left = f", about {state.time_remaining:.0f} s left"
                print(f"{label}: {state.percentage:.0f}%{left}", file=sys.stderr)

        yield advance
