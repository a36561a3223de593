"""The view that explores an ODE model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import solara

import ode_reference as ode
from abm import InputError
from abm.errors import listed
from abm.running import worker_count
from abm.scenario import About, Choice, checked, plain
from viz.app import pictures
from viz.app.fields import Field, Part, as_items, typed
from viz.app.forms import Form
from viz.app.jobs import Job, show_progress, use_job
from viz.app.links import ODE, Query, as_text
from viz.app.pictures import Data
from viz.app.widgets import Address, Chart, Controls, Menu, Text, box
from viz.figures import (
    AT_THE_FLOOR,
    DIAGRAM_COLOURS,
    FLOOR,
    INK,
    close_up_of,
    curves_of,
    nth_line,
    prevalence,
    resolved,
    time_label,
)

_POINTS = 150
_MOST_YEARS = 100  # In a time series. More would run together.
_FIRST = "TwoStrain"
_OVER = f"{ODE}_over"
_GUIDE = (
    "A published model as differential equations, without chance or space. It does not follow the scenario under "
    "Simulate. Move a parameter, and see the curves change. The last chart shows the peaks and troughs that remain in "
    "the long run, far past the end of the time series, at each value of one parameter. "
    f"On log axes, {AT_THE_FLOOR}."
)
_PAPERS_CHOICE = {"TwoStrain": "phi"}


@solara.component
def OdeView(query: Query) -> None:
    """A model's parameters, beside its solution and its bifurcation diagram."""
    linked, over, refusal = solara.use_memo(lambda: _from_a_link(query), [])
    (start, over, refusal), set_start = solara.use_state((linked, over, refusal), eq=lambda old, new: old is new)
    ModelView(start, over, refusal, lambda name: set_start((ode.MODELS[name](), "", ""))).key(type(start).__name__)


def _from_a_link(query: Query) -> tuple[ode.Model, str, str]:
    """Return the model, the parameter of its diagram, and why the link was refused if it was."""
    try:
        name = checked("The model", query.get(ODE, _FIRST), Choice(tuple(ode.MODELS)))
        values = {key.removeprefix(f"{ODE}."): typed(text) for key, text in query.items() if key.startswith(f"{ODE}.")}
        return ode.MODELS[name]().replace(**_declared(name, values)), query.get(_OVER, ""), ""
    except InputError as error:
        return ode.MODELS[_FIRST](), "", f"The link was not used. {error}"


def _declared(name: str, values: dict[str, Any]) -> dict[str, Any]:
    if unknown := values.keys() - ode.MODELS[name].declared().keys():
        raise InputError(f"{name} has no parameter {listed(sorted(unknown))}.")
    return values


def _controls(model: ode.Model, default: ode.Model) -> dict[str, tuple[str, Field]]:
    """Return the parameter and the field of each control, by its name."""
    form = Form(model.parameters.get("serotypes", 1), {})
    controls = {}
    for key, declared in model.declared().items():
        meaning = declared.meaning[:1].upper() + declared.meaning[1:]
        about = About(f"{meaning}, {key}", unit=declared.unit, usual=_span(default, key))
        for field in form.fields_of(Part(key, declared.domain, about, plain(model.parameters[key]))):
            controls[field.name] = key, field
    return controls


@solara.component
def ModelView(start: ode.Model, over: str, refusal: str, choose: Callable[[str], None]) -> None:
    """The same for one model."""
    name = type(start).__name__
    default = solara.use_memo(ode.MODELS[name], [])
    model, set_model = solara.use_state(start)
    faults, set_faults = solara.use_state({})
    movable = [key for key in default.parameters if _span(default, key)]
    wanted = [over, _PAPERS_CHOICE.get(name), str(np.atleast_1d(default.transmission)[0]), movable[0]]
    parameter, set_parameter = solara.use_state(next(key for key in wanted if key in movable))
    controls = _controls(model, default)

    def change(entry: list[str]) -> None:
        control, text = entry
        key, field = controls[control]
        try:
            set_model(model.replace(**{key: field.edit(text)}))
            set_faults({other: fault for other, fault in faults.items() if other != control})
        except InputError as error:
            set_faults(faults | {control: (text, str(error))})

    value = _level(model.parameters[parameter])
    low, high = _span(default, parameter) or (0, 1)
    values = np.linspace(low, max(high, value), _POINTS + 1)[1:]
    solution = use_job(lambda _: _solve(model), [model])
    diagram = use_job(
        lambda advance: _diagram(model, parameter, values, advance),
        [model.parameters | {parameter: values[-1]}, parameter],
    )
    changed = {key: value for key, value in model.parameters.items() if value != default.parameters[key]}
    query = {ODE: name, _OVER: parameter} | {f"{ODE}.{key}": as_text(value) for key, value in changed.items()}
    with box("view"):
        with box("card side"):
            Menu("Model", list(ode.MODELS), name, choose)
            Text(text=(type(model).__doc__ or "").replace("`", ""))
            Controls(items=as_items((field for _, field in controls.values()), faults), event_changed=change)
            Address(part=ODE, query=query)
        with box("column"):
            if refusal:
                Text(text=refusal, kind="error")
            with box("card guide"):
                Text(text="What am I looking at?", kind="title")
                Text(text=_GUIDE)
            Solution(solution)
            with box("card"):
                Menu("Bifurcation diagram over", movable, parameter, set_parameter)
                axes = {"x": [low, values[-1]], "x_label": parameter, "y_label": "Extremes of prevalence", "log": True}
                if diagram.value is not None:
                    Chart(name="diagram", axes=axes, curves=diagram.value, marker=value, height=300)
                    Text(text="The line marks the present value. The command dengue-abm ode can look longer.")
                show_progress(diagram)


