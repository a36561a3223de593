"""The app's parts that need no browser."""

import socket
from dataclasses import asdict

import numpy as np
import pytest
from PIL import Image

import abm
from abm.scenario.files import preset_names
from tests.support import SMALL
from viz.app import pictures
from viz.app.settings import Settings
from viz.app.timeline import Timeline


def state(model):
    return asdict(model.internals.population()), model.counts[:, : model.day + 1].copy()


@pytest.mark.parametrize("engine", ["numba", "mesa"])
def test_the_past_comes_back_exactly_with_its_seeds_and_a_seed_there_drops_the_future(engine):
    timeline, seen = Timeline(SMALL, engine), {}
    for day in range(41):
        timeline.go_to(day)
        if day in (0, 4, 7):
            timeline.seed(day + 30, 2)
        seen[day] = state(timeline.shown)
    assert not np.array_equal(seen[40][1], abm.FastDengueModel(SMALL, replicate=0).counts[:, :41])
    for day in (39, 0, 7, 8, 4, 3, 22, 40, 5):
        timeline.go_to(day)
        np.testing.assert_equal(state(timeline.shown), seen[day])
    timeline.seed(100, 4)
    timeline.go_to(30)
    fresh = Timeline(SMALL, "numba")
    for day, site, serotype in ((0, 30, 2), (4, 34, 2), (5, 100, 4)):
        fresh.go_to(day)
        fresh.seed(site, serotype)
    for day in (30, 6):
        fresh.go_to(day), timeline.go_to(day)
        np.testing.assert_equal(state(timeline.shown), state(fresh.shown))


def test_a_long_play_keeps_few_checkpoints():
    timeline = Timeline(SMALL.replace({"days": 3000}), "numba")
    timeline.go_to(3000)
    assert 10 < len(timeline._checkpoints) <= 33


@pytest.mark.parametrize("name", preset_names())
def test_what_a_control_shows_can_be_typed_back(name):
    settings = Settings(name, abm.Scenario.load(name))
    plans = map(settings.intervention_controls, range(len(settings.scenario.interventions)))
    for control in (control for group in [*settings.controls().values(), *plans] for control in group):
        again = settings.with_text(control["name"], control["text"])
        assert not again.faults
        assert again.scenario.to_toml() == settings.scenario.to_toml()


def test_another_kind_of_space_drops_the_keys_of_the_first():
    settings = Settings("", SMALL).with_text("space.kind", "mixed")
    assert (settings.faults, settings.scenario.sites) == ({}, 10_000)


def test_a_thinned_curve_keeps_its_peaks():
    values = np.zeros(50_001, int)
    values[[777, 49_999]] = 9, -3
    curve = pictures.line("", "", np.arange(len(values)), values)
    assert len(curve["x"]) < 1300
    assert {(777, 9), (49_999, -3), (50_000, 0)} <= set(zip(curve["x"], curve["y"], strict=True))


def test_a_busy_port_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("browse", "--port", taken.getsockname()[1], "--no-open")
    assert outcome.status == 2
    assert "is in use" in outcome.err


def test_without_the_extra_browse_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr("runs.extras.find_spec", lambda name: None)
    assert '".[app]"' in cli("browse").err


def test_an_animation_has_a_frame_for_each_day_of_a_short_run(cli):
    SMALL.replace({"days": 5}).save("small.toml")
    assert cli("run", "small.toml", "--no-figures", "--animation", "films/run.gif").status == 0
    with Image.open("films/run.gif") as film:
        assert film.n_frames == 6
    assert ".gif" in cli("run", "small.toml", "--animation", "run.mp4").err
