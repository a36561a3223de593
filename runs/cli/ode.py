"""The command for the ODE models."""

from typing import Annotated

import typer

from abm.errors import InputError, did_you_mean
from runs.cli.options import Force, Out, Settings, Workers, parse_bounds, parse_settings, parse_values
from runs.cli.printing import print_table


def ode(
    name: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="Leave it out to list the models.")] = None,
    analysis: Annotated[
        str,
        typer.Argument(
            metavar="[ANALYSIS]",
            help="solve, parameters, equilibrium, extrema, orbit, lyapunov, diagram, regimes, "
            "hopf, pitchfork, flip or torus.",
        ),
    ] = "solve",
    settings: Settings = None,
    initial: Annotated[
        list[str] | None, typer.Option(metavar="CLASS=VALUE", help="Change a class of the default start.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="START:STOP:STEP or V1,V2,... to scan; LOW:HIGH to search."),
    ] = None,
    transient: Annotated[float | None, typer.Option(metavar="TIME", help="Time to discard first.")] = None,
    window: Annotated[float | None, typer.Option(metavar="TIME", help="Time to solve or look for.")] = None,
    workers: Workers = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """List the ODE models, or solve or analyse one."""
    from abm.scenario import Choice, Number, shown
    from ode_reference import MODELS
    from ode_reference.analysis.bifurcations import KINDS
    from ode_reference.arguments import checked

    if name is None:
        print_table(["Model", "What it is"], [(n, str(model.__doc__).split("\n")[0]) for n, model in MODELS.items()])
        return
    matches = [model for known, model in MODELS.items() if known.lower() == name.lower().replace("-", "")]
    if not matches:
        raise InputError(f"There is no model {name}.{did_you_mean(name, MODELS)} They are: {', '.join(MODELS)}.")
    model = matches[0](**parse_settings(settings))
    if analysis == "parameters":
        declared = model.declared().items()
        rows = [(key, shown(model.parameters[key]).replace("None", "-"), p.unit, p.meaning) for key, p in declared]
        print_table(["Parameter", "Value", "Unit", "Meaning"], rows)
        print(f"Start: {shown(dict(model.start))}")
        return

    from abm.storage import writing_report
    from runs.actions import ANALYSES, Request

    analyse, needed = ANALYSES[checked("The analysis", analysis, Choice(tuple(ANALYSES)))]
    varied = parse_settings(vary, "--vary", parse_bounds if analysis in KINDS else parse_values)
    if len(varied) != needed:
        raise InputError(f"{analysis} takes {needed} --vary, but was given {len(varied)}.")
    checked("--transient", transient or 0, Number())
    checked("--window", 1 if window is None else window, Number(above=True))
    start = {**model.start, **parse_settings(initial, "--initial")} if initial else None
    model.internals.system().state(start)
    request = Request(model, analysis, start, transient, window, varied, workers)
    identity = vars(request) | {"vary": vary, "workers": None}
    with writing_report(out, f"{type(model).__name__}-{analysis}", identity, force=force) as report:
        print(analyse(request, report))
    print(f"Tables and figures are in {report.folder}")
