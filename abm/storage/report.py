"""A folder of tables and figures that a command other than `run` fills."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from abm.display import TextTable
from abm.storage.claims import PARTS, claiming, default_folder, is_free_for
from abm.storage.manifests import REPORT_MANIFEST, as_json, write_manifest
from abm.storage.tables import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PNG = b"\x89PNG\r\n\x1a\n"


@dataclass(frozen=True)
class Report:
    """Where tables and figures go. The command may print those in `gist` too.

    The manifest keeps the `facts`, and the names of the `files`, so that `force` can tell them from a user's own.
    """

    folder: Path
    gist: list[TextTable] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    files: set[str] = field(default_factory=set)

    def table(self, name: str, table: pd.DataFrame) -> None:
        """Write NAME.csv."""
        write_table(self.folder / f"{name}.csv", table)
        self.files.add(f"{name}.csv")

    def figure(self, name: str, figure: "Figure") -> None:
        """Write NAME.png."""
        figure.savefig(self.folder / f"{name}.png")
        self.files.add(f"{name}.png")

    def work_in_progress(self, name: str) -> Path:
        """Return the place for a file that the same request resumes from, and that `force` removes."""
        (self.folder / PARTS).mkdir(exist_ok=True)
        return self.folder / PARTS / name


@contextmanager
def writing_report(out: Path | None, name: str, request: dict[str, Any], *, force: bool) -> Iterator[Report]:
    """Claim `out`, or a folder in results, for what a request gives. The same request may write there again."""
    request = as_json(request)

    def is_free(folder: Path) -> bool:
        return is_free_for(folder, None, REPORT_MANIFEST, request)

    folder = out or default_folder(name, is_free)
    with claiming(folder, lambda: is_free(folder), force=force):
        write_manifest(folder / REPORT_MANIFEST, {"request": request}, complete=False)
        report = Report(folder)
        yield report
        content = {"request": request, **as_json(report.facts), "files": sorted(report.files)}
        write_manifest(folder / REPORT_MANIFEST, content, complete=True)


def kind_in_words(request: dict[str, Any]) -> str:
    """Say what the folder of a request holds."""
    if "compare" in request:
        return "a comparison with a baseline"
    if "fit" in request:
        return "a fit to case counts"
    if "serosurvey" in request:
        return "the force of infection from a serosurvey"
    if "study" in request:
        return f"the study {request['study']}{', in its quick form' if request.get('quick') else ''}"
    if "analysis" in request:
        return f"the analysis {request['analysis']} of {request['model']}"
    return "the checks against theory" if "validate" in request else "other tables and figures"


def stored_figure(path: Path) -> bytes | None:
    """Return the content of a PNG, or None if it is missing or something else."""
    if not path.is_file():
        return None
    content = path.read_bytes()
    return content if content.startswith(_PNG) else None
