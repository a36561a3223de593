"""The commands that read a user's data."""

from pathlib import Path
from typing import Annotated

import typer

from abm import inputs, results
from abm.errors import printable
from runs import actions, fitting
from runs.cli.options import (
    Force,
    NoFigures,
    Out,
    ScenarioName,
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
    lines = actions.describe(file, kind, options, by, ends, nodes, weights and _name_or_number(weights), ids, rain)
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
    simulations: Annotated[int, typer.Option(metavar="N", help="The most runs to spend.")] = 40_000,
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
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Fit a scenario to case counts. The same command resumes it."""
    cases = inputs.read_cases(
        file,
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
    period = " to ".join(f"{day:%Y-%m-%d}" for day in cases["date"].iloc[[0, -1]])
    print(printable(f"{file.name}: {cases['cases'].sum():,.0f} cases in {cases.attrs['column']}, {period}"), flush=True)
    problem = fitting.Problem(load_scenario(source, settings), cases, parse_settings(free, "--free", parse_bounds))
    result, folder = fitting.fit_to_folder(
        problem, simulations, samples, workers, out, force=force, draw=not no_figures
    )
    print_parts(results.fit_overview(result.intervals, result.predictive))
    print(f"Day 0 is {result.scenario.start_date}.")
    print(f"The tables and the fitted scenario.toml are in {folder}")
