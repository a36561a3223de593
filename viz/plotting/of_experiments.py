"""The figures of sweeps, comparisons, fits and serosurveys."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.display import counted
from abm.results import OUTCOMES, Comparison, Fit, Serosurvey, has_parts
from abm.scenario import NO_AGES
from abm.storage import Sweep
from viz import figures
from viz.plotting.kind import Kind, Kinds

FIGURES_OF_A_COMPARISON = ("comparison", "best_buy", "by_year", "by_age", "by_district")
_BREAKDOWNS = {
    "by_year": "",
    "by_age": f"It goes by age, but {NO_AGES}.",
    "by_district": 'That needs space.kind = "town".',
}


def of_sweep(sweep: Sweep) -> Kinds:
    """Return a kind for each outcome. "sweep" is that of infections."""
    if not len(sweep.summary):
        return {"sweep": _of_outcome(sweep, "infections")._replace(lacking="All of its points failed.")}
    kinds = {outcome: _of_outcome(sweep, outcome) for outcome in sweep.summary["outcome"].unique()}
    if failed := int(sweep.points["error"].notna().sum()):
        remark = f"Left out: {counted(failed, 'point')} that failed"
        kinds = {outcome: _with_remark(kind, remark) for outcome, kind in kinds.items()}
    return {"sweep": kinds["infections"], **kinds}


def _with_remark(kind: Kind, remark: str) -> Kind:
    """Add a line to the title of its main panel."""

    def add_to(panel: Axes) -> None:
        figures.entitle(panel, f"{panel.get_title('left')}\n{remark}")

    def draw(panel: Axes) -> None:
        kind.draw(panel)
        add_to(panel)

    def whole() -> Figure:
        figure = kind.figure()
        add_to(figure.axes[0])
        return figure

    return Kind(draw, whole)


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
    """Return the overview, the running totals, the parts, the costs, and what the user's rules recorded."""
    shares = partial(figures.draw_shares, comparison=comparison, outcome="infections")
    kinds = {"comparison": Kind(shares, lambda: figures.comparison_figure(comparison))}
    for outcome in OUTCOMES:
        kinds[outcome] = Kind(partial(figures.draw_totals, comparison=comparison, outcome=outcome))
    lacking = "" if len(comparison.outbreaks) else "A comparison of 0.1.0 has no such table."
    kinds["peaks"] = Kind(
        partial(figures.draw_peaks, comparison=comparison), lacking=lacking or _why_no_peaks(comparison)
    )
    for by, needs in _BREAKDOWNS.items():
        kinds[by] = Kind(
            partial(figures.draw_breakdown, comparison=comparison, by=by),
            partial(figures.breakdown_figure, comparison, by),
            lacking=lacking or ("" if len(getattr(comparison, by)) else needs),
        )
    no_costs = "" if len(comparison.best_buy) else "Nothing in it has a cost."
    kinds["cost_plane"] = Kind(partial(figures.draw_cost_plane, comparison=comparison), lacking=no_costs)
    kinds["best_buy"] = Kind(
        partial(figures.draw_best_buy, comparison=comparison), partial(figures.best_buy_figure, comparison), no_costs
    )
    for name in comparison.recorded["name"].unique():
        kinds[f"recorded.{name}"] = Kind(partial(figures.draw_compared_records, comparison=comparison, name=name))
    return kinds


def _why_no_peaks(comparison: Comparison) -> str:
    has_cases = comparison.replicates[["peak_cases", "baseline_peak_cases"]].any(axis=None)
    return "" if has_cases else "No run has a symptomatic case."


def figures_of_a_comparison(comparison: Comparison) -> Iterator[tuple[str, Figure]]:
    """Yield the name and figure of each that its folder gets. One year or district alone would show nothing new."""
    kinds = of_comparison(comparison)
    for name in FIGURES_OF_A_COMPARISON:
        if not kinds[name].lacking and (name not in _BREAKDOWNS or has_parts(getattr(comparison, name))):
            yield name, kinds[name].figure()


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
