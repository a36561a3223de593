"""What `viz.plot` draws of results and models is read back from the figure, and compared with the tables."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.dates import num2date
from matplotlib.figure import Figure
from PIL import Image

import abm
import viz
from tests.support import SMALL, Acting, heights, kinds_of, lines_of, texts_of
from viz.figures.colouring import BY_PHASE

MANY = SMALL.replace({"replicates": 30})


@pytest.fixture(scope="module")
def results():
    return abm.simulate(MANY.replace({"host.lifespan": 4000, "record.tree": True}))


def colours_on(panel):
    return {to_hex(colour / 255) for colour in np.unique(panel.images[0].get_array().reshape(-1, 4), axis=0)}


@pytest.mark.filterwarnings("ignore:The ODE only approximates")
def test_every_kind_that_is_listed_can_be_drawn_on_the_axes_given_and_on_no_others(results):
    kinds = kinds_of(results)
    assert {"infectious", "cases", "sir", "map", "seroprevalence", "reproduction", "severe_cases"} <= set(kinds)
    for kind in kinds[: kinds.index("hosts_susceptible") + 1]:
        figure = Figure()
        mine, other = figure.subfigures(1, 1).subplots(2)
        assert viz.plot(results, kind, ax=mine) is figure
        assert mine.has_data()
        assert not other.has_data()
        assert len(figure.axes) == 2


@pytest.mark.parametrize(
    ("thing", "kind", "words"),
    [
        (lambda: abm.simulate(SMALL), "case", "Did you mean cases"),
        (lambda: abm.simulate(SMALL), ["map"], "The kinds are: infectious"),
        (lambda: abm.simulate(SMALL), "reproduction", "record.tree"),
        (lambda: abm.simulate(SMALL.replace({"days": 5})), "cases", "shorter than a week"),
        (lambda: abm.simulate(abm.Scenario(days=9, space={"kind": "mixed"})), "map", "no places"),
        (lambda: abm.FastDengueModel(SMALL), "final_states", r"model.results\(\)"),
        (lambda: abm.simulate(MANY).series, None, "the results themselves"),
        (lambda: abm.simulate(SMALL).replicates, None, "the results themselves"),
        (lambda: SMALL, None, "abm.simulate"),
        (lambda: [SMALL, SMALL], None, "runs.sweep"),
        (lambda: "thesis", None, "It takes Results"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_reason(thing, kind, words):
    with pytest.raises(abm.InputError, match=words):
        viz.plot(thing(), kind)


def test_a_legend_stays_within_a_panel_for_which_no_layout_makes_room(results):
    left, _ = Figure().subplots(1, 2)
    viz.plot(results, ax=left).draw_without_rendering()
    assert left.get_legend().get_window_extent().x1 <= left.bbox.x1


def test_several_axes_are_refused(results):
    with pytest.raises(abm.InputError, match="one Matplotlib Axes"):
        viz.plot(results, ax=Figure().subplots(2))


def test_the_curves_are_the_means_above_the_single_runs_and_no_series_is_built():
    results = abm.simulate(MANY)
    means, *singles = viz.plot(results).axes
    assert not isinstance(results._tables["series"], pd.DataFrame)
    for serotype, rows in results.series.groupby("serotype"):
        runs = rows.pivot(index="replicate", columns="day", values="hosts_infectious")
        assert lines_of(means)[f"Serotype {serotype}"] == pytest.approx(runs.mean())
        panel = singles[serotype - 1]
        assert np.array_equal([line.get_ydata() for line in panel.lines], runs)
        assert panel.get_ylim()[0] < 0
        small = (results.replicates[f"attack_rate_{serotype}"] < 0.1).sum()
        assert (f"{small} of 30 runs infect under 10%" in panel.get_title("left")) == (0 < small < 30)


def test_weekly_cases_are_sums_of_seven_days_and_a_broken_week_is_named(results):
    (panel,) = viz.plot(results, "cases").axes
    weeks = results.mean.assign(week=results.mean["day"] // 7).query("week < 8")
    stacked = weeks.groupby(["week", "serotype"])["symptomatic_cases"].sum().unstack().cumsum(axis=1)
    middles = 7 * np.arange(8) + 3.5
    band, *bars = panel.collections[:5]
    for serotype, bar in enumerate(bars, start=1):
        assert heights(bar, middles) == pytest.approx(stacked[serotype].to_numpy())
    totals = results.series.assign(week=results.series["day"] // 7).groupby(["week", "replicate"])["symptomatic_cases"]
    assert heights(band, middles) == pytest.approx(totals.sum().groupby("week").quantile(0.95).to_numpy()[:8])
    assert "the last 5 days" in panel.get_title("left")


def test_the_states_add_up_to_all_hosts_and_lifelong_immunity_counts_as_recovered():
    town = {"space.hosts": 500, "space.vectors": 500, "replicates": 1, "seeding.count": 20}
    results = abm.simulate(abm.Scenario.load("outbreak").replace(town))
    states = lines_of(viz.plot(results, "sir").axes[0])
    assert list(states) == ["Susceptible", "Latent", "Infectious", "Recovered"]
    assert set(sum(states.values())) == {500}
    recovered = lines_of(viz.plot(results, "recovered").axes[0])["Serotype 1"]
    assert recovered[-1] == results.replicates["infections"].item() > 400


def test_the_axis_has_dates_if_the_scenario_has_and_marks_an_intervention():
    spray = {"kind": "vector_control", "day": "2024-03-11", "coverage": 0.1}
    (panel,) = viz.plot(abm.simulate(SMALL.replace({"start_date": "2024-03-01", "interventions": [spray]}))).axes
    assert [f"{day:%F}" for day in num2date(panel.get_xlim())] == ["2024-03-01", "2024-04-30"]
    assert f"{num2date(panel.collections[0].get_segments()[0][0, 0]):%F}" == "2024-03-11"


def test_a_long_quiet_end_is_left_out_and_named():
    results = abm.simulate(SMALL.replace({"days": 2000}))
    (panel,) = viz.plot(results).axes
    assert results.replicates["extinction_day"].item() < panel.get_xlim()[1] < 300
    assert "on day 2,000" in panel.get_xlabel()


@pytest.mark.parametrize("kind", [abm.DengueModel, abm.FastDengueModel])
def test_a_model_is_drawn_as_it_is_today_and_is_not_stepped(kind):
    model = kind(SMALL, replicate=0)
    for _ in range(20):
        model.step()
    assert BY_PHASE.palette["Recovered host"].lower() in colours_on(viz.plot(model).axes[0])
    drawn = lines_of(viz.plot(model, "infectious").axes[0])["Serotype 1"]
    assert list(drawn) == model.datacollector.model_vars["hosts_infectious_1"]
    assert model.day == 20


def test_the_map_of_results_is_that_of_a_replicate_which_spreads():
    results = abm.simulate(abm.Scenario.load("percolation").replace({"replicates": 3, "days": 200}))
    assert results.replicates["infections"][0] < 20 < results.replicates["infections"][1]
    (panel,) = viz.plot(results, "map", ax=Figure().subplots()).axes
    so_far = results.series.query("replicate == 1").set_index("day")["new_infections"].cumsum()
    day = (so_far >= so_far.max() / 2).idxmax()
    model = abm.FastDengueModel(results.scenario, replicate=1, days=day)
    model.run_model()
    assert panel.get_title() == f"Replicate 1, day {day}"
    assert np.array_equal(panel.images[0].get_array(), viz.plot(model).axes[0].images[0].get_array())


def test_no_map_is_drawn_of_a_run_that_cannot_be_repeated():
    model = abm.FastDengueModel(SMALL, replicate=0)
    model.step()
    model.parameters = model.parameters.replace({"transmission.to_host": 0.9})
    with pytest.raises(abm.InputError, match="does not repeat it"):
        viz.plot(model.results(), "map")
    sites = iter([[0], [143]])
    fickle = Acting(lambda today: today.infect(next(sites), 1), on=[1])
    with pytest.raises(abm.InputError, match="came out otherwise"):
        viz.plot(abm.simulate(SMALL.replace({"interventions": [fickle]})), "map")


def test_the_command_writes_what_plot_gives_and_nothing_empty(cli, tmp_path):
    MANY.save("many.toml")
    assert cli("run", "many.toml", "--out", "run").status == 0
    written = {path.stem: path.read_bytes() for path in (tmp_path / "run").glob("*.png")}
    assert set(written) == {"infectious", "cases", "sir", "recovered", "attack_rates", "final_states", "map"}
    loaded = abm.Results.load("run")
    for kind in ("infectious", "cases", "map"):
        viz.plot(loaded, kind).savefig(again := io.BytesIO())
        assert again.getvalue() == written[kind]
    assert cli("run", "sis", "--set=space.hosts=300", "--set=replicates=1", "--out", "run", "--force").status == 0
    assert {path.stem for path in (tmp_path / "run").glob("*.png")} == {"infectious", "cases", "sir", "final_states"}


@pytest.mark.parametrize("changes", [{"days": 0}, {"transmission.to_vector": 0}, {"space.host_fraction": 0}], ids=str)
def test_a_run_in_which_nothing_happens_has_figures_too(changes):
    results = abm.simulate(SMALL.replace({"replicates": 2, "host.lifespan": 4000, "record.tree": True, **changes}))
    kinds = kinds_of(results)
    for kind in kinds[: kinds.index("mean_field")]:
        assert not any("nan" in text.split() for text in texts_of(viz.plot(results, kind)))


def test_a_figure_shows_in_a_notebook_without_pyplot(results):
    assert viz.plot(results, "final_states")._repr_png_().startswith(b"\x89PNG")


def test_show_outside_a_notebook_says_how_to_get_a_window():
    with pytest.raises(abm.InputError, match=r"plt\.show"):
        viz.plot(abm.FastDengueModel(SMALL), "infectious").show()


def test_no_ink_of_a_map_touches_the_top_of_the_picture():
    results = abm.simulate(abm.Scenario.load("percolation").replace({"replicates": 2}))
    viz.plot(results, "map").savefig(picture := io.BytesIO())
    assert np.asarray(Image.open(picture))[0].min() == 255
