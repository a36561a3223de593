"""The controls and the links, without a browser."""

import math
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlencode

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings

import abm
from abm.scenario import KEYS, attachments_of, has_own_interventions, plain, preset_names
from tests.strategies import scenarios
from tests.support import SMALL
from tests.viz.towns import RELEASED
from viz.app.launch import Launch
from viz.app.links import link_to, opening_of, query_of
from viz.app.settings import Settings

THESIS = Launch(abm.Scenario.load("thesis"), "thesis", Path(), results_first=False)
PLANNED = SMALL.replace(
    {
        "host.lifespan": 9000,
        "initial": [{"share": 0.2, "had": [1]}],
        "interventions": [
            {"kind": kind, "day": 5, "coverage": 0.5} for kind in ("vaccination", "vector_control", "wolbachia")
        ],
    }
)
SCENARIOS = {name: abm.Scenario.load(name) for name in preset_names()} | {
    "planned": PLANNED,
    "released": RELEASED,
    "graph": abm.Scenario(space={"graph": nx.path_graph(list("abcd"))}, seeding={"nodes": ["a", "c"]}),
    "classes": abm.Scenario(space={"raster": np.eye(4, dtype=int), "values": "classes", "classes": {0: 0.2, 1: 1}}),
}


def controls_of(settings):
    plans = map(settings.intervention_controls, range(len(settings.scenario.interventions)))
    return [control for group in [*settings.sections().values(), *plans] for control in group]


def after(scenario, *edits):
    settings = Settings("", scenario)
    for name, text in edits:
        settings = settings.with_text(name, text)
        assert not settings.faults
    return settings.scenario


@pytest.mark.parametrize("name", SCENARIOS)
def test_controls_are_in_plain_words_and_what_they_show_can_be_given_back(name):
    settings = Settings(name, SCENARIOS[name])
    for control in controls_of(settings):
        assert not set(control.text) & set("{[=")
        assert not set(control.about.label) & set("_.")
        if control.widget in ("text", "menu"):
            assert after(settings.scenario, (control.name, control.text)).to_toml() == settings.scenario.to_toml()
        if control.slider:
            assert control.slider[0] <= float(control.text) <= control.slider[1]


def test_the_common_controls_come_first_and_are_sliders():
    first = next(iter(Settings("", SMALL).sections().values()))
    main = [control for control in first if not control.varies]
    assert {"seeding.interval", "transmission.to_host", "host.cross_immunity", "days"} <= {each.name for each in main}
    assert all(control.slider for control in main)
    assert len(main) <= 12


def test_every_tick_and_button_leads_to_a_scenario_that_holds():
    for control in controls_of(Settings("", PLANNED)):
        if control.widget == "button" or (control.widget == "tick" and control.text == "false"):
            assert after(PLANNED, (control.name, "true")) != PLANNED


@pytest.mark.parametrize(
    ("edits", "key", "value"),
    [
        (
            [("host.infectious.distribution", "gamma"), ("host.infectious", "6.5"), ("host.infectious.shape", "3")],
            "host.infectious",
            {"distribution": "gamma", "mean": 6.5, "shape": 3},
        ),
        ([("host.infectious.distribution", "gamma"), ("host.infectious.distribution", "fixed")], "host.infectious", 4),
        ([("host.cross_immunity", "For ever")], "host.cross_immunity", math.inf),
        (
            [
                ("transmission.to_host.by_serotype", "true"),
                ("transmission.to_host.1", ".2"),
                ("transmission.serotypes", "3"),
            ],
            "transmission.to_host",
            [0.4, 0.2, 0.4],
        ),
        (
            [("transmission.season", "true"), ("transmission.season.peak", "30")],
            "transmission.season",
            {"amplitude": 0.2, "period": 365, "peak": 30},
        ),
        (
            [("initial.0.had", "1, 3"), ("initial.0.phase", "immune")],
            "initial",
            [{"share": 0.2, "had": [1, 3], "phase": "immune", "serotype": 1}],
        ),
        (
            [("initial.add", ""), ("initial.0.remove", "")],
            "initial",
            [{"share": 0.1, "had": [1], "phase": "susceptible"}],
        ),
        ([("disease.severe.2", "0.5")], "disease.severe", [0.04, 0.1, 0.5]),
    ],
)
def test_a_table_or_a_list_is_made_by_its_parts(edits, key, value):
    assert plain(after(PLANNED, *edits)[key]) == value


