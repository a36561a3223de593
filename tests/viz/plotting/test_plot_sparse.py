"""Where there is little to draw, a figure still shows it, or says that there is nothing."""

import numpy as np
import pytest
from matplotlib.dates import num2date

import abm
import runs
import viz
from tests.support import SMALL, Acting, certain, kinds_of, lines_of

SHORT = SMALL.replace({"days": 9})
UNSEEDED = SHORT.replace({"seeding.place": "random", "seeding.count": 0, "host.lifespan": 4000})


def title_of(figure):
    return figure.axes[0].get_title("left")


@pytest.mark.parametrize(
    ("others", "curves"),
    [({"space.size": [5, 6, 7]}, 2), ({"space.size": [5, 6, 7], "space.host_fraction": [0.4, 0.5, 0.6]}, 3)],
    ids=["a curve", "held"],
)
def test_the_points_of_a_sweep_at_which_a_key_is_none_are_drawn(others, curves):
    sweep = runs.sweep(SHORT.replace({"days": 2}), {"space.seed": [None, 3], **others}, summaries_only=True, workers=1)
    panel = viz.plot(sweep, "hosts").axes[0]
    unset = sweep.summary[sweep.summary["space.seed"].isna()].query("outcome == 'hosts'")["mean"]
    assert len(panel.containers) == curves
    assert set(unset) <= {mean for line in panel.lines for mean in line.get_ydata()}
    assert "not given" in panel.get_title("left") + str(panel.get_legend_handles_labels()[1])


def test_a_sweeps_figure_says_that_points_failed(recwarn):
    sweep = runs.sweep(SHORT, {"interventions": [[], [Acting(lambda today: 1 / 0)]]}, workers=1)
    assert title_of(viz.plot(sweep)).endswith("Left out: 1 point that failed")


def test_the_one_day_of_a_run_is_a_dot_on_an_axis_of_dates():
    panel = viz.plot(abm.FastDengueModel(certain(start_date="2020-02-01")), "infectious").axes[0]
    assert (panel.lines[0].get_marker(), list(panel.lines[0].get_ydata())) == ("o", [1])
    assert [num2date(tick).isoformat()[:13] for tick in panel.get_xticks()] == ["2020-02-01T00", "2020-02-02T00"]


def test_seroprevalence_has_the_oldest_age_that_hosts_reach():
    results = abm.simulate(SHORT.replace({"host.lifespan": 300}))
    (share,) = results.seroprevalence["seropositive"]
    assert share > 0
    assert list(lines_of(viz.plot(results, "seroprevalence").axes[0])["Any"]) == pytest.approx([share])


def test_a_run_without_infections_says_so():
    results = abm.simulate(UNSEEDED.replace({"record": {"tree": True, "ages": [5]}}))
    assert title_of(viz.plot(results, "by_age")).endswith("there are none")
    assert title_of(viz.plot(results, "reproduction")) == "No host infected another"


def test_a_comparison_without_infections_says_so():
    comparison = runs.compare(UNSEEDED, UNSEEDED.replace({"transmission.to_host": 0.1}), workers=1)
    assert title_of(viz.plot(comparison, "infections")) == "Infections: there are none"
    assert "peaks" not in kinds_of(comparison)


def test_the_peaks_of_a_comparison_with_dates_are_at_their_dates():
    dated = SMALL.replace({"start_date": "2020-02-01"})
    comparison = runs.compare(dated, {"less": dated.replace({"transmission.to_host": 0.3})}, workers=1)
    (drawn,) = viz.plot(comparison, "peaks").axes[0].lines[0].get_xdata()
    assert drawn == np.datetime64(comparison.outbreaks["date"][0], "D")
