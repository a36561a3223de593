"""From a folder to its report's file."""

from pathlib import Path
from typing import Any

from abm.errors import InputError, gathering_notes
from abm.storage import (
    PAGE,
    finished_manifest,
    holds_report,
    holds_sweep,
    kind_in_words,
    make_writable,
    manifest_of,
    replacing,
)
from runs.reports.of_comparisons import of_comparison
from runs.reports.of_fits import of_fit
from runs.reports.of_runs import of_run, of_sweep
from runs.reports.page import NOTICE, Page, as_document

_KINDS = "a run, a sweep, a fit or a comparison"
_LONGEST_QUESTION = 1000
_BYTES_TO_THE_NOTICE = 100_000


def report(
    folder: str | Path, *, question: str | None = None, out: str | Path | None = None, force: bool = False
) -> Path:
    """Write one HTML file for the folder of a run, a sweep, a fit or a comparison, and return its path.

    Args:
        folder: That of the result.
        question: Your own, to stand as the title.
        out: The file. The default is report.html in the folder.
        force: Write to `out` even if it is something other than a report.
    """
    if not isinstance(folder, str | Path):
        raise InputError(f"report needs the folder of {_KINDS}. Give the call that makes it an out, or save it.")
    if question is not None and not (isinstance(question, str) and 0 < len(question.strip()) <= _LONGEST_QUESTION):
        raise InputError(f"question must be a text of 1 to {_LONGEST_QUESTION:,} characters.")
    folder = Path(folder).expanduser()
    path = folder / PAGE if out is None else Path(out).expanduser()
    if not manifest_of(folder).is_file():
        has_a_scenario = (folder / "scenario.toml").is_file()
        advice = " It has a scenario.toml, which dengue-abm run makes a run of." if has_a_scenario else ""
        raise InputError(f"{folder} is not the folder of {_KINDS}.{advice}")
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a report is one file, such as {path / PAGE}.")
    if path.exists() and not force and not _is_a_report(path):
        raise InputError(f"{path} is something other than a report. Overwrite it with --force (force=True in Python).")
    manifest = finished_manifest(folder)
    with gathering_notes():  # The work itself has given them, and the page has those on its files.
        page = _page_of(folder, manifest)
    if question:
        page = page._replace(question=question, method=[page.question, *page.method])
    versions = ", ".join(f"{name} {version}" for name, version in manifest.get("versions", {}).items())
    document = as_document(page, f"From the folder {folder.resolve().name}, which was made with {versions}.")
    make_writable(path.parent)
    with replacing(path) as draft:
        draft.write_text(document, encoding="utf-8", errors="replace")
    return path


def _is_a_report(path: Path) -> bool:
    with path.open("rb") as file:
        return NOTICE.encode() in file.read(_BYTES_TO_THE_NOTICE)


def _page_of(folder: Path, manifest: dict[str, Any]) -> Page:
    request = manifest.get("request") or {}
    try:
        if holds_sweep(folder):
            return of_sweep(folder, manifest)
        if not holds_report(folder):
            return of_run(folder, manifest)
        if "compare" in request:
            return of_comparison(folder, manifest)
        if "fit" in request:
            return of_fit(folder)
    except KeyError as error:
        raise InputError(f"A file in {folder} is damaged or was edited: it lacks {error}.") from None
    raise InputError(
        f"A report is of {_KINDS}, and {folder} holds {kind_in_words(request)}. "
        "dengue-abm browse shows its tables and figures."
    )
