"""From a case file to a report in Chromium, with no terminal."""

import io
import re
import zipfile
from datetime import date

import pandas as pd
import psutil
import pytest

import abm
import runs
from runs.benchmarks.browser import serving
from tests.viz.app.pages import ODD_NAME, control, download, enter, expect, press
from tests.viz.uploads import CASES, EDGES, SURVEY, TWO_TOWNS

pytestmark = pytest.mark.slow
_DRAGGED = """(text) => {
    const dragged = new DataTransfer();
    dragged.items.add(new File([text], "survey.csv"));
    return dragged;
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    with serving(folder) as (address, process):
        yield address, psutil.Process(process), folder


@pytest.fixture
def page(visit, server):
    page = visit(server[0])
    press(page, "Your data")
    return page


def give(page, slot, name, content):
    content = content.encode() if isinstance(content, str) else content
    with page.expect_file_chooser() as chooser:
        in_sight(page, f"[data-slot={slot}] button").press("Enter")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def in_sight(page, selector):
    return page.locator(f"{selector} >> visible=true")


def tables_of(page, *names):
    with zipfile.ZipFile(download(page, "Tables and figures (ZIP)")) as archive:
        folder = archive.namelist()[0].partition("/")[0]
        return [pd.read_csv(io.BytesIO(archive.read(f"{folder}/{name}.csv"))) for name in names]


def test_from_an_ambiguous_file_to_a_report_with_the_numbers_that_python_gives(page, server, tmp_path):
    give(page, "cases", "casos.csv", TWO_TOWNS.encode("cp1252"))
    expect(in_sight(page, "[role=alert]")).to_contain_text("could be any of confirmed cases, suspected cases")
    control(page, "cases.column").select_option("confirmed cases")
    control(page, "cases.where.town").select_option("Norte")
    expect(page.locator(".abm-cases .abm-lines")).to_contain_text("As cases: confirmed cases, 440 in all")
    press(page, "2 Model")
    enter(page, "space.hosts", "2000")
    enter(page, "space.vectors", "2000")
    press(page, "3 Fit")
    enter(page, "fit.free.space.contacts.1", "4")
    enter(page, "fit.samples", "20")

    enter(page, "fit.simulations", "1000000")
    press(page, "Fit the model")
    expect(page.locator(".abm-running")).to_contain_text(re.compile(r"Fitting: \d+%"), timeout=90_000)
    (command,) = server[1].children()
    page.reload()
    expect(page.locator(".abm-running")).to_contain_text("Fitting")
    assert server[1].children() == [command]
    started = [command, *command.children(recursive=True)]
    press(page, "Cancel")
    expect(page.get_by_text("It was stopped before its end")).to_be_visible()
    _, alive = psutil.wait_procs(started, timeout=20)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []

    enter(page, "fit.simulations", "300")
    press(page, "Fit the model")
    expect(page.locator(".abm-fit img")).to_be_visible(timeout=120_000)
    (intervals,) = tables_of(page, "intervals")
    enter(page, "fit.samples", "21")
    expect(page.locator(".abm-fit img")).to_have_count(0)
    press(page, "Back to the settings of the last time")
    expect(control(page, "fit.samples")).to_have_value("20")

    press(page, "4 Options")
    page.locator(".abm-offers").get_by_role("button", name="Vaccination").click()
    enter(page, "name", ODD_NAME)
    enter(page, "interventions.0.coverage", "0,7")
    press(page, "Compare the options")
    expect(page.locator(".abm-compare [role=alert]")).to_contain_text('the field in which "0,7" was refused')
    enter(page, "interventions.0.coverage", "0.7")
    page.locator(".abm-option").get_by_text("More", exact=True).click()
    enter(page, "interventions.0.cost", "20")
    first = date.fromisoformat(control(page, "interventions.0.day").input_value())
    enter(page, "interventions.0.day", "2025-01-01")
    enter(page, "compare.years", "0")
    expect(page.get_by_label("Vaccination: first day")).to_have_value("2025-01-01")
    enter(page, "interventions.0.day", str(first))
    expect(page.locator(".abm-option [role=alert]")).to_have_count(0)
    enter(page, "compare.years", "1")
    press(page, "Compare the options")
    expect(page.locator(".abm-compare img").first).to_be_visible(timeout=120_000)
    comparison, costs = tables_of(page, "comparison", "cost_effectiveness")

    press(page, "5 Report")
    enter(page, "report.question", "Should Norte vaccinate?")
    press(page, "Write the report")
    expect(page.get_by_role("button", name="Download the report")).to_be_visible(timeout=90_000)
    page.reload()
    report = download(page, "Download the report").read_text(encoding="utf-8")
    assert "<h1>Should Norte vaccinate?</h1>" in report
    assert "&lt;img src=x" in report
    assert str(server[2]) not in report

    (tmp_path / "cases.csv").write_text(CASES)
    town = abm.Scenario.load("outbreak").replace({"space.hosts": 2000, "space.vectors": 2000})
    fit = runs.fit(town, tmp_path / "cases.csv", {"space.contacts": (0.6, 4)}, simulations=300, samples=20)
    campaign = {"kind": "vaccination", "day": first, "coverage": 0.7, "cost": 20}
    option = fit.scenario.replace({"days": fit.scenario.days + 365, "interventions": [campaign]})
    expected = runs.compare(fit, option, count_from=first)
    assert intervals["median"].tolist() == pytest.approx(fit.intervals["median"].tolist())
    assert comparison["averted"].tolist() == pytest.approx(expected.table["averted"].tolist())
    assert costs["added_cost"].tolist() == pytest.approx(expected.cost_effectiveness["added_cost"].tolist())
    assert comparison["averted"][0] > 100


def test_bad_files_are_refused_with_their_cause_and_a_good_one_then_takes_their_place(page, server, tmp_path):
    give(page, "scenario", "big.toml", b"#" * (2**20 + 1))
    expect(in_sight(page, ".abm-side > * [role=alert]")).to_contain_text("the limit is 1 MB")
    give(page, "cases", "cases.csv", CASES.replace(",88", ",<b>many</b>"))
    expect(page.locator(".abm-cases [role=alert]")).to_contain_text('line 9 has "<b>many</b>", which is no number')
    press(page, "3 Fit")
    expect(page.locator(".abm-fit")).to_contain_text("First settle these under Files: Cases")
    expect(page.get_by_role("button", name="Fit the model")).to_be_disabled()

    press(page, "1 Files")
    in_three_pieces = "date,cases\n2024-01-07,1\n" + (" " * 99 + "\n") * 50_000 + "2024-01-14,2\n"
    give(page, "cases", "few.csv", in_three_pieces)
    expect(page.locator(".abm-cases")).to_contain_text("3 in all")
    press(page, "3 Fit")
    press(page, "Fit the model")
    expect(page.locator(".abm-fit [role=alert]")).to_have_text(
        "A fit needs 5 counts and 10 cases, but there are 2 and 3."
    )

    press(page, "1 Files")
    (secret := tmp_path / "secret.csv").write_text(EDGES)
    give(page, "scenario", "mine.toml", f'space.kind = "graph"\nspace.file = "{secret}"')
    expect(in_sight(page, ".abm-column [role=alert]")).to_contain_text('upload that one too, under "Network"')
    page.get_by_text("A network, a raster or a town").click()
    give(page, "network", "secret.csv", EDGES + "40,41\n")
    expect(page.locator(".abm-network")).to_contain_text("32 nodes")
    press(page, "2 Model")
    press(page, "Watch it in Simulate")
    for _ in range(2):
        expect(in_sight(page, ".abm-simulate .abm-guide")).to_contain_text("One run of your own scenario")
        expect(in_sight(page, ".abm-simulate .abm-guide")).to_contain_text("32 ")
        expect(page).to_have_url(re.compile("scenario=file-"))
        page.reload()


def test_a_link_opens_a_visit_in_no_other_browser_and_a_deleted_one_leaves_nothing(page, visit, browser, server):
    dragged = page.evaluate_handle(_DRAGGED, SURVEY)
    page.locator("[data-slot=serosurvey]").dispatch_event("drop", {"dataTransfer": dragged})
    expect(page.locator(".abm-file")).to_contain_text("162 positive of 400 tested")
    press(page, "Estimate the force of infection")
    expect(page.locator(".abm-work.abm-serosurvey img")).to_be_visible()
    (folder,) = server[2].glob(f".visits/*/{re.search('visit=([^&]+)', page.url)[1]}")
    with browser.new_context() as other:
        stranger = other.new_page()
        stranger.goto(page.url)
        expect(stranger.get_by_role("alert")).to_contain_text("belongs to another browser")
        expect(stranger.locator("[data-slot=serosurvey]")).to_contain_text("Choose a file")
    second_tab = visit(server[0], page.url.removeprefix(server[0]))
    expect(second_tab.locator(".abm-file")).to_be_visible()
    press(page, "Delete this visit")
    press(page, "Delete")
    expect(page.locator("[data-slot=serosurvey]")).to_contain_text("Choose a file")
    expect(second_tab.get_by_role("alert")).to_contain_text("has been deleted")
    assert not folder.exists()

    press(page, "2 Model")
    page.get_by_label("Start from").select_option("endemic-city")
    page.get_by_text("Immunity at the start").click()
    enter(page, "initial_force", "0.04")
    expect(page.locator(".abm-model")).to_contain_text("takes the place of the scenario's initial")
    enter(page, "initial_force", "")
    expect(control(page, "initial.0.share")).to_have_value("0.65")
