"""The view that explores an ODE model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import solara

import ode_reference as ode
from abm import InputError
from abm.running import worker_count
from viz.app import pictures
from viz.app.jobs import Job, show_progress, use_job
from viz.app.pictures import Data
from viz.app.settings import control, typed
from viz.app.widgets import Chart, Controls, Menu, Text, box
from viz.figures import DIAGRAM_COLOURS, INK, curves_of, nth_line, prevalence, time_label

_POINTS = 150
_MOST_YEARS = 100  # In a time series. More would run together.
_PAPERS_CHOICE = {"TwoStrain": "phi"}


@solara.component
def OdeView() -> None:
    """A model's parameters, beside its solution and its bifurcation diagram."""
    name, set_name = solara.use_state("TwoStrain")
    ModelView(name, set_name).key(name)


@solara.component
def ModelView(name: str, choose: Callable[[str], None]) -> None:
    """The same for one model."""
    default = solara.use_memo(ode.MODELS[name], [])
    model, set_model = solara.use_state(default)
    faults, set_faults = solara.use_state({})
    movable = [key for key in default.parameters if _span(default, key)]
    first = _PAPERS_CHOICE.get(name, np.atleast_1d(default.transmission)[0])
    parameter, set_parameter = solara.use_state(str(first) if first in movable else movable[0])

    def change(entry: list[str]) -> None:
        key, text = entry
        try:
            set_model(model.replace(**{key: typed(text)}))
            set_faults({other: fault for other, fault in faults.items() if other != key})
        except InputError as error:
            set_faults(faults | {key: (text, str(error))})

    value = _level(model.parameters[parameter])
    low, high = _span(default, parameter) or (0, 1)
    values = np.linspace(low, max(high, value), _POINTS + 1)[1:]
    solution = use_job(lambda _: _solve(model), [model])
    diagram = use_job(
        lambda advance: _diagram(model, parameter, values, advance),
        [model.parameters | {parameter: values[-1]}, parameter],
    )
    items = [
        control(key, model.parameters[key], about.domain, about.meaning.capitalize(), about.unit, faults.get(key))
        | {"range": _span(default, key)}
        for key, about in model.declared().items()
    ]
    with box("view"):
        with box("card side"):
            Menu("Model", list(ode.MODELS), name, choose)
            Text(text=(type(model).__doc__ or "").split("\n")[0])
            Controls(items=items, event_changed=change)
        with box("column"):
            Solution(solution)
            with box("card"):
                Menu("Bifurcation diagram over", movable, parameter, set_parameter)
                axes = {"x": [low, values[-1]], "x_label": parameter, "y_label": "Extremes of prevalence", "log": True}
                if diagram.value is not None:
                    Chart(name="diagram", axes=axes, curves=diagram.value, marker=value, height=300)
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
    return np.log10(values.where(values > 0))


def _solve(model: ode.Model) -> list[tuple[str, str, Data, list[Data]]]:
    duration = min(model.window, _MOST_YEARS) if model.time_unit == "years" else model.window
    solution = model.solve(np.linspace(0, duration, 8001))
    infected, colours = curves_of(solution, "infected")
    series = [
        pictures.line(name, nth_line(index, colours)["color"], solution.index, infected[name], width=1.3)
        for index, name in enumerate(infected)
    ]
    # A portrait turns back on itself, so it cannot be thinned as a series is.
    portrait = {"colour": INK, "width": 0.7, "x": pictures.numbers(solution.iloc[::2, 0])}
    portrait["y"] = pictures.numbers(_logarithm(prevalence(solution))[::2])
    try:
        title = f"Time series, R0 = {model.r0:.4g}"
    except ode.AnalysisError:
        title = "Time series"
    return [
        ("series", title, {"x_label": time_label(solution), "y_label": "Infected"}, series),
        ("portrait", "Phase portrait", {"x_label": model.classes[0], "y_label": "Prevalence", "log": True}, [portrait]),
    ]


def _diagram(model: ode.Model, parameter: str, values: np.ndarray, advance: Callable[[float], None]) -> list[Data]:
    spare_cores = max(worker_count(None) - 1, 1)
    table = ode.bifurcation_diagram(
        model,
        parameter,
        values,
        transient=model.transient / 4,
        workers=spare_cores,
        progress=lambda points: advance(points / _POINTS),
    )
    # An infection that dies out would stretch the axis over hundreds of powers of ten.
    table = table[table.groupby(parameter)["prevalence"].transform("max") > 1e-9]
    table = table.assign(level=_logarithm(table["prevalence"]).round(2)).drop_duplicates([parameter, "kind", "level"])
    return [
        {"name": kind, "colour": DIAGRAM_COLOURS[kind], "form": "dots", "width": 2.2}
        | {"x": pictures.numbers(rows[parameter]), "y": pictures.numbers(rows["level"])}
        for kind, rows in table.groupby("kind")
    ]
