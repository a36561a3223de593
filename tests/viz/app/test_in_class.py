"""The app in Chromium as a class uses it: presets, the keyboard, links and a small screen."""

import pandas as pd
import pytest

import abm
from abm.scenario import geography_of, preset_names
from tests.viz.app.pages import SCENARIO, assert_day, assert_shows, control, download, enter, expect, press, seek
from viz.app.guides import GUIDES

pytestmark = pytest.mark.slow

# What reaches past the window or is clipped by its own box, but for what is meant to scroll sideways.
CUT_OFF = """() => [...document.querySelectorAll(".abm-pane *")].filter((part) => {
    if (!part.checkVisibility() || part.closest(".abm-table, .v-btn, .v-progress-linear, option")) return false;
    const [own, card] = [part, part.closest(".abm-card") || document.body].map((each) => each.getBoundingClientRect());
    const isClipped = part.matches("input, .abm-card, .abm-column") && part.scrollWidth > part.clientWidth + 1;
    return isClipped || (own.width && (own.right > Math.min(card.right, innerWidth) + 1 || own.left < card.left - 1));
}).map((part) => part.outerHTML.slice(0, 120))"""
HAS_A_TALL_CURVE = """() => [...document.querySelectorAll("[data-chart=curves] .abm-curve")]
    .some((path) => path.getBBox().height > 100)"""
CONTROLS = ".abm-app :is(button:enabled, input, select, summary, [tabindex='0'])"


def width_of(page, selector):
    return page.locator(selector).bounding_box()["width"]


def test_each_preset_plays_at_1024_pixels_with_a_guide_room_for_its_curves_and_nothing_cut_off(page):
    page.set_viewport_size({"width": 1024, "height": 768})
    for name in preset_names():
        page.get_by_label("Scenario", exact=True).select_option(name)
        expect(page.get_by_text(GUIDES[name].text)).to_be_visible()
        assert_day(page, 0)
        speed = int(page.get_by_label("Speed").input_value().split()[0])
        press(page, "Play")
        page.wait_for_function("document.querySelector('[data-day]').textContent > 2")
        press(page, "Pause")
        expect(page.get_by_role("button", name="Play")).to_be_visible()
        seek(page, 3 * speed)
        page.wait_for_function(HAS_A_TALL_CURVE)  # The chart arrives a moment after the clock.
        if geography_of(abm.Scenario.load(name)).has_map:
            assert width_of(page, "[data-chart=curves]") >= width_of(page, "[data-frame]") > 300
        else:
            expect(page.get_by_alt_text("Map of the agents")).to_have_count(0)
            assert width_of(page, "[data-chart=curves]") > 680
        page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
        assert page.evaluate(CUT_OFF) == [], name
    press(page, "ODE")
    expect(page.locator("[data-chart=portrait]")).to_be_visible()
    assert page.evaluate(CUT_OFF) == []


def test_the_end_and_another_random_run_are_those_of_simulate(page):
    press(page, "End")
    assert_day(page, 400)
    outcomes = abm.simulate(SCENARIO).replicates.iloc[0]
    expect(page.get_by_text(f"died out on day {outcomes['extinction_day']}")).to_be_visible()
    expect(page.get_by_text(f"{outcomes['attack_rate_2']:.1%} for serotype 2")).to_be_visible()
    press(page, "Another random run")
    expect(page.get_by_text("Replicate 1.")).to_be_visible()
    seek(page, 30)
    assert_shows(page, 30, replicate=1)


def test_a_distribution_and_dates_are_set_without_typing_a_table(page):
    field = page.locator("[data-key='host.infectious']")
    expect(field.locator("label")).to_have_text("Host infectious for (days)")
    field.get_by_text("Host infectious for").hover()
    expect(field.get_by_text("host.infectious")).to_be_visible()
    press(page, "More options: Host infectious for")
    control(page, "host.infectious.distribution").select_option("gamma")
    expect(control(page, "host.infectious.shape")).to_be_visible()
    page.get_by_label("Slider: Host infectious for").fill("9")
    page.get_by_text("Run", exact=True).click()
    enter(page, "start_date", "2024-02-20")
    expect(page.locator("[data-when]")).to_have_text("2024-02-20")
    seek(page, 10)
    expect(page.locator("[data-when]")).to_have_text("2024-03-01")
    seek(page, 400)
    expect(page.get_by_text("died out")).to_be_visible()
    tick = page.locator("[data-chart=curves] .abm-tick").nth(1)
    seek(page, (pd.Timestamp(tick.text_content().strip()) - pd.Timestamp("2024-02-20")).days)
    expect(page.locator("[data-chart=curves] .abm-marker")).to_have_attribute("x1", tick.get_attribute("x"))
    gamma = {"distribution": "gamma", "mean": 9, "shape": 4}
    expected = SCENARIO.replace({"host.infectious": gamma, "start_date": "2024-02-20"})
    assert abm.Scenario.load(download(page, "Scenario (TOML)")) == expected


