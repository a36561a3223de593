"""A town in the app, without a browser."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

import abm
from abm.errors import gathering_notes
from abm.scenario import KINDS, plain
from tests.support import SMALL
from tests.viz.app.test_controls import PLANNED, THESIS, after, controls_of, through_a_link
from tests.viz.towns import TOWN, residents_of, stepped, town_at
from viz.app.links import opening_of
from viz.app.maps import MapOfPlaces
from viz.app.settings import Settings

PLANS = TOWN.replace({"interventions": [{"kind": kind, "day": 5, "coverage": 0.5} for kind in KINDS]})
REGION, RING = "interventions.1.region", "interventions.1.ring"


def names_of_controls(scenario):
    return {control.name for control in controls_of(Settings("", scenario))}


def test_a_town_can_be_chosen_as_the_kind_of_space_and_has_its_own_controls():
    names = names_of_controls(after(SMALL, ("space.kind", "town")))
    assert {"space.hosts", "space.commuters", "space.districts", "vector.flights", "host.stays_home"} <= names
    assert not names & {"space.size", "space.places", "space.zones", "space.scale", "space.sheet"}


def test_only_a_town_has_controls_for_places_and_metres():
    own = {f"{REGION}.{name}" for name in ("districts", "kinds", "x", "y")} | {f"{RING}.metres"}
    edits = (REGION, "true"), (RING, "true")
    assert not own & names_of_controls(after(PLANNED, *edits))
    in_a_town = names_of_controls(after(PLANS, *edits))
    assert {name for name in in_a_town if name.startswith(REGION) and name.count(".") == 3} == own - {f"{RING}.metres"}
    assert f"{RING}.metres" in in_a_town
    assert f"{RING}.radius" not in in_a_town


@pytest.mark.parametrize(
    ("edits", "part", "value"),
    [
        ([(RING, "true"), (f"{RING}.metres", "35")], "ring", {"metres": 35}),
        ([(RING, "true"), (f"{RING}.metres", ""), (f"{RING}.radius", "3")], "ring", {"radius": 3}),
        ([(REGION, "true"), (f"{REGION}.y", "true"), (f"{REGION}.y.1", "55.5")], "region", {"y": [0, 55.5]}),
        (
            [(REGION, "true"), (f"{REGION}.districts", "1, 4"), (f"{REGION}.x", "false")],
            "region",
            {"districts": [1, 4]},
        ),
        ([(REGION, "true"), (f"{REGION}.kinds", "house")], "region", {"kinds": ["house"]}),
    ],
)
def test_rings_and_regions_are_made_by_their_parts_and_pass_through_a_link(edits, part, value):
    scenario = after(PLANS, *edits)
    assert plain(scenario.interventions)[1][part].items() >= value.items()
    sent = Settings("town", scenario)
    opening = through_a_link(sent, THESIS, THESIS, {"colouring": "Cases today"})
    assert (opening.settings, opening.looks) == (sent, {"colouring": "Cases today"})


def test_the_names_of_districts_are_taken_as_they_are_typed():
    names = ["007", "1.50", "true", "St. Mary, north"]
    plan = {"kind": "wolbachia", "day": 1, "coverage": 1, "region": {"districts": names}}
    scenario = town_at([0, 10, 20, 30], [0] * 4, 5, district=names).replace({"interventions": [plan]})
    (control,) = (each for each in controls_of(Settings("", scenario)) if each.name.endswith("region.districts"))
    assert control.text == '007, 1.50, true, "St. Mary, north"'
    assert after(scenario, (control.name, control.text)).interventions == scenario.interventions


@pytest.mark.parametrize(("name", "colouring"), [("town", "Phase"), ("thesis", "Attack rate")])
def test_a_link_with_the_colours_of_another_space_is_refused(name, colouring):
    assert "colouring is" in opening_of({"scenario": name, "colouring": colouring}, THESIS).refusal


def test_a_click_tells_of_the_place_there_and_seeds_one_who_lives_there():
    scenario = town_at([0, 100, 0], [0, 0, 100], [30, 20, 0], kind=["house", "farm", "school"])
    model, town = stepped(scenario, 25), MapOfPlaces(scenario, 1000)
    agents, expected = model.internals.population(), residents_of(model).loc["p1"]
    farm, school = town.chosen_at(0.985, 0.985), town.chosen_at(0.015, 0.015)
    assert town.chosen_at(0.5, 0.5) is None
    vectors = model.agent_states().query("species == 'vector' and home == 'p1' and phase != 'susceptible'")
    assert dict(town.marked(farm, agents, 25)["agent"]) == {
        "Place": "p1",
        "Kind": "farm",
        "District": "1",
        "x, y": "100 m, 0 m",
        "Living residents": "20",
        "Have had dengue": f"{expected['had']} ({expected['had'] / 20:.1%})",
        "Cases today": str(expected["cases"]),
        "Usually here by day": "20",
        "Infected vectors here": str(len(vectors)),
    }
    seeded = model.agent_states().iloc[town.site_to_seed(farm, agents, 1)]
    assert (seeded["species"], seeded["home"], seeded["had_1"]) == ("host", "p1", False)
    with gathering_notes() as notes:
        assert town.site_to_seed(school, agents, 1) is None
    assert "seeded nobody" in next(iter(notes))


def test_the_history_of_a_place_is_that_of_its_residents_together():
    scenario = town_at([0, 100, 200], [0] * 3, 3).replace({"transmission.serotypes": 3, "seeding.count": 0})
    model, town = abm.FastDengueModel(scenario, replicate=0), MapOfPlaces(scenario, 300)
    for site, serotype in {0: 1, 1: 3, 3: 2, 4: 2}.items():
        model.internals.seed(np.array([site]), serotype)
    address = town.image(model.internals.population(), "History")
    picture = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGB")
    names = {entry["colour"]: entry["name"] for (entry,) in town.frame("History")["legend"]}
    shown = [names["#{:02X}{:02X}{:02X}".format(*picture.getpixel((x, 50)))] for x in (15, 150, 285)]
    assert shown == ["Two serotypes", "Only serotype 2", "None"]
