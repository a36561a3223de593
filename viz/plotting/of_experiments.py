"""The figures of sweeps, comparisons, fits and serosurveys."""

from functools import partial

from abm.results import OUTCOMES, Comparison, Fit, Serosurvey
from abm.storage import Sweep
from viz import figures
from viz.plotting.kind import Kind, Kinds


def of_sweep(sweep: Sweep) -> Kinds:
    """Return a kind for each outcome. "sweep" is that of infections."""
    if not len(sweep.summary):
        return {"sweep": _of_outcome(sweep, "infections")._replace(lacking="All of its points failed.")}
    kinds = {outcome: _of_outcome(sweep, outcome) for outcome in sweep.summary["outcome"].unique()}
    return {"sweep": _of_outcome(sweep, "infections"), **kinds}


def _of_outcome(sweep: Sweep, outcome: str) -> Kind:
    if sweep.design == "grid":
        return Kind(
            lambda panel: figures.draw_grid(panel, sweep.summary, sweep.keys, outcome),
            lambda: figures.grid_figure(sweep.summary, sweep.keys, outcome),
        )
    return Kind(
        lambda panel: figures.draw_ranking(panel, sweep.sensitivity, outcome),
        lambda: figures.ranking_figure(sweep.summary, sweep.keys, outcome, sweep.sensitivity),
    )


def of_comparison(comparison: Comparison) -> Kinds:
    """Return the overview, the running total of each outcome, and what the user's rules recorded."""
    shares = partial(figures.draw_shares, comparison=comparison, outcome="infections")
    kinds = {"comparison": Kind(shares, lambda: figures.comparison_figure(comparison))}
    for outcome in OUTCOMES:
        kinds[outcome] = Kind(partial(figures.draw_totals, comparison=comparison, outcome=outcome))
    for name in comparison.recorded["name"].unique():
        kinds[f"recorded.{name}"] = Kind(partial(figures.draw_compared_records, comparison=comparison, name=name))
    return kinds


def of_fit(fit: Fit) -> Kinds:
    """Return the overview, and the posterior of each parameter."""
    kinds = {
        "fit": Kind(
            lambda panel: figures.draw_predictive(panel, fit.predictive),
            lambda: figures.fit_figure(fit.predictive, fit.samples, fit.bounds),
        )
    }
    for name in figures.parameters_in(fit.samples):
        kinds[name] = Kind(partial(figures.draw_posterior, samples=fit.samples, bounds=fit.bounds, name=name))
    return kinds


def of_serosurvey(survey: Serosurvey) -> Kinds:
    """Return the shares positive by age, over the fitted curve."""
    return {"serosurvey": Kind(partial(figures.draw_serosurvey, survey=survey))}
