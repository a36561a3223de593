"""From a thing and the name of a kind to a figure."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import abm.stepping
import ode_reference as ode
from abm import InputError, Results, Scenario
from abm.errors import did_you_mean, printable
from abm.results import Comparison, Fit, Serosurvey
from abm.storage import Sweep
from viz.plotting import of_experiments, of_odes, of_runs, of_tables
from viz.plotting.kind import Kind, Kinds

_TAKES = (
    "It takes Results, a Sweep, a Comparison, a Fit, a Serosurvey, a model, a table of cases, or an ODE model, its "
    "solution or the result of one of its analyses."
)


def plot(thing: Any, kind: str | None = None, *, ax: Axes | None = None) -> Figure:
    """Draw results, a sweep, a comparison, a fit, a serosurvey, a model, a table of cases or an ODE's solution.

    Args:
        thing: What to draw. It is not changed, and a model is not stepped.
        kind: Which of its figures. A wrong one gives an error that lists them.
        ax: Axes of your own to draw on. Of a figure with several panels, they get the main one.

    Returns:
        The Matplotlib figure. Its `savefig` writes it, its `show` shows it in a notebook, and its `axes` can be
        changed. Without `ax`, pyplot does not know of it, so `plt.savefig` and `plt.xlim` would act on another.
    """
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    chosen = _chosen(_kinds_of(thing), kind)
    if ax is None:
        return chosen.figure()
    chosen.draw(ax)
    return ax.figure.figure  # The outermost, even if the axes are in a subfigure.


def _kinds_of(thing: Any) -> Kinds:
    """Mesa and the ODE solver are slow to load, so their classes are tried last."""
    if isinstance(thing, Results):
        return of_runs.of_results(thing)
    if isinstance(thing, Sweep):
        return of_experiments.of_sweep(thing)
    if isinstance(thing, Comparison):
        return of_experiments.of_comparison(thing)
    if isinstance(thing, Fit):
        return of_experiments.of_fit(thing)
    if isinstance(thing, Serosurvey):
        return of_experiments.of_serosurvey(thing)
    if isinstance(thing, pd.DataFrame):
        return of_tables.of_table(thing)
    if isinstance(thing, pd.Series) and thing.name is not None:
        return of_tables.of_table(thing.to_frame())
    if isinstance(thing, Scenario):
        raise InputError("A Scenario has nothing to draw until it is run: viz.plot(abm.simulate(scenario)).")
    if isinstance(thing, abm.stepping.RecordedModel):
        return of_runs.of_model(thing)
    if isinstance(thing, ode.Model):
        return of_odes.of_model(thing)
    if isinstance(thing, ode.Orbit):
        return of_odes.of_orbit(thing)
    if isinstance(thing, list | tuple | dict):
        raise InputError("viz.plot draws one thing. Give each its own ax, or draw a runs.sweep or a runs.compare.")
    raise InputError(f"viz.plot cannot draw this {type(thing).__name__}. {_TAKES}")


def _chosen(kinds: Kinds, name: object) -> Kind:
    offered = [known for known, kind in kinds.items() if not kind.lacking]
    if name is None:
        name = next(iter(offered or kinds))
    listing = f" The kinds are: {', '.join(offered)}." if offered else ""
    if not isinstance(name, str) or name not in kinds:
        raise InputError(printable(f"There is no kind {name!r}.{did_you_mean(str(name), offered)}{listing}"))
    if reason := kinds[name].lacking:
        raise InputError(printable(f"This has no figure {name!r}. {reason}{listing}"))
    return kinds[name]