@solara.component
def Solution(job: Job) -> None:
    """The time series and the phase portrait. The last ones stay while new ones are made."""
    last = solara.use_ref(None)
    if job.value:
        last.current = job.value
    elif job.error:
        last.current = None
    show_progress(job)
    with box("grid"):
        for name, title, axes, curves in last.current or []:
            with box("card"):
                Text(text=title, kind="title")
                Chart(name=name, axes=axes, curves=curves, height=250)


def _level(value: Any) -> float:
    """Return where a value stands on a slider, or nan for a flag, a count or None."""
    return float(np.mean(value)) if np.asarray(value).dtype.kind == "f" else np.nan


def _span(default: ode.Model, key: str) -> tuple[float, float] | None:
    """Return the range of a parameter's slider: from 0 to about three times the paper's value."""
    level = _level(default.parameters[key])
    if not 0 <= level < np.inf:
        return None
    rounded = float(f"{3 * level:.1g}")
    domain = default.declared()[key].domain
    domain_of_one_value = getattr(domain, "each", domain)
    return 0, min(rounded or 1, getattr(domain_of_one_value, "high", np.inf))


def _logarithm(values: pd.Series) -> pd.Series:
    return np.log10(values.clip(lower=FLOOR))


def _solve(model: ode.Model) -> list[tuple[str, str, Data, list[Data]]]:
    duration = min(model.window, _MOST_YEARS) if model.time_unit == "years" else model.window
    solution = resolved(model, model.solve(np.linspace(0, duration, 8001)))
    infected = f"Infected, of N = {model.parameters['N']:g}" if "N" in model.parameters else "Infected, as a share"
    axes: Data = {"x_label": time_label(solution), "y_label": infected}
    # A portrait turns back on itself, so it cannot be thinned as a series is.
    portrait = {"colour": INK, "width": 0.7, "x": pictures.numbers(solution.iloc[::2, 0])}
    portrait["y"] = pictures.numbers(_logarithm(prevalence(solution))[::2])
    try:
        title = f"Time series, R0 = {model.r0:.4g}"
    except ode.AnalysisError:
        title = "Time series"
    charts = [("series", title, axes, _infected(solution))]
    if close_up := close_up_of(solution):
        near = _infected(solution.loc[close_up[0] : close_up[1]])
        charts = [("series", title, axes | {"log": True}, _infected(solution, log=True))]
        charts.append(("close-up", "Close-up around the highest peak", axes, near))
    plane = {"x_label": model.classes[0], "y_label": "Prevalence", "log": True}
    return [*charts, ("portrait", "Phase portrait", plane, [portrait])]


def _infected(solution: pd.DataFrame, *, log: bool = False) -> list[Data]:
    table, colours = curves_of(solution, "infected")
    return [
        pictures.line(
            name, nth_line(index, colours)["color"], table.index, _logarithm(values) if log else values, width=1.3
        )
        for index, (name, values) in enumerate(table.items())
    ]


def _diagram(model: ode.Model, parameter: str, values: np.ndarray, advance: Callable[[float], None]) -> list[Data]:
    spare_cores = max(worker_count(None) - 1, 1)
    table = ode.bifurcation_diagram(
        model,
        parameter,
        [float(f"{value:.4g}") for value in values],  # A note may name some.
        transient=model.transient / 4,
        workers=spare_cores,
        progress=lambda points: advance(points / _POINTS),
    )
    table = table.assign(level=_logarithm(table["prevalence"]).round(2)).drop_duplicates([parameter, "kind", "level"])
    return [
        {"name": kind, "colour": DIAGRAM_COLOURS[kind], "form": "dots", "width": 2.2}
        | {"x": pictures.numbers(rows[parameter]), "y": pictures.numbers(rows["level"])}
        for kind, rows in table.groupby("kind")
    ]
