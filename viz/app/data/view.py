"""The steps of a visit, and what each needs of those before it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from threading import Event, Thread
from typing import Any

import solara

from abm import Scenario
from abm.errors import listed
from abm.scenario import preset_names
from abm.storage import read_fit
from viz.app.data.desk import Desk, tried, use_attempt
from viz.app.data.files import FilesStep
from viz.app.data.fit import FitStep
from viz.app.data.model import ModelStep
from viz.app.data.options import OptionsStep
from viz.app.data.work import Progress, ReportStep
from viz.app.jobs import Job, show_progress, use_job
from viz.app.launch import Launch
from viz.app.links import STEP, VISIT, Query, preset
from viz.app.settings import Settings
from viz.app.widgets import Address, Menu, Text, box, button, parts
from viz.visits import SLOTS, Future, Given, Reading, Visit, Visitor, fit_work, read_slot

_STEPS = ("Files", "Model", "Fit", "Options", "Report")
_FIRST_PRESETS = ("outbreak", "endemic-city", "town")
_OF_NO_MODEL = ("cases", "serosurvey")
_WATCHED = "watched.toml"
_NOT_HERE = "The one that was open has been deleted, or belongs to another browser."
_NEW = "a new one"
_SECONDS_BETWEEN_LOOKS = 0.3


def watched_in(query: Query, launch: Launch) -> Launch:
    """Return what Simulate starts with: the model that the visit in an address has sent there, if any."""
    visit = tried(lambda: _visitor(launch).open(query.get(VISIT, ""))).value
    scenario = tried(lambda: Scenario.load(visit.folder / _WATCHED)).value if visit else None
    return _showing(scenario, launch) if scenario else launch


def _showing(scenario: Scenario, launch: Launch) -> Launch:
    return replace(launch, scenario=scenario, name="your model")


def _visitor(launch: Launch) -> Visitor:
    return Visitor(launch.folder, solara.get_session_id())


@solara.component
def DataView(launch: Launch, query: Query, simulate: Callable[[Launch], None]) -> None:
    """One of this browser's visits: that of the address, or a new one."""
    visitor = solara.use_memo(lambda: _visitor(launch), [])

    def opened(name: str | None) -> Job:
        if name is None:
            return Job(visitor.new())
        found = tried(lambda: visitor.open(name))
        if found.value and found.value.answers:
            return found
        return Job(visitor.new(), f"This is a new visit. {found.error or _NOT_HERE}")

    first = solara.use_memo(lambda: opened(query.get(VISIT)), [])
    current, set_current = solara.use_state(first)
    visit = current.value

    def watch(scenario: Scenario) -> None:
        visit.create()
        scenario.save(visit.folder / _WATCHED)
        simulate(_showing(scenario, launch))

    def choose(name: str) -> None:
        set_current(opened(None if name == _NEW else name))

    step = query.get(STEP, "") if current is first else ""
    with parts():
        Steps(launch, visitor, visit, step, current.error, choose, watch).key(visit.folder.name)


@solara.component
def Steps(
    launch: Launch,
    visitor: Visitor,
    visit: Visit,
    first_step: str,
    refusal: str,
    choose: Callable[[str], None],
    watch: Callable[[Scenario], None],
) -> None:
    """All five stay on the page, so that an upload goes on while another is shown."""
    step, set_step = solara.use_state(first_step if first_step in _STEPS else _STEPS[0])
    refresh = _use_news(visit)

    def leave_if_deleted() -> None:
        if visit.is_deleted:
            choose(visit.folder.name)  # That opens a new one, and says why.

    solara.use_effect(leave_if_deleted, [visit.is_deleted])
    offered = _offered(launch)
    given = solara.use_memo(lambda: Given(visit.folder, visit.answers, offered), [visit.answers])
    desk = Desk(visit, given, offered, launch.program, refresh, solara.use_memo(dict, []))
    reading, readings = _use_readings(given)
    model = solara.use_memo(lambda: _model(given, reading.value), [given, reading.value])
    scenario = model.value.scenario if model.value else None
    fit = solara.use_memo(lambda: _fit(given, reading.value, scenario), [given, reading.value])
    fitted = fit.value.out if fit.value and visit.outcome_of(fit.value).is_done else None
    result = solara.use_memo(lambda: tried(partial(read_fit, visit.folder / fitted) if fitted else None), [fitted])
    future = solara.use_memo(lambda: result.value and Future(result.value, given), [given, fitted])
    comparison = solara.use_memo(lambda: _comparison(future, fit, result.error), [future, given])
    is_compared = comparison.value and visit.outcome_of(comparison.value).is_done
    latest = comparison if is_compared else fit
    steps = {
        "Files": lambda: FilesStep(desk, readings, "" if _refused(readings, but=_OF_NO_MODEL) else model.error),
        "Model": lambda: ModelStep(desk, model, watch),
        "Fit": lambda: FitStep(desk, scenario, fit),
        "Options": lambda: OptionsStep(desk, future, comparison),
        "Report": lambda: ReportStep(desk, latest.value if fitted else None),
    }
    with box("data"):
        Address(part=VISIT, query={VISIT: visit.folder.name, STEP: step} if visit.answers else {})
        with box("card row steps"):
            for number, name in enumerate(_STEPS, start=1):
                button(f"{number} {name}", partial(set_step, name), classes=["abm-open"] if name == step else [])
            Visits(desk, visitor, choose)
        with parts():
            if refusal:
                Text(text=refusal, kind="error")
        Progress(desk)
        show_progress(reading)
        for name, show in steps.items():
            with box("pane" if name == step else "hidden"):
                show()


