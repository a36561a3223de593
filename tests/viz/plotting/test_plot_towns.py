"""The figures of a town are read back, at the positions of its places, and compared with the tables."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import abm
import viz
from tests.support import SMALL, kinds_of, lines_of, texts_of
from tests.viz.towns import TOWN, names_at, residents_of, stepped, town_at
from viz.figures.town_canvas import TownCanvas

NOBODY = "Nobody lives here"
RATES = [-1, 0, 5, 20, 40, 60, 80, 100], ["0%", *(f"Up to {top}%" for top in (5, 20, 40, 60, 80, 100))]
CASES = [-1, 0, 1, 2, 9, np.inf], ["None", "1", "2", "3 to 9", "10 or more"]


@pytest.fixture(scope="module")
def results():
    return abm.simulate(TOWN)


def drawn(thing, kind):
    viz.plot(thing, kind, ax=(panel := Figure().subplots()))
    return panel


def named(values, classes):
    return pd.cut(values, classes[0], labels=classes[1]).astype(object).fillna(NOBODY).tolist()


@pytest.mark.parametrize("kind", [abm.FastDengueModel, pytest.param(abm.DengueModel, marks=pytest.mark.slow)])
def test_each_place_has_the_colour_of_its_living_residents(results, kind):
    model = stepped(TOWN.replace({"host.fatality": 0.3}), 40, kind)
    places = results.places.join(residents_of(model), on="id")
    assert places["living"].sum() < TOWN.space.hosts
    rates, cases = named(100 * places["had"] / places["living"], RATES), named(places["cases"], CASES)
    assert {NOBODY, "0%", "Up to 40%", "Up to 100%"} <= set(rates)
    assert "1" in cases
    assert names_at(drawn(model, "map"), places["x"], places["y"]) == rates
    assert names_at(drawn(model, "case_map"), places["x"], places["y"]) == cases


def test_the_maps_of_results_are_those_of_the_model_on_that_day(results):
    panel = drawn(results, "case_map")
    model = stepped(TOWN, int(panel.get_title().removeprefix("Replicate 0, day ")))
    assert np.array_equal(panel.images[0].get_array(), drawn(model, "case_map").images[0].get_array())


def test_places_too_close_to_draw_apart_are_weighted_by_their_people():
    seeded = {"seeding.count": 1, "seeding.sites": [0]}
    panel = drawn(stepped(town_at([0, 1, 2, 9000], [0, 0, 0, 0], [1, 29, 0, 1]).replace(seeded), 0), "map")
    assert names_at(panel, [1, 9000, 4000], [0, 0, 0]) == ["Up to 5%", "0%", None]  # 1 of 30, and not half of 100%.
    assert "same square of 31 m" in panel.get_legend().get_title().get_text()


@pytest.mark.parametrize(
    ("x", "y"), [([5e5], [9e6]), ([3, 3], [7, 7]), ([0, 40, 80], [0, 0, 0]), ([0, 0], [0, 7e4])], ids=str
)
def test_the_scale_bar_is_true_in_both_directions_whatever_the_shape(x, y):
    panel = drawn(stepped(town_at(x, y, 6), 0), "map")
    assert None not in names_at(panel, x, y)
    panel.figure.draw_without_rendering()
    (bar,) = panel.artists
    number, unit = bar.txt_label.get_text().split()
    metres = float(number) * {"m": 1, "km": 1000}[unit]
    on_the_page = panel.transData.transform((metres, metres)) - panel.transData.transform((0, 0))
    assert on_the_page == pytest.approx([bar.size_bar.get_children()[0].get_window_extent().width] * 2)
    assert 0.1 < on_the_page[0] / panel.bbox.width <= 1 / 3


def test_no_place_of_a_city_is_lost_and_each_is_drawn_within_a_square_of_where_it_is():
    positions = np.random.default_rng(0).normal(0, (3000, 1000), (200_000, 2))
    canvas = TownCanvas.of(positions, 300)
    assert np.array_equal(canvas.spots[canvas.centres[:, 1], canvas.centres[:, 0]], np.arange(len(canvas.centres)))
    shown_at = canvas.corner + (canvas.centres[canvas.spot_of] + 0.5) * (canvas.scale, -canvas.scale)
    assert np.abs(shown_at - positions).max() < 3 * canvas.scale


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"host.lasting_immunity": 100}, "who carry or are immune to dengue"),
        ({"initial": [{"share": 0.5, "had": [1]}]}, "even before day 0"),
    ],
)
def test_the_legend_says_when_the_share_is_not_that_of_this_outbreak(changes, words):
    assert words in drawn(stepped(TOWN.replace(changes), 0), "map").get_legend().get_title().get_text()


def test_infections_are_drawn_where_they_happened_and_added_up_by_kind(results):
    places = results.places
    where, kinds = viz.plot(results, "places").axes
    names = names_at(where, places["x"], places["y"])
    tops = np.array([0 if name == "None" else float(name.removeprefix("Up to ")) for name in names])
    assert len(set(tops)) > 3
    assert tops.tolist() == [tops[tops >= infections].min() for infections in places["infections"]]
    bars = {
        label.get_text().split("\n")[0]: bar.get_width()
        for label, bar in zip(kinds.get_yticklabels(), kinds.patches, strict=True)
    }
    assert bars == pytest.approx(places.groupby("kind")["infections"].sum().to_dict())


def weekly_incidence(results):
    table = results.districts.query("hosts > 0").assign(week=lambda rows: rows["day"] // 7)
    table["rate"] = 1000 * table["new_infections"] / table["hosts"] / results.scenario.replicates
    return table.groupby(["district", "week"])["rate"].sum().unstack().iloc[:, : (results.scenario.days + 1) // 7]


def test_a_few_districts_have_a_curve_each(results):
    curves = lines_of(drawn(results, "districts"))
    assert list(curves) == ["1", "2", "3", "4"]
    assert np.array(list(curves.values())) == pytest.approx(weekly_incidence(results).to_numpy())


def test_many_districts_have_a_row_each_and_names_stay_text():
    names = [rf"$\no{number}$" for number in range(20)]
    results = abm.simulate(town_at(np.arange(20) * 30, [0] * 20, [*range(5, 24), 0], district=names, kind=names))
    figure = viz.plot(results, "districts")
    assert any("1 district where nobody lives" in text for text in texts_of(figure))
    rows = [label.get_text().replace(r"\$", "$") for label in figure.axes[0].get_yticklabels()]
    assert sorted(rows) == sorted(names[:-1])
    shown = np.asarray(figure.axes[0].collections[0].get_array()).reshape(19, -1)
    assert shown == pytest.approx(weekly_incidence(results).loc[rows].to_numpy())
    assert "9 other kinds\n9 places" in texts_of(viz.plot(results, "places"))


def test_other_spaces_are_not_offered_the_figures_of_a_town(results):
    lattice, own = abm.simulate(SMALL), {"case_map", "places", "districts"}
    assert set(kinds_of(results)) - set(kinds_of(lattice)) == own
    for kind in own:
        with pytest.raises(abm.InputError, match=r'needs space\.kind = "town"'):
            viz.plot(lattice, kind)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"days": 0}, {"seeding.count": 0}, {"space.houses": 1}], ids=str)
def test_a_town_in_which_little_happens_has_figures_too(changes):
    results = abm.simulate(TOWN.replace(changes))
    for kind in {"map", "case_map", "places", "districts"} & set(kinds_of(results)):
        assert not any("nan" in text.split() for text in texts_of(viz.plot(results, kind)))


@pytest.mark.slow
def test_the_command_draws_and_films_a_town_and_another_run_leaves_none_of_that(cli, tmp_path):
    TOWN.replace({"days": 12}).save("town.toml")
    assert cli("run", "town.toml", "--out", "run", "--animation", "town.gif").status == 0
    for kind in ("map", "case_map", "places", "districts"):
        viz.plot(abm.Results.load("run"), kind).savefig(again := io.BytesIO())
        assert again.getvalue() == (tmp_path / "run" / f"{kind}.png").read_bytes()
    with Image.open("town.gif") as film:
        assert film.n_frames == 13
        first = np.asarray(film.convert("RGB"))
        film.seek(12)
        has_changed = (np.abs(np.asarray(film.convert("RGB"), int) - first) > 60).any(axis=2)[40:400]
    assert has_changed[:, :430].any()
    assert has_changed[:, 480:860].any()
    assert cli("run", "sis", "--set=space.hosts=300", "--set=replicates=1", "--out", "run", "--force").status == 0
    assert {path.stem for path in (tmp_path / "run").glob("*.png")} == {"infectious", "cases", "sir", "final_states"}