def test_a_refused_choice_is_undone_each_time(page):
    page.get_by_text("Hosts", exact=True).click()
    press(page, "More options: Host latent for")
    for _ in range(2):
        control(page, "host.latent.distribution").select_option("gamma")
        expect(page.get_by_role("alert")).to_contain_text("cannot vary")
        expect(control(page, "host.latent.distribution")).to_have_value("fixed")


def test_a_reload_keeps_the_settings_and_a_link_gives_them_to_another_tab(page, visit, address):
    enter(page, "seeding.interval", "11")
    page.get_by_text("Add an intervention").click()
    press(page, "Wolbachia")
    expect(control(page, "interventions.0.coverage")).to_be_visible()
    page.get_by_label("Speed").select_option("2 days/s")
    page.get_by_label("Mean-field ODE").check()
    page.get_by_label("Draw shortcuts").check()
    page.get_by_label("Beside the baseline").uncheck()
    press(page, "Another random run")
    page.wait_for_url("**replicate=1**")
    assert "small" not in page.url
    wolbachia = {"kind": "wolbachia", "day": 40, "coverage": 0.5}
    changed = SCENARIO.replace({"seeding.interval": 11, "interventions": [wolbachia]})
    page.reload()
    other = visit(address)
    other.goto(page.url)
    for tab in (page, other):
        tab.bring_to_front()
        expect(tab.get_by_label("Speed")).to_have_value("2 days/s")
        expect(tab.get_by_label("Mean-field ODE")).to_be_checked()
        expect(tab.get_by_label("Draw shortcuts")).to_be_checked()
        expect(tab.get_by_label("Beside the baseline")).not_to_be_checked()
        seek(tab, 60)
        assert_shows(tab, 60, changed, replicate=1)
    other.goto(f"{address}/?space.kind=graph&space.file=<b>small.toml")
    expect(other.get_by_role("alert")).to_contain_text("A link cannot name a file")


def test_space_plays_and_the_arrows_step_unless_a_control_needs_them(page):
    for key, day in (("ArrowRight", 1), ("Shift+ArrowRight", 8), ("ArrowLeft", 7)):
        page.keyboard.press(key)
        assert_day(page, day)
    press(page, "Step")
    page.get_by_label("Speed").select_option("2 days/s")
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        expect(page.get_by_role("button", name=label)).to_be_visible()
    seek(page, 20)
    control(page, "days").click()
    for key in ("End", "ArrowLeft", "5"):
        page.keyboard.press(key)
    expect(control(page, "days")).to_have_value("4050")
    assert_day(page, 20)


def test_tab_reaches_every_control_and_the_map_answers_keys(page):
    page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
    count = page.locator(CONTROLS).count()
    assert count > 80
    page.evaluate("addEventListener('focusin', (event) => (event.target.dataset.reached = ''))")
    for _ in range(count + 5):
        page.keyboard.press("Tab")
    assert page.locator(f"{CONTROLS}:not([data-reached])").evaluate_all("all => all.map((one) => one.outerHTML)") == []
    page.get_by_label("Map. The arrows").focus()
    for key in ("Shift+ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".abm-agent")).to_contain_text("site")
    page.get_by_label("Click to").select_option("Seed serotype 2")
    page.get_by_label("Map. The arrows").press("Enter")
    expect(page.get_by_text("Seeds placed by hand")).to_be_visible()
    expect(page.get_by_label("Map. The arrows")).to_be_focused()
    assert_day(page, 0)
    page.get_by_role("button", name="Step").focus()
    page.keyboard.press("Space")
    assert_day(page, 1)
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_a_note_of_the_run_is_on_the_page_for_as_long_as_it_holds(page):
    enter(page, "space.shortcuts", "0.00001")
    expect(page.locator(".abm-warning")).to_contain_text("no shortcut at all")
    enter(page, "space.shortcuts", "0.1")
    expect(page.locator(".abm-warning")).to_have_count(0)
    expect(page.locator(".abm-stale")).to_have_count(0)
