"""A command's button, its progress and its result; and the last step, which is only that."""

import io
import zipfile
from pathlib import Path

import solara

from viz.app.data.desk import Desk, use_attempt
from viz.app.data.questions import Questions, keys_named_in, question
from viz.app.jobs import show_progress, use_job
from viz.app.library import Library
from viz.app.reports import report_in
from viz.app.results import show_report
from viz.app.widgets import Text, box, button, parts
from viz.visits import Answers, Outcome, Work, labels_of, report_work

_SUBJECTS = {
    "fit": "No options have been compared as they stand, so it is of the fit alone.",
    "compare": "It is of the comparison, and of the fit behind it.",
}


@solara.component
def WorkCard(desk: Desk, step: str, work: Work | None, label: str, obstacle: str = "") -> None:
    """Starts some work, and shows its result if it is of just these settings. An `obstacle` says why there is none."""
    attempt, fault = use_attempt()
    visit = desk.visit
    outcome = visit.outcome_of(work) if work else Outcome()
    way_back = None if outcome.is_done or outcome.is_running else visit.way_back_to(step)

    def start() -> None:
        if work:
            desk.require_nothing_refused()
            visit.start(work, desk.program)
            desk.refresh()

    with box(f"work {step}"):
        with box("row"):
            if not outcome.is_done:
                button(label, attempt(start), "play", color="primary", disabled=not work or outcome.is_running)
            if way_back:
                go_back = attempt(lambda: desk.answer(way_back, forget=lambda name: True))
                button("Back to the settings of the last time", go_back, "undo")
                Text(text=f"That undoes your changes to: {labels_of(_differences(visit.answers, way_back))}")
        with parts():
            if obstacle:
                Text(text=obstacle, kind="warning")
            if outcome.was_stopped:
                Text(text="It was stopped before its end. A fit goes on from where it was.", kind="warning")
            for error in filter(None, (fault, outcome.error)):
                Text(text=error, kind="error")
        with box("side form"):
            if step == "fit" and outcome.error:
                Questions(desk, keys_named_in(outcome.error, desk.given))
        if work and outcome.is_done:
            Result(visit.folder / work.out, outcome.notes).key(work.out)


def _differences(one: Answers, other: Answers) -> list[str]:
    return [name for name in {**one, **other} if name not in one or name not in other or one[name] != other[name]]


@solara.component
def Result(path: Path, notes: tuple[str, ...]) -> None:
    """A folder's gist and figures, with the command's notes, or a report; and the button that downloads it."""
    is_a_folder = path.is_dir()
    job = use_job((lambda _: report_in(Library(path), path.name)) if is_a_folder else None, [path])
    with parts():
        show_progress(job)
        if not is_a_folder:
            with solara.FileDownload(path.read_bytes, "report.html", mime_type="text/html"):
                button("Download the report", icon="download", color="primary")
        elif job.value:
            for note in notes:
                if not note.endswith(tuple(job.value.doubts)):  # The command has printed those too.
                    Text(text=note, kind="warning")
            show_report(job.value)
            with solara.FileDownload(lambda: _zipped(path), f"{path.name}.zip"):
                button("Tables and figures (ZIP)", icon="download")


def _zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder.parent)
            if path.is_file() and not any(part.startswith(".") for part in name.parts):
                archive.write(path, name)
    return content.getvalue()


@solara.component
def Progress(desk: Desk) -> None:
    """The command that runs, whichever step is shown."""
    command = desk.visit.command
    outcome = command.outcome() if command else Outcome()

    def cancel() -> None:
        if command:
            command.cancel()
            desk.refresh()

    with parts():
        if command and outcome.is_running:
            with box("card steps running"):
                with box("row between"):
                    Text(text=f"dengue-abm {command.step}. {outcome.news}", kind="title")
                    button("Cancel", cancel, "stop")
                solara.ProgressLinear(outcome.percent or True)  # True is a bar that moves without a value.


@solara.component
def ReportStep(desk: Desk, result: Work | None) -> None:
    """The question, and the file to hand over of a fit or a comparison that is done."""
    report = report_work(desk.given, result) if result else None
    subject = _SUBJECTS[result.step] if result else ""
    with box("view alone"), box("column"):
        with box("card guide"):
            Text(text="The report", kind="title")
            Text(text=f"One file to hand over or print, with figures, tables, doubts and every assumption. {subject}")
        with box("card side form wide"):
            Questions(desk, [question(desk.given, "report.question")])
            WorkCard(desk, "report", report, "Write the report", "" if report else "Fit the model first.")