def test_an_efficacy_is_split_by_serostatus_and_serotype():
    name = "interventions.0.against_disease"
    edits = (
        (f"{name}.by_serostatus", "true"),
        (f"{name}.seropositive.by_serotype", "true"),
        (f"{name}.seropositive.3", "1"),
    )
    efficacy = after(PLANNED, *edits).interventions[0].against_disease
    assert plain(efficacy) == {"seronegative": 0, "seropositive": [0, 0, 0, 1]}


def test_another_kind_of_space_drops_the_keys_of_the_first():
    assert after(SMALL, ("space.kind", "mixed")).sites == 10_000


@pytest.mark.parametrize("name", ["space.file", "space", "forcing.file", "space.graph", "this_run"])
def test_no_control_opens_a_file(name):
    assert "no control" in Settings("", SMALL).with_text(name, __file__).faults[name][1]


def through_a_link(settings, sender, receiver, looks=None):
    return opening_of(query_of(urlencode(link_to(settings, looks or {}, sender))), receiver)


@settings(max_examples=40)
@given(scenarios())
def test_a_link_gives_any_server_the_same_scenario_to_the_last_digit(scenario):
    assume(not attachments_of(scenario) and not has_own_interventions(scenario))
    own = Launch(scenario, "secret.toml", Path(), results_first=False)
    sent = Settings(own.name, scenario, "mesa", 7)
    assert "secret" not in urlencode(link_to(sent, {}, own))
    for receiver in (own, THESIS):
        opening = through_a_link(sent, own, receiver, {"speed": 5})
        assert (opening.refusal, opening.looks) == ("", {"speed": 5})
        assert replace(opening.settings, name=own.name) == sent


@pytest.mark.parametrize("name", preset_names())
def test_a_link_to_a_preset_has_only_the_changes(name):
    sent = opening_of({"scenario": name}, THESIS).settings.with_text("seed", "5")
    assert link_to(sent, {}, THESIS) == {"scenario": name, "seed": "5"}
    emptied = sent.with_text("transmission.season", "false").with_interventions([]).with_text("space.kind", "lattice")
    for each in (sent, emptied):
        assert through_a_link(each, THESIS, THESIS).settings == replace(each, faults={})


def test_a_scenario_with_a_file_goes_by_a_digest(tmp_path):
    (tmp_path / "town.csv").write_text("from,to\na,b\nb,c\n")
    scenario = abm.Scenario(space={"kind": "graph", "file": tmp_path / "town.csv"})
    own = Launch(scenario, "town.toml", tmp_path, results_first=False)
    sent = Settings(own.name, scenario).with_text("days", "77")
    assert "town" not in urlencode(link_to(sent, {}, own))
    assert through_a_link(sent, own, own).settings == sent
    assert "started with that same scenario" in through_a_link(sent, own, THESIS).refusal


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ("scenario=mine.toml", "cannot name a file"),
        ("scenario=../presets/sis", "cannot name a file"),
        *((f"{key}=mine.toml", "cannot name a file") for key in KEYS if key.endswith(".file")),
        ("space.nodes=mine.toml", "cannot name a file"),
        ('space={kind="graph",file="mine.toml"}', "no key space"),
        ("space.graph=mine.toml", "no key space.graph"),
        ("base=mine.toml", "no key base"),
        ("days=-1", "days is -1"),
        ("space.size=40000&engine=mesa", "at most 100,000"),
        ("replicate=x", "replicate is"),
        ("speed=0", "speed is 0"),
        ("initial=[", "not a valid TOML"),
    ],
)
def test_a_link_with_a_file_or_a_fault_is_refused_whole(search, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SMALL.save("mine.toml")
    opening = opening_of(query_of(f"seed=3&{search}"), THESIS)
    assert words in opening.refusal
    assert opening.settings.scenario == THESIS.scenario


def test_a_change_that_leaves_another_key_behind_has_a_note_until_the_next():
    settings = Settings("town", abm.Scenario.load("town")).with_text("transmission.serotypes", "4")
    assert "host.cross_immunity is still inf" in settings.notes[0]
    assert settings.with_text("host.cross_immunity", "730").notes == ()