@solara.component
def Visits(desk: Desk, visitor: Visitor, choose: Callable[[str], None]) -> None:
    """The menu of this browser's visits, and the way to delete one."""
    attempt, fault = use_attempt()
    is_asking, set_asking = solara.use_state(False)
    name = desk.visit.folder.name

    def delete() -> None:
        desk.visit.delete()
        choose(_NEW)

    with box("row"):
        if is_asking:
            Text(text=fault or "Delete this visit's uploads and results from the server?", kind="error")
            button("Delete", attempt(delete))
            button("Keep", partial(set_asking, False))
        else:
            Menu("Visit", list(dict.fromkeys([name, *visitor.names(), _NEW])), name, choose)
            button("Delete this visit", partial(set_asking, True), text=True)


def _use_news(visit: Visit) -> Callable[[], None]:
    """Draw anew when the visit's command gets on, or another tab changes it. Return a function that looks at once."""

    def news() -> tuple[Any, ...]:
        command = visit.command
        progress = command.outcome() if command and command.is_running else None
        return visit.answers, visit.is_deleted, command, progress

    _, set_news = solara.use_state(solara.use_memo(news, []))

    def refresh() -> None:
        set_news(news())

    def start() -> Callable[[], None]:
        stop = Event()

        def keep_looking() -> None:
            while not stop.wait(_SECONDS_BETWEEN_LOOKS):
                tried(refresh)

        Thread(target=keep_looking, daemon=True).start()
        return stop.set

    solara.use_effect(start, [])
    return refresh


def _use_readings(given: Given) -> tuple[Job, dict[str, Reading]]:
    """Read the uploads whose file or options have changed. Return that job, and the latest of each file."""
    known: dict[str, Reading] = solara.use_memo(dict, [])
    latest = solara.use_ref(({}, {}))
    asked = solara.use_memo(lambda: {slot.name: given.reading_of(slot) for slot in given.slots}, [given])

    def read(_: Callable[[float], None]) -> dict[str, Reading]:
        readings = {name: known.get(how) or read_slot(given, SLOTS[name]) for name, how in asked.items()}
        known.clear()
        known.update({asked[name]: reading for name, reading in readings.items()})
        return readings

    job = use_job(read, [asked])
    if job.value is not None:
        latest.current = given.answers, job.value
    then, readings = latest.current
    same_files = [slot.name for slot in given.slots if then.get(slot.answer) == given.answers[slot.answer]]
    return job, {name: readings[name] for name in same_files}


@cache
def _offered(launch: Launch) -> dict[str, Scenario]:
    presets = {name: preset(name) for name in dict.fromkeys([*_FIRST_PRESETS, *preset_names()])}
    if launch.scenario == presets["thesis"]:  # The app starts with that unless it is told otherwise.
        return presets
    return {launch.name: launch.scenario} | {name: each for name, each in presets.items() if name != launch.name}


def _refused(readings: dict[str, Reading], but: tuple[str, ...] = ()) -> str:
    labels = [SLOTS[name].label for name, reading in readings.items() if reading.error and name not in but]
    return f"First settle these under Files: {listed(labels)}." if labels else ""


def _model(given: Given, readings: dict[str, Reading] | None) -> Job:
    if readings is None:
        return Job()
    if refusal := _refused(readings, but=_OF_NO_MODEL):
        return Job(error=refusal)
    return tried(lambda: Settings(given.start_name, given.scenario()).checked())


def _fit(given: Given, readings: dict[str, Reading] | None, scenario: Scenario | None) -> Job:
    if readings is None:
        return Job(error="The files are being read.")
    if "cases" not in readings:
        return Job(error="First choose a file of cases, under Files.")
    if refusal := _refused(readings):
        return Job(error=refusal)
    if scenario is None:
        return Job(error="First mend the model, under Model.")
    return tried(lambda: fit_work(given, scenario))


def _comparison(future: Future | None, fit: Job, fault: str) -> Job:
    if future is None:
        return Job(error=fault or "Fit the model first, with the settings as they are now.")
    if not future.options:
        return Job(error="Add an option.")
    return tried(lambda: future.work(fit.value))
