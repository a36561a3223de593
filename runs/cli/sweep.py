"""The command that sweeps a scenario."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from abm import results, storage
from runs import sweeps
from runs.cli.options import (
    Engine,
    Force,
    NoFigures,
    Out,
    Scheduler,
    Settings,
    Workers,
    parse_bounds,
    parse_settings,
    parse_values,
)
from runs.cli.printing import print_table

_MOST_ROWS = 30


def sweep(
    source: Annotated[str, typer.Argument(metavar="SCENARIO", help="A preset, a scenario file or an experiment file.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES", help="V1,V2,... or START:STOP:STEP for a grid, else LOW:HIGH. May be repeated."
        ),
    ] = None,
    settings: Settings = None,
    design: Annotated[str | None, typer.Option(metavar="grid|lhs|sobol", help="[default: grid]")] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="For lhs and sobol.  [default: 128]")] = None,
    outcome: Annotated[str | None, typer.Option(metavar="NAME", help="What to show.  [default: infections]")] = None,
    summaries_only: Annotated[bool, typer.Option("--summaries-only", help="Keep no series of single runs.")] = False,
    scheduler: Scheduler = None,
    engine: Engine = "numba",
    workers: Workers = None,
    out: Out = None,
    no_figures: NoFigures = False,
    force: Force = False,
) -> None:
    """Run a scenario at many values of its keys. The same command resumes it."""
    scenario, options = sweeps.read_experiment(source)
    design = design or options.get("design", "grid")
    outcome = outcome or options.get("outcome", "infections")
    parse = parse_bounds if design in ("lhs", "sobol") else parse_values
    axes = {
        name: parse(values) if isinstance(values, str) else values for name, values in options.get("vary", {}).items()
    }
    plan = sweeps.Plan(
        scenario.replace(parse_settings(settings)),
        axes | parse_settings(vary, "--vary", parse),
        design,
        options.get("samples") if samples is None else samples,
        summaries_only or options.get("summaries_only", False),
        engine,
        workers,
        scheduler,
    )
    plan.check_outcome(outcome)
    folder = out or storage.default_folder(f"sweep-{Path(source).stem}", plan.is_free)
    result = plan.run(folder, force=force, outcome=None if no_figures else outcome)
    if design == "grid":
        table = results.sweep_overview(result.summary, result.keys, outcome)
    else:
        table = results.ranking_overview(result.sensitivity, outcome)
    print(f"{outcome} over {len(plan.points):,} points and {plan.runs:,} runs; low and high bound the 95% interval")
    print_table(table.header, table.rows[:_MOST_ROWS], numbers_from=1)
    print(f"{'The other rows and all tables' if len(table.rows) > _MOST_ROWS else 'The tables'} are in {folder}")
    if plan.failures:
        print(*plan.failures_in_words(), "The same command tries these points again.", sep="\n", file=sys.stderr)
        raise typer.Exit(1)
