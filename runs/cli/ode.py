"""The command for the ODE models."""

from typing import Annotated, Any

import typer

import abm.scenario
import abm.storage
import ode_reference
from abm.errors import InputError, did_you_mean
from runs import actions
from runs.cli.options import Force, Out, Settings, Workers, parse_bounds, parse_settings, parse_values
from runs.cli.printing import print_table


def ode(
    name: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="Leave it out to list the models.")] = None,
    analysis: Annotated[
        str,
        typer.Argument(
            metavar="[ANALYSIS]",
            help="solve, parameters, equilibrium, extrema, orbit, lyapunov, diagram, regimes, "
            "hopf, pitchfork, flip, torus, branch, curve or attractors.",
        ),
    ] = "solve",
    settings: Settings = None,
    initial: Annotated[
        list[str] | None, typer.Option(metavar="CLASS=VALUE", help="Change a class of the default start.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="START:STOP:STEP or V1,V2,... to scan; LOW:HIGH to search or follow."),
    ] = None,
    transient: Annotated[float | None, typer.Option(metavar="TIME", help="Time to discard first.")] = None,
    window: Annotated[float | None, typer.Option(metavar="TIME", help="Time to solve or look for.")] = None,
    kind: Annotated[
        str | None, typer.Option(metavar="tangent|flip|torus|hopf", help="The bifurcation whose curve to follow.")
    ] = None,
    period: Annotated[
        int | None, typer.Option(metavar="N", help="Seasons in the cycle of a branch or a curve.  [default: 1]")
    ] = None,
    starts: Annotated[int | None, typer.Option(metavar="N", help="Starts, for attractors.  [default: 200]")] = None,
    workers: Workers = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """List the ODE models, or solve or analyse one."""
    if name is None:
        _print_models()
        return
    model = _model_named(name)(**parse_settings(settings))
    if analysis == "parameters":
        _print_parameters(model)
        return

    chosen = actions.analysis_named(analysis)
    varied = parse_settings(vary, "--vary", parse_bounds if chosen.takes_bracket else parse_values)
    if len(varied) != chosen.varied:
        raise InputError(f"{analysis} takes {chosen.varied} --vary, but was given {len(varied)}.")
    actions.check_timing(transient, window)
    options = _given(kind=kind, period=period, starts=starts)
    actions.check_flags(analysis, options | _given(initial=initial or None, workers=workers))
    start = {**model.start, **parse_settings(initial, "--initial")} if initial else None
    request = actions.Request(model, analysis, start, transient, window, varied, workers, options)
    identity = vars(request) | {"vary": vary, "workers": None} | options
    del identity["options"]
    with abm.storage.writing_report(out, f"{type(model).__name__}-{analysis}", identity, force=force) as report:
        print(chosen.run(request, report))
    print(f"Tables and figures are in {report.folder}")


def _given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def _model_named(name: str) -> "type[ode_reference.Model]":
    models = ode_reference.MODELS
    for known, model in models.items():
        if known.lower() == name.lower().replace("-", ""):
            return model
    raise InputError(f"There is no model {name}.{did_you_mean(name, models)} They are: {', '.join(models)}.")


def _print_models() -> None:
    rows = [(name, str(model.__doc__).split("\n")[0]) for name, model in ode_reference.MODELS.items()]
    print_table(["Model", "What it is"], rows)


def _print_parameters(model: "ode_reference.Model") -> None:
    rows = [
        (name, abm.scenario.shown(model.parameters[name]).replace("None", "-"), parameter.unit, parameter.meaning)
        for name, parameter in model.declared().items()
    ]
    print_table(["Parameter", "Value", "Unit", "Meaning"], rows)
    print(f"Start: {abm.scenario.shown(dict(model.start))}")
