"""Long work beside the page: it shows its progress, and stops when it is no longer wanted."""

import time
from collections.abc import Callable
from threading import Event, Thread
from typing import Any, NamedTuple

import solara

from abm import InputError
from abm.errors import gathering_notes
from abm.running import StoppedError
from ode_reference import AnalysisError
from viz.app.widgets import Text

_SECONDS_BETWEEN_REPORTS = 0.3

Work = Callable[[Callable[[float], None]], Any]
"""Is given a function to tell how much more of the whole, which is 1, it has done."""


class Job(NamedTuple):
    """Some work's result and notes, or its error, or the share that is done while it is under way."""

    value: Any = None
    error: str = ""
    done: float | None = None
    notes: tuple[str, ...] = ()


def use_job(work: Work | None, inputs: list[Any]) -> Job:
    """Start the work, if there is any, whenever the inputs change."""
    # A job is kept with the event that stops it, which tells the job of these inputs from an earlier one.
    (stop_of_latest, latest), set_state = solara.use_state((None, Job()), eq=lambda old, new: old is new)
    stop = solara.use_memo(Event, inputs)

    def run(work: Work) -> None:
        done = 0.0
        reported = time.monotonic()

        def advance(share: float) -> None:
            nonlocal done, reported
            done += share
            if stop.is_set():
                raise StoppedError
            if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                reported = time.monotonic()
                set_state((stop, Job(done=done)))

        try:
            with gathering_notes() as notes:
                value = work(advance)
            job = Job(value, notes=tuple(notes))
        except StoppedError:
            return
        except (InputError, AnalysisError) as error:
            job = Job(error=str(error))
        except Exception as error:
            set_state((stop, Job(error=f"This failed: {error!r}")))
            raise
        if not stop.is_set():
            set_state((stop, job))

    def start() -> Callable[[], None]:
        if work:
            Thread(target=run, args=[work], daemon=True).start()
        return stop.set

    solara.use_effect(start, [stop])
    if stop_of_latest is stop:
        return latest
    return Job(done=0.0) if work else Job()


def show_progress(job: Job) -> None:
    """Show a bar while a job is under way, and then any error or notes."""
    with solara.Div(classes=["abm-progress"]):
        if job.done is not None:
            percent = min(100 * job.done, 100)
            solara.ProgressLinear(percent or True)  # True is a bar that moves without a value.
        if job.error:
            Text(text=job.error, kind="error")
        for note in job.notes:
            Text(text=note, kind="warning")
