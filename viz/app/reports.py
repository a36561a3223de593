"""What the Results view shows of a comparison, a fit, a serosurvey, a town, or any other tables and figures."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock

import pandas as pd
from matplotlib.figure import Figure

from abm import InputError
from abm.display import TextTable, counted, rounded
from abm.results import comparison_overview, fit_overview, serosurvey_overview
from abm.storage import kind_in_words, read_comparison, read_findings, read_serosurvey_folder, stored_figure, table_path
from viz.app import pictures
from viz.app.library import Library
from viz.figures import (
    WEEK,
    Abundance,
    Course,
    abundance_figure,
    districts_figure,
    fit_figure,
    places_figure,
    wolbachia_figure,
)
from viz.plotting import figures_of_a_comparison, plot

_MOST_FILES = 40
_MOST_ROWS = 30
_MOST_COLUMNS = 20
_MOST_BYTES = 20_000_000
_MOST_ROWS_OF_DISTRICTS = 4_000_000
_DRAWING = Lock()  # Each tab has its own threads, and Matplotlib's text layout is not made for that.


@dataclass
class Report:
    """What kind of folder it is, its gist, its figures as addresses of PNGs, its tables' first rows, and its doubts."""

    title: str
    parts: list[str | TextTable] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)
    tables: list[TextTable] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def report_in(library: Library, name: str) -> Report:
    """Read a folder. Comparisons, fits and serosurveys are drawn anew, since they may have no figures stored."""
    request = library.request_of(name)
    folder = library.found[name]
    title = kind_in_words(request)
    if "compare" in request:
        return _comparison(library, folder, title)
    if "fit" in request:
        return _fit(library, folder, title)
    if "serosurvey" in request:
        return _serosurvey(library, folder, title)
    report = Report(title)
    if "validate" in request:
        report.parts += _checks(library.table(folder, "validation"))
    for path in _files(library, folder):
        if path.stat().st_size > _MOST_BYTES:
            report.parts.append(f"{path.name} is too large to show here.")
        elif path.suffix == ".csv":
            report.tables.append(_first_rows(path.name, library.table(folder, path.stem)))
        elif content := stored_figure(path):
            report.figures[path.stem] = pictures.png_address(content)
        else:
            report.parts.append(f"{path.name} is damaged.")
    return report


def town_in(library: Library, run: Path) -> Report | None:
    """Draw the tables that a run has if it was in a town. Its maps of residents are shown if the folder has them."""
    if not table_path(run, "places").exists():
        return None
    places = library.table(run, "places")
    mean = library.table(run, "mean")
    start = mean["date"].iloc[0].date() if "date" in mean else None
    numbers = library.table(run, "replicates")["replicate"]
    course = Course(mean, start, len(numbers))
    report = Report("where in the town")
    for path in (run / "map.png", run / "case_map.png"):
        library.require_inside(path)
        if path.is_file() and path.stat().st_size <= _MOST_BYTES and (content := stored_figure(path)):
            report.figures[path.stem] = pictures.png_address(content)
    with _DRAWING:
        report.figures["places"] = _drawn(places_figure(places, course.basis))
    runs = max(_MOST_ROWS_OF_DISTRICTS // (len(course.days) * places["district"].nunique()), 1)
    below = int(numbers.iloc[0]) + runs  # The one replicate of a model may have any number.
    if len(course.days) >= WEEK and (districts := _first_runs(library, run, "districts", below)) is not None:
        with _DRAWING:
            report.figures["districts"] = _drawn(districts_figure(districts, course))
    if "wolbachia" in places:
        report.title = "the vectors, and where in the town"
        report.figures = (
            _ecology_figures(places, _first_runs(library, run, "abundance", below), course) | report.figures
        )
    return report


def _first_runs(library: Library, run: Path, name: str, below: int) -> pd.DataFrame | None:
    """A sweep may keep only summaries."""
    return library.table(run, name, below) if table_path(run, name).exists() else None


def _ecology_figures(places: pd.DataFrame, table: pd.DataFrame | None, course: Course) -> dict[str, str]:
    abundance = None if table is None else Abundance.of(table)
    with _DRAWING:
        figures = {"abundance": _drawn(abundance_figure(abundance, course))}
        if places["wolbachia"].any() or (abundance is not None and abundance.carriers.any()):
            figures["wolbachia"] = _drawn(wolbachia_figure(places, abundance, course))
    return figures


def _comparison(library: Library, folder: Path, title: str) -> Report:
    comparison = read_comparison(folder, library.require_inside)
    with _DRAWING:
        figures = {name: _drawn(figure) for name, figure in figures_of_a_comparison(comparison)}
    return Report(title, list(comparison_overview(comparison)), figures, doubts=comparison.doubts)


def _fit(library: Library, folder: Path, title: str) -> Report:
    fit = read_findings(folder, library.require_inside)
    with _DRAWING:
        figures = {"fit": _drawn(fit_figure(fit.predictive, fit.samples, fit.bounds))}
    return Report(title, list(fit_overview(fit.intervals, fit.predictive, fit.scores)), figures, doubts=fit.doubts)


def _serosurvey(library: Library, folder: Path, title: str) -> Report:
    survey = read_serosurvey_folder(folder, library.require_inside)
    with _DRAWING:
        figures = {"serosurvey": _drawn(plot(survey))}
    return Report(title, list(serosurvey_overview(survey)), figures, doubts=survey.doubts)


def _checks(table: pd.DataFrame) -> list[str | TextTable]:
    """Return how many pass, and the others, which may be far down the table."""
    failed = table[~table["passed"]]
    verdict = f"{len(table) - len(failed):,} of {len(table):,} checks pass."
    return [verdict, _first_rows("Those that fail", failed)] if len(failed) else [verdict]


def _files(library: Library, folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.glob("[!.]*") if path.suffix in (".png", ".csv") and path.is_file())
    if len(paths) > _MOST_FILES:
        raise InputError(f"{folder.name} has {len(paths):,} tables and figures, and the app shows {_MOST_FILES}.")
    for path in paths:
        library.require_inside(path)
    return paths


def _first_rows(name: str, table: pd.DataFrame) -> TextTable:
    first = table.iloc[:_MOST_ROWS, :_MOST_COLUMNS]
    rows = [
        [rounded(cell) if isinstance(cell, float) else str(cell) for cell in row]
        for row in first.itertuples(index=False)
    ]
    size = f"{counted(len(table), 'row')} of {counted(table.shape[1], 'column')}"
    title = f"{name}: {size}" if first.shape == table.shape else f"{name}: the beginning of {size}"
    return TextTable(list(map(str, first)), rows, title=title)


def _drawn(figure: Figure) -> str:
    figure.savefig(content := io.BytesIO(), format="png")
    return pictures.png_address(content.getvalue())
