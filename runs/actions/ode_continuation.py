"""The analyses of `dengue-abm ode` that follow a cycle or a bifurcation, or count attractors."""

import pandas as pd

import ode_reference as ode
import viz
from abm.storage import Report
from ode_reference.analysis import solutions_on
from runs.actions.ode_request import Request
from runs.progress import progress_bar
from viz.figures import attractors_figure, column_of

STARTS = 200


def curve(request: Request, report: Report) -> str:
    """Follow a bifurcation in two parameters."""
    kind = request.options["kind"]
    period = request.options.get("period", 1)
    table = ode.bifurcation_curve(request.timed_model, kind, request.vary, period=period, initial=request.initial)
    report.table("curve", table)
    report.figure("curve", viz.plot(table))
    cusps = table[column_of(table, "cusp")].iloc[:, :2]
    lines = [
        f"A cusp at {', '.join(f'{name} = {value:.7g}' for name, value in row.items())}" for _, row in cusps.iterrows()
    ]
    return "\n".join([f"A {kind} curve of {len(table):,} points", *lines, *table.attrs["ends"]])


def branch(request: Request, report: Report) -> str:
    """Follow a cycle in one parameter."""
    ((parameter, bounds),) = request.vary.items()
    period = request.options.get("period", 1)
    table = ode.continue_orbit(request.timed_model, parameter, bounds, period=period, initial=request.initial)
    report.table("branch", _without_complex_numbers(table))
    report.figure("branch", viz.plot(table))
    lines = []
    for kind, value in zip(column_of(table, "bifurcation"), table.iloc[:, 0], strict=True):
        if kind:
            lines.append(f"{kind.capitalize()} bifurcation at {parameter} = {value:.7g}")
    return "\n".join([f"A branch of {len(table):,} cycles", *lines, *table.attrs["ends"]])


def attractors(request: Request, report: Report) -> str:
    """Count the attractors that starts from everywhere reach."""
    starts = request.options.get("starts", STARTS)
    model = request.timed_model
    with progress_bar("Following starts", starts) as advance:
        table = ode.attractors(model, starts=starts, workers=request.workers, progress=advance)
    report.table("attractors", table)
    report.figure("attractors", attractors_figure(table, solutions_on(model, table)))
    return table.iloc[:, :4].to_string(index=False, na_rep="-", float_format="{:.6g}".format)


def _without_complex_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Give each complex column as two, which a spreadsheet can read."""
    columns = {}
    for name, column in table.items():
        if column.dtype.kind == "c":
            columns[f"{name}_real"] = column.to_numpy().real
            columns[f"{name}_imaginary"] = column.to_numpy().imag
        else:
            columns[name] = column
    return pd.DataFrame(columns)
