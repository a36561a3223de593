"""The commands that read a user's data."""

from pathlib import Path
from typing import Annotated

import typer

from abm import inputs, inspection, results
from abm.errors import InputError, printable
from runs import fitting, serosurveys
from runs.cli.options import (
    Force,
    NoFigures,
    Out,
    ScenarioName,
    Scheduler,
    Settings,
    Workers,
    load_scenario,
    parse_bounds,
    parse_settings,
)
from runs.cli.printing import print_parts

Column = Annotated[str | None, typer.Option(metavar="NAME", help="The column of cases, several joined by +, or rows.")]
Dates = Annotated[str | None, typer.Option(metavar="day-first|month-first", help="How to read 01/02/2020.")]
Where = Annotated[str | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows.")]
Year = Annotated[int | None, typer.Option(metavar="YYYY", help="The first year of a table that has none.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook, or the file in a zip.")]
DateColumn = Annotated[str | None, typer.Option(metavar="NAME", help="Which of several columns of dates.")]
Weeks = Annotated[str | None, typer.Option(metavar="mmwr|iso|plain", help="How week numbers are counted.")]
First = Annotated[str | None, typer.Option(metavar="DATE", help="The earliest date, month or year to read.")]
Last = Annotated[str | None, typer.Option(metavar="DATE", help="The latest.")]
Sensitivity = Annotated[float, typer.Option(metavar="SHARE", help="Of the once infected, who test positive.")]
Specificity = Annotated[float, typer.Option(metavar="SHARE", help="Of the never infected, who test negative.")]


def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Cases, weather, a table by age, a network, a raster, a town's table or a scenario."
        ),
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="table, pyramid, serosurvey, network, raster or scenario; or a town's places, people, links, zones, "
            "flows or population (a raster). [default: by content]",
        ),
    ] = None,
    column: Column = None,
    dates: Dates = None,
    where: Where = None,
    year: Year = None,
    sheet: Sheet = None,
    date_column: DateColumn = None,
    weeks: Weeks = None,
    first: First = None,
    last: Last = None,
    by: Annotated[str | None, typer.Option(metavar="serotype", help="Keep the serotypes apart.")] = None,
    rain: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of rain; --column is then the temperature.")
    ] = None,
    columns: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="The names or numbers of an edge list's ends.")
    ] = None,
    nodes: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of the network's nodes.")] = None,
    weights: Annotated[str | None, typer.Option(metavar="NAME", help="The attribute or column of its weights.")] = None,
    ids: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The places or zones that people, links or flows name.")
    ] = None,
) -> None:
    """Show what is read from an input file."""
    options = inputs.TableOptions(
        column=column,
        dates=dates,
        where=where,
        year=year,
        sheet=sheet,
        date_column=date_column,
        weeks=weeks,
        first=first,
        last=last,
    )
    ends = columns and tuple(map(_name_or_number, columns))
    lines = inspection.describe(file, kind, options, by, ends, nodes, weights and _name_or_number(weights), ids, rain)
    print(*map(printable, lines), sep="\n")


def _name_or_number(column: str) -> int | str:
    return int(column) if column.isdecimal() and 0 < int(column) <= 1000 else column


def fit(
    source: ScenarioName,
    file: Annotated[Path, typer.Argument(metavar="CASES", help="A table of cases.")],
    free: Annotated[
        list[str] | None, typer.Option(metavar="KEY=LOW:HIGH", help="A key to fit, with its range. May be repeated.")
    ] = None,
    settings: Settings = None,
    serosurvey: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Ages with the numbers tested and positive, to fit as well.")
    ] = None,
    serosurvey_date: Annotated[
        str | None, typer.Option(metavar="DATE", help="When it was made. [default: the first date of the cases]")
    ] = None,
    serosurvey_where: Annotated[
        str | None, typer.Option(metavar="COLUMN=VALUE", help="Take one of several surveys. COLUMN=* pools them.")
    ] = None,
    serosurvey_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its sheet of a workbook, or its file in a zip.")
    ] = None,
    sensitivity: Sensitivity = 1.0,
    specificity: Specificity = 1.0,
    delay: Annotated[
        str, typer.Option(metavar="DAYS", help="From infection to report: a number, or a table as for a duration.")
    ] = "0",
    simulations: Annotated[
        int | None, typer.Option(metavar="N", help="The runs to spend. [default: 1000 to 4000, by their size]")
    ] = None,
    samples: Annotated[int, typer.Option(metavar="N", help="The size of the posterior sample.")] = 200,
    column: Column = None,
    dates: Dates = None,
    where: Where = None,
    year: Year = None,
    sheet: Sheet = None,
    date_column: DateColumn = None,
    weeks: Weeks = None,
    first: First = None,
    last: Last = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Fit a scenario to case counts, and to any serosurvey. The same command resumes it."""
    options = inputs.TableOptions(
        column=column,
        dates=dates,
        where=where,
        year=year,
        sheet=sheet,
        date_column=date_column,
        weeks=weeks,
        first=first,
        last=last,
    )
    survey = None
    if serosurvey:
        survey = serosurveys.force_of_infection(
            serosurvey, where=serosurvey_where, sheet=serosurvey_sheet, sensitivity=sensitivity, specificity=specificity
        )
    elif serosurvey_where or serosurvey_sheet or (sensitivity, specificity) != (1, 1):
        raise InputError("--serosurvey-where, --serosurvey-sheet, --sensitivity and --specificity need a --serosurvey.")
    scenario = load_scenario(source, settings)
    evidence = fitting.evidence_from(scenario, file, options, survey, serosurvey_date)
    print(printable(f"{file.name}: {evidence.summary()}"), flush=True)
    problem = fitting.Problem(
        scenario, evidence, parse_settings(free, "--free", parse_bounds), inputs.parse_value(delay)
    )
    effort = fitting.Effort(simulations, samples, workers, scheduler)
    result, folder = fitting.fit_to_folder(problem, effort, out, force=force, draw=not no_figures)
    print_parts(results.fit_overview(result.intervals, result.predictive, result.scores))
    print(f"Day 0 is {result.scenario.start_date}.")
    print(f"The tables and the fitted scenario.toml are in {folder}")
