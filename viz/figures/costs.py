"""What scenarios cost for the DALYs that they avert, and which is the best buy."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.results import EVERYONE, Comparison, gains_and_costs
from viz.figures.comparisons import looks_of, marker_of, name_of
from viz.figures.style import GREY, entitle, legend_above, legend_beside, literal, new_figure

_MOST_DOTS = 500


def _draw_plane(panel: Axes, comparison: Comparison) -> None:
    looks = looks_of(comparison)
    gains, costs = gains_and_costs(comparison.replicates[comparison.replicates["group"] == EVERYONE])
    for name in gains.columns[1:]:
        colour = looks[name]["color"]
        panel.plot(gains[name].head(_MOST_DOTS), costs[name].head(_MOST_DOTS), ".", alpha=0.35, color=colour)
        mean = gains[name].mean(), costs[name].mean()
        panel.plot(*mean, marker_of(looks[name]), color=colour, ms=10, mec="white", zorder=3, label=name_of(name))
    panel.axhline(0, color=GREY, lw=1)
    panel.axvline(0, color=GREY, lw=1)
    if not gains.any(axis=None):
        panel.set_xlim(-1, 1)
    panel.set(xlabel="DALYs averted", ylabel=f"Cost added ({literal(comparison.internals.money)})")
    panel.locator_params(axis="x", nbins=6)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter(lambda value, _: f"{round(value, 9):z,.10g}")
    entitle(panel, "Each pair of runs, and their mean")


def _draw_chances(panel: Axes, comparison: Comparison) -> None:
    looks = looks_of(comparison)
    for name, rows in comparison.best_buy.groupby("scenario", sort=False):
        panel.plot(rows["willingness_to_pay"], rows["chance"], label=name_of(name), clip_on=False, **looks[name])
    label = f"Willingness to pay for a DALY ({literal(comparison.internals.money)})"
    panel.set(xlabel=label, ylabel="Share of the pairs of runs", ylim=(0, 1))
    panel.margins(x=0)
    panel.locator_params(axis="x", nbins=6)
    panel.xaxis.set_major_formatter("{x:,.10g}")
    panel.yaxis.set_major_formatter("{x:.0%}")
    entitle(panel, "Chance of being the best buy")


def draw_cost_plane(panel: Axes, comparison: Comparison) -> None:
    """Draw the cost that each pair of runs adds against the DALYs that it averts."""
    _draw_plane(panel, comparison)
    legend_beside(panel)


def draw_best_buy(panel: Axes, comparison: Comparison) -> None:
    """Draw the cost-effectiveness acceptability curves."""
    _draw_chances(panel, comparison)
    legend_beside(panel)


def best_buy_figure(comparison: Comparison) -> Figure:
    """Return both."""
    figure, (plane, chances) = new_figure(1, 2, size=(12, 4.6))
    _draw_plane(plane, comparison)
    _draw_chances(chances, comparison)
    legend_above(figure, chances)
    return figure
