"""The app in headless Chromium."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request

import pandas as pd
import pytest

import abm
import ode_reference as ode
import runs
from runs.benchmarks.browser import serving
from tests.support import ROOT, SMALL
from tests.viz.app.pages import (
    ODD_NAME,
    SCENARIO,
    assert_shows,
    click_site,
    control,
    download,
    enter,
    expect,
    model_on,
    press,
    seek,
)
from viz.figures.colouring import BY_HISTORY

pytestmark = pytest.mark.slow


def test_play_pause_step_and_the_slider_show_what_simulate_gives(page):
    page.get_by_label("Speed").select_option("10 days/s")
    press(page, "Play")
    page.wait_for_function("document.querySelector('[data-day]').textContent >= 12")
    press(page, "Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.wait_for_timeout(1000)
    day = int(page.inner_text("[data-day]"))
    assert_shows(page, day)
    press(page, "Step")
    expect(page.locator("[data-day]")).to_have_text(str(day + 1))
    seek(page, 9)
    assert_shows(page, 9)
    assert page.locator("[data-chart=curves] .abm-curve").first.get_attribute("d").count("L") == day + 1
    page.get_by_label("Colour by").select_option("History")
    page.get_by_text("Draw shortcuts").click()
    assert page.get_attribute(".abm-links", "d").count("M") == 27
    assert_shows(page, 9, colouring=BY_HISTORY)
    seek(page, 400)
    commonest = abm.simulate(SCENARIO).final_states.nlargest(1, "share").iloc[0]
    expect(page.locator(f"[data-state='{commonest.state}']")).to_have_text(f"{commonest.share:.1%}")
    press(page, "Reset")
    expect(page.locator("[data-day]")).to_have_text("0")


def test_a_bad_value_is_explained_a_good_one_is_used_and_another_tab_is_untouched(page, visit, address):
    enter(page, "transmission.to_host", "7")
    expect(page.locator("[data-key='transmission.to_host'] [role=alert]")).to_contain_text("from 0 to 1")
    enter(page, "transmission.to_host", "0,9")
    expect(page.get_by_role("alert")).to_contain_text("without a comma, as 0.5 or 10000. It stays 0.4.")
    expect(page.get_by_label("Slider: Transmission to hosts")).to_have_value("0.4")
    enter(page, "transmission.to_host", "0.9")
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_text("Run", exact=True).click()
    page.get_by_label("Engine").select_option("mesa")
    seek(page, 15)
    changed = SCENARIO.replace({"transmission.to_host": 0.9})
    assert_shows(page, 15, changed)
    assert abm.Scenario.load(download(page, "Scenario (TOML)")) == changed
    expected = abm.simulate(changed).series.query("day <= 15")
    pd.testing.assert_frame_equal(pd.read_csv(download(page, "Curves (CSV)")), expected, check_dtype=False)
    other = visit(address)
    expect(control(other, "transmission.to_host")).to_have_value("0.4")
    expect(other.locator("[data-day]")).to_have_text("0")


def test_a_click_shows_an_agent_or_seeds_it(page):
    seek(page, 20)
    states = model_on(20).agent_states().query("species == 'host' and site > 300")
    ill = states.query("phase == 'infectious' and had_1 and not had_2 and not had_3 and not had_4").iloc[0]
    click_site(page, ill.site)
    expect(page.locator(".abm-agent td")).to_have_text(
        [f"site {ill.site}", "infectious, serotype 1", f"{ill.timer:g} days", "none", "1", "1, 1.5, 1.5, 1.5"]
    )
    page.get_by_label("Click to").select_option("Seed serotype 3")
    click_site(page, states.query("phase == 'susceptible'").iloc[-1].site)
    expect(page.locator(".abm-agent")).to_contain_text("infectious, serotype 3")
    before = abm.simulate(SCENARIO).series.query("day == 20 and serotype == 3")["hosts_infectious"].item()
    expect(page.locator("[data-value='Serotype 3']")).to_have_text(str(before + 1))


def test_an_ensemble_and_the_ode_are_drawn_behind_the_curves(page):
    press(page, "Add many runs")
    expect(page.locator("[data-chart=curves] .abm-backdrop[opacity]")).to_have_count(4 * (20 + 1))
    page.get_by_label("Mean-field ODE").check()
    expect(page.locator("[data-chart=curves] [stroke-dasharray]")).to_have_count(4)
    page.get_by_label("Scenario", exact=True).select_option("sis")
    expect(page.locator("[data-chart=curves] .abm-backdrop")).to_have_count(1)


def test_an_intervention_is_shown_beside_its_baseline_and_compared(page):
    page.get_by_text("Add an intervention").click()
    press(page, "Vector control")
    enter(page, "interventions.0.day", "999")
    expect(page.get_by_role("alert")).to_contain_text("the run ends on day 400")
    enter(page, "interventions.0.day", "8")
    seek(page, 25)
    sprayed = SCENARIO.replace({"interventions": [{"kind": "vector_control", "day": 8, "coverage": 0.5}]})
    assert_shows(page, 25, sprayed)
    assert page.get_by_alt_text("Map of the baseline").get_attribute("src") != page.get_attribute("[data-frame]", "src")
    cases = [abm.simulate(each).mean.query("day <= 25")["symptomatic_cases"].sum() for each in (SCENARIO, sprayed)]
    expect(page.locator("[data-value=Symptomatic]")).to_have_text(f"{cases[0] - cases[1]:.0f}")
    press(page, "Compare")
    averted = runs.compare(*(each.replace({"replicates": 100}) for each in (SCENARIO, sprayed))).table["share_averted"]
    shares = page.locator("table", has=page.get_by_text("Averted (95% interval)")).locator("td:nth-child(4)")
    expect(shares).to_have_text([f"{share:.1%}" for share in averted])
    press(page, "Remove")
    expect(page.get_by_alt_text("Map of the baseline")).to_have_count(0)


def test_the_ode_view_follows_a_parameter(page):
    press(page, "ODE")
    page.get_by_label("Model").select_option("SIRS")
    expect(page.get_by_text(f"R0 = {ode.SIRS().r0:.4g}")).to_be_visible()
    marker = page.locator("[data-chart=diagram] .abm-marker")
    expect(page.locator("[data-chart=diagram] .abm-curve").first).to_be_attached()
    before = float(marker.get_attribute("x1"))
    enter(page, "beta", str(beta := ode.SIRS().beta * 1.5))
    expect(page.get_by_text(f"R0 = {ode.SIRS(beta=beta).r0:.4g}")).to_be_visible()
    assert float(marker.get_attribute("x1")) > before
    assert page.get_attribute("[data-chart=portrait] .abm-curve", "d").count("L") > 1000
    enter(page, "beta", "-1")
    expect(page.locator("[data-key=beta] [role=alert]")).to_contain_text("beta is -1")
    page.reload()
    expect(page.get_by_text(f"R0 = {ode.SIRS(beta=beta).r0:.4g}")).to_be_visible()
    page.get_by_label("Model").select_option("HostVector")
    expect(page.locator("[data-chart=close-up] .abm-curve")).to_have_count(2)
    expect(page.locator(".abm-warning")).to_contain_text("had not settled")


def test_a_folder_is_browsed_with_names_as_text_and_no_link_followed_out(visit, tmp_path):
    root, few = tmp_path / "root", SMALL.replace({"replicates": 5})
    (results := abm.simulate(few)).save(root / ODD_NAME)
    sweep = runs.sweep(few, {"seeding.interval": [2, 9, 20]}, out=root / "sweep")
    for folder in (tmp_path / "outside", root / "leaky"):
        results.save(folder)
    (root / "link").symlink_to(tmp_path / "outside")
    (root / "leaky" / "mean.csv").unlink()
    (root / "leaky" / "mean.csv").symlink_to(tmp_path / "outside" / "mean.csv")
    with serving(root) as (address, _):
        page = visit(address)
        expect(page.locator(".abm-ticks span")).to_have_text([ODD_NAME, "leaky", "sweep"])
        expect(page.locator(".abm-table td").nth(2)).to_have_text(f"{results.replicates['infections'].mean():.4g}")
        page.get_by_label("sweep", exact=True).check()
        page.get_by_label("sweep #1: seeding.interval = 9").check()
        page.get_by_label("Outcome").select_option("Attack rate of serotype 2")
        means = sweep.summary.query("outcome == 'attack_rate_2'")["mean"]
        expect(page.locator(".abm-table td:nth-child(3)")).to_contain_text([f"{mean:.4g}" for mean in means])
        expect(page.locator("[data-chart]")).to_have_count(5)
        page.get_by_label("leaky").check()
        expect(page.get_by_role("alert")).to_contain_text("leads out of the folder")
        page.close()


def test_results_opens_every_kind_of_folder(visit, cli, tmp_path):
    pytest.importorskip("sklearn")
    few = SMALL.replace({"replicates": 4})
    comparison = runs.compare(few, {ODD_NAME: few.replace({"transmission.to_host": 0.05})}, out="all/comparison")
    (tmp_path / "all" / "comparison" / "comparison.png").unlink()
    cases = pd.DataFrame(
        {"date": pd.date_range("2020-01-05", periods=8, freq="7D"), "cases": [1, 4, 9, 20, 8, 3, 1, 0]}
    )
    fit = runs.fit(
        SMALL, cases, {"transmission.to_host": (0.1, 0.6)}, simulations=200, samples=20, workers=1, out="all/fit"
    )
    runs.sweep(
        few, {"transmission.to_host": (0, 1), "space.host_fraction": (0.3, 0.7)}, design="lhs", samples=8, out="all/lhs"
    )
    assert cli("ode", "SIRS", "equilibrium", "--out", "all/ode").status == 0
    assert cli("study", "bassanezi", "--out", "all/study").status == 0
    with serving(tmp_path / "all") as (address, _):
        page = visit(address)
        for name in ("fit", "lhs", "ode", "study"):
            page.get_by_label(name, exact=True).check()
            expect(page.get_by_text(f"{name}: ").first).to_be_visible()
        for figure in ("comparison", "fit", "eigenvalues", "solutions"):
            assert page.get_by_alt_text(f"Figure: {figure}").evaluate("img => img.decode().then(() => img.width)") > 300
        shares = page.locator("table", has=page.get_by_text(ODD_NAME)).first.locator("td:nth-child(4)")
        expect(shares).to_have_text([f"{share:.1%}" for share in comparison.table["share_averted"]])
        expect(page.get_by_role("row", name="transmission.to_host").last).to_contain_text(
            f"{fit.intervals['median'][0]:.4g}"
        )
        doubts = [*comparison.doubts, *fit.doubts]
        expect(page.get_by_text("Doubt: ")).to_have_text([f"Doubt: {doubt}" for doubt in doubts])
        expect(page.get_by_text("lhs: the keys by their influence")).to_be_visible()
        expect(page.get_by_role("alert")).to_have_count(0)
        page.close()


@pytest.mark.parametrize("header", [{"Origin": "http://other.invalid"}, {"Host": "other.invalid"}], ids=json.dumps)
def test_the_server_is_local_and_answers_only_its_own_pages(address, page, header):
    assert address.startswith("http://127.0.0.1:")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert direct.open(address).status == 200
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(urllib.request.Request(address, headers=header))


def test_the_example_for_solara_viz_steps_a_subclass(visit, tmp_path):
    example = re.search(r"```python\n(# app.py.*?)```", (ROOT / "docs" / "browser.md").read_text(), re.DOTALL)[1]
    (tmp_path / "app.py").write_text(example)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "solara", "run", "app.py", "--host=127.0.0.1", f"--port={port}"]
    env = os.environ | {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false", "SOLARA_ASSETS_CDN": "offline:"}
    with subprocess.Popen(
        [*command, "--production", "--no-check-version", "--no-open"], cwd=tmp_path, env=env
    ) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            page = visit(f"http://127.0.0.1:{port}")
            curve = page.locator(".abm-curve").first
            for clicks in (["Step", "Step"], ["Reset", "Step"]):
                for name in clicks:
                    page.get_by_role("button", name=name).click()
                    page.wait_for_timeout(500)
                expect(curve).to_have_attribute("d", re.compile(f"^[^L]*(L[^L]*){{{clicks.count('Step')}}}$"))
            expect(page.get_by_alt_text("Map of the agents")).to_be_visible()
            page.close()
        finally:
            server.kill()


def test_a_page_that_is_left_with_a_frame_on_its_way_logs_no_error(page):
    seek(page, 3)
    page.evaluate("() => { window.held = []; window.requestAnimationFrame = (draw) => held.push(draw); }")
    press(page, "Step")
    page.wait_for_function("document.querySelector('[data-day]').innerText == 4 && held.length", polling=50)
    page.evaluate("() => { dispatchEvent(new Event('beforeunload')); held.forEach((draw) => draw(0)); }")
