"""Mosquito ecology in the app, without a browser."""

import base64
import io
import json

import numpy as np
import pytest
from PIL import Image

import abm
from abm.scenario import KEYS, KINDS, kinds_for
from tests.support import SMALL
from tests.viz.app.test_controls import THESIS, after, controls_of, through_a_link
from tests.viz.app.test_town import PLANS, names_of_controls
from tests.viz.towns import RELEASED, TOWN, in_seasons, stepped, town_at
from viz.app.links import opening_of
from viz.app.maps import MapOfPlaces
from viz.app.player import Player, Wish
from viz.app.settings import Settings

OWN_KEYS = {name for name in KEYS if name.startswith(("ecology.", "wolbachia.", "forcing.rain"))}


def test_only_a_town_is_offered_the_interventions_at_places():
    assert kinds_for(TOWN) == list(KINDS)
    assert kinds_for(SMALL) == ["vaccination", "vector_control", "wolbachia"]


def test_each_key_has_a_control_where_it_applies_and_nowhere_else(tmp_path):
    seasonal = in_seasons(RELEASED, tmp_path)
    assert names_of_controls(seasonal) >= OWN_KEYS
    assert not names_of_controls(TOWN) & OWN_KEYS
    assert not {control.name for control in Settings("", seasonal).sections()[""]} & OWN_KEYS
    changed = after(seasonal, ("ecology.rain_share", "0.9"), ("wolbachia.blocking", "1"))
    assert (changed.ecology.rain_share, changed.wolbachia.blocking) == (0.9, 1)
    forcing = {"kind": "temperature", "file": tmp_path / "weather.csv", "column": "temperature"}
    lattice = SMALL.replace({"forcing": forcing, "start_date": "2020-03-01", "days": 30})
    for scenario, is_offered in ((seasonal, True), (lattice, False)):
        (menu,) = (each for each in controls_of(Settings("", scenario)) if each.name == "forcing.kind")
        assert ("ecology" in menu.options) == is_offered


@pytest.mark.parametrize(
    ("kind", "part"), [("spraying", "mortality"), ("larval_control", "efficacy"), ("release", "ratio")]
)
def test_the_strength_of_a_measure_is_in_sight_and_passes_through_a_link(kind, part):
    index = list(KINDS).index(kind)
    name = f"interventions.{index}.{part}"
    assert Settings("", PLANS).intervention_controls(index)[2].name == name
    sent = Settings("town", after(PLANS, (name, "0.25"), (f"interventions.{index}.ring", "true")))
    assert getattr(sent.scenario.interventions[index], part) == 0.25
    opening = through_a_link(sent, THESIS, THESIS, {"colouring": "Wolbachia"})
    assert (opening.settings, opening.looks) == (sent, {"colouring": "Wolbachia"})


def test_a_link_to_the_map_of_wolbachia_needs_a_release():
    assert "colouring is" in opening_of({"scenario": "town", "colouring": "Wolbachia"}, THESIS).refusal


def names_in(address, frame, pixels):
    picture = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGB")
    names = {entry["colour"]: entry["name"] for (entry,) in frame["legend"]}
    return [names["#{:02X}{:02X}{:02X}".format(*picture.getpixel(pixel))] for pixel in pixels]


def test_an_earlier_day_is_shown_with_its_own_numbers_beside_a_baseline_at_rest():
    release = {"kind": "release", "day": 4, "coverage": 1, "ratio": 1, "region": {"x": [0, 1]}}
    changes = {"interventions": [release], "wolbachia.blocking": 0.9, "forcing.kind": "ecology"}
    scenario = town_at([0, 100], [0, 0], 10, vectors=[30, 50]).replace(changes)
    player = Player(Wish(scenario))
    for day in (30, 4):
        player.ask(day=day, colouring="Wolbachia", site=0)
        while (frame := player._frame_with_notes(player.wish))["day"] != day:
            pass
    assert frame["notes"] == []
    adults, carriers, without = frame["readings"]["abundance"]
    assert (adults["value"], carriers["value"]) == ("110", "30")
    table = abm.simulate(scenario).abundance.query("replicate == 0")
    assert json.loads(adults["y"]) == pytest.approx(table["vectors"].tolist(), abs=0.005)
    assert json.loads(without["y"]) == [80] * 31
    picture, houses = frame["map"], [(16, 166), (984, 166)]
    assert names_in(picture["image"], picture, houses) == ["Up to 60%", "Up to 1%"]
    assert names_in(picture["baseline"], picture, houses) == ["Up to 1%", "Up to 1%"]
    assert dict(picture["agent"]).items() >= {"Adult vectors here": "60.0", "With Wolbachia": "50.0%"}.items()


def test_a_click_counts_the_surplus_vectors_too():
    release = {"kind": "release", "day": 0, "coverage": 1, "ratio": 20}
    scenario = town_at([0, 100], [0, 0], 30, vectors=3).replace({"interventions": [release]})
    model, town = stepped(scenario, 12), MapOfPlaces(scenario, 300)
    vectors = model.agent_states().query("species == 'vector' and home == 'p1' and phase != 'susceptible'")
    assert np.any(vectors["site"] >= scenario.sites)
    told = dict(town.marked(1, model.internals.population(), 12)["agent"])
    assert told["Infected vectors here"] == str(len(vectors))
