"""The app's parts that need no browser."""

import json
import socket
from dataclasses import asdict

import numpy as np
import pytest
from PIL import Image

import abm
from abm.results import Count, final_state_masks
from abm.scenario.files import preset_names
from tests.support import SMALL
from viz.app import pictures
from viz.app.guides import GUIDES
from viz.app.player import Player, Wish, speed_for
from viz.app.shows import days_on_the_axis, ending_of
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
def test_each_preset_has_a_guide_and_an_epidemic_to_show_after_three_seconds_at_its_speed(name):
    guide, scenario = GUIDES[name], abm.Scenario.load(name)
    speed = guide.speed or speed_for(scenario.days)
    model = abm.FastDengueModel(scenario, replicate=guide.replicate)
    for _ in range(3 * speed):
        model.step()
    assert model.counts[Count.NEW_INFECTIONS, 1:].sum() > 200
    assert 10 < scenario.days / speed <= 50


def test_a_timeline_of_another_replicate_keeps_to_it_in_the_past():
    timeline = Timeline(SMALL, "numba", 3)
    expected = abm.simulate(SMALL.replace({"replicates": 4})).series.query("replicate == 3")
    for day in (40, 1, 21):
        timeline.go_to(day)
        infectious = timeline.shown.counts[Count.HOSTS_INFECTIOUS, day]
        assert list(infectious) == list(expected.query("day == @day")["hosts_infectious"])


def test_a_run_is_said_to_be_over_only_once_no_serotype_is_to_come():
    scenario = SMALL.replace({"transmission.to_vector": 0, "seeding.interval": 15, "days": 900})
    model = abm.FastDengueModel(scenario, replicate=0)
    outcomes = model.results().replicates.iloc[0]
    assert ending_of(model.counts[:, :45], scenario, outcomes["hosts"]) == ""
    ending = f"died out on day {outcomes['extinction_day']}, after {outcomes['infections']} infections"
    assert ending in ending_of(model.counts, scenario, outcomes["hosts"])
    assert days_on_the_axis(model.counts, scenario) == 900 // 8


def test_a_run_that_is_cut_short_says_so_and_gives_its_attack_rates():
    scenario = SMALL.replace({"days": 25})
    model = abm.FastDengueModel(scenario, replicate=0)
    outcomes = model.results().replicates.iloc[0]
    assert ending_of(model.counts[:, :25], scenario, outcomes["hosts"]) == ""
    ending = ending_of(model.counts, scenario, outcomes["hosts"])
    assert "still there on the last day" in ending
    assert all(f"{outcomes[f'attack_rate_{s}']:.1%} for serotype {s}" in ending for s in (1, 2, 3, 4))


def test_the_bars_of_states_add_up_to_all_hosts():
    bars = pictures.state_bars(final_state_masks(4), np.arange(16) / 120)
    assert [bar["k"] for bar in bars] == [10, 11, 12, 13, 14, 15, None]
    assert bars[-1]["share"] == pytest.approx(45 / 120)


def test_a_new_run_first_withdraws_the_old_numbers_and_has_only_its_own_notes():
    late = SMALL.replace({"seeding.interval": 90, "seeding.days": [0, 5, 9, SMALL.days + 1]})
    player, published = Player(Wish(late, day=3)), []

    def publish(frame):
        published.append(frame)
        if "number" in frame and player.wish.scenario == late:
            player.shown(frame["number"])
            player.ask(scenario=SMALL)
        elif "number" in frame or "error" in frame:
            player.close()

    player.work(publish)
    _, first, between, second = published
    assert [note[:34] for note in first["notes"]] == ["seeding.days: Serotype 4 is due on"]
    assert (between["readings"], between["day"], between["is_stale"]) == ({}, 0, True)
    assert second["notes"] == []


def test_a_host_is_called_recovered_as_the_map_shows_it():
    model = abm.FastDengueModel(SMALL, replicate=0)
    model.run_model()
    agents, hosts = model.internals.population(), model.agent_states().query("species == 'host'")
    recovered = hosts.query("phase == 'susceptible' and had_1")["site"].iloc[0]
    assert ["State", "recovered"] in pictures.describe_agent(agents, recovered, SMALL, model.internals.space, model.day)


def test_a_thinned_curve_keeps_its_peaks():
    values = np.zeros(50_001, int)
    values[[777, 49_999]] = 9, -3
    curve = pictures.line("", "", np.arange(len(values)), values)
    x, y = json.loads(curve["x"]), json.loads(curve["y"])
    assert len(x) < 1300
    assert {(777, 9), (49_999, -3), (50_000, 0)} <= set(zip(x, y, strict=True))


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
