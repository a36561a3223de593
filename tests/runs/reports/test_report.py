"""The page to hand over."""

import base64
import re
import shlex
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import abm
import runs
from abm.storage import read_fit
from tests.fits import fit_with, weekly_cases
from tests.support import ROOT, SMALL, Acting
from tests.towns import VILLAGE

STORED = ROOT / "tests" / "stored"
HOSTILE = "-<script>alert('x=1')</script> & <img src=\"http://localhost/\"> $a$ $(id)"
TAGS = {"html", "head", "meta", "title", "link", "style", "body", "h1", "h2", "p", "section", "footer", "ul", "li"}
TAGS |= {"figure", "img", "figcaption", "div", "table", "caption", "thead", "tbody", "tr", "th", "td", "pre"}
FEW = SMALL.replace({"replicates": 3})
DOSES = {"kind": "vaccination", "day": 5, "coverage": 0.5, "cost": 3}


class Read(HTMLParser):
    """Keeps the texts of a page by their tag, and fails on anything that could run or load."""

    def __init__(self, path):
        super().__init__()
        self.texts = {tag: [] for tag in TAGS}
        self.images = 0
        self._tag = "html"
        self.feed(Path(path).read_text(encoding="utf-8"))
        assert not any(word in self.texts["style"][0] for word in ("url(", "@import"))

    def handle_starttag(self, tag, attributes):
        assert tag in TAGS
        self._tag = tag
        for name, value in attributes:
            assert not name.startswith("on")
            assert name not in ("src", "href") or value.startswith("data:")
            if name == "src":
                assert base64.b64decode(value.partition(",")[2]).startswith(b"\x89PNG")
                self.images += 1

    def handle_data(self, text):
        if text.strip():
            self.texts[self._tag].append(text)


def repeated(cli, monkeypatch, folder):
    """Run the command of a folder's report in that folder, after it was moved, and return where it wrote."""
    moved = Path(folder).rename("handed over").resolve()
    (command,) = Read(moved / "report.html").texts["pre"]
    monkeypatch.chdir(moved)
    _, name, *words = shlex.split(command)
    outcome = cli(name, "--no-figures", *words)
    assert outcome.status == 0, outcome.err
    return moved / "again"


def assert_same_files(again, *names):
    for name in names:
        assert (again / name).read_text() == (again.parent / name).read_text()


def test_a_run_has_its_numbers_its_assumptions_and_a_command_that_repeats_it(cli, monkeypatch):
    results = abm.simulate(FEW.replace({"interventions": [DOSES], "seed": 7}))
    results.save("run")
    assert "run/report.html" in cli("report", "run").out
    page = Read("run/report.html")
    assert page.texts["h2"] == ["Results", "Figures", "Doubts", "Assumptions", "To repeat it"]
    assert {f"{results.replicates['infections'].mean():.4g}", "transmission.to_host", "0.4"} <= set(page.texts["td"])
    assert "Vaccination" in page.texts["caption"]
    assert any("research model" in text for text in page.texts["p"])
    assert page.images == 3
    assert_same_files(repeated(cli, monkeypatch, "run"), "replicates.csv")


def test_users_text_stays_text_in_a_comparison_and_its_command(cli, monkeypatch):
    town = VILLAGE.replace({"replicates": 2, "space.districts": 2})
    option = town.replace({"interventions": [DOSES], "burden": {"currency": "<b>$", "case_cost": 9}})
    comparison = runs.compare(town, {HOSTILE: option, "NA": town}, count_from=2, outbreak_threshold=3, out="compared")
    page = Read(runs.report("compared", question=HOSTILE))
    assert page.texts["h1"] == page.texts["title"] == [HOSTILE]
    assert {HOSTILE, "NA", '"<b>$"'} <= set(page.texts["td"])
    assert {"In short", "Health and money", "By district", "The options"} <= set(page.texts["h2"])
    assert f"{comparison.cost_effectiveness['dalys_averted'][1]:.4g}" in page.texts["td"]
    assert_same_files(repeated(cli, monkeypatch, "compared"), "comparison.csv", "outbreaks.csv", "best_buy.csv")


def test_a_comparison_over_a_fit_has_the_fit_and_repeats_without_its_folder(cli, monkeypatch):
    given = FEW.replace({"space.size": 101, "space.kind": "mixed", "space.hosts": 300, "space.vectors": 300})
    cases = weekly_cases(given.replace({"start_date": "2024-01-07", "days": 62}), 0.5)
    fit = fit_with(given, cases, delay=2, reporting=0.5, start=[-2, 0, 1], space__contacts=[6, 5.5, 6.5])
    fit.doubts.append("=It is <made> up.")
    runs.compare(fit, fit.scenario.replace({"interventions": [DOSES], "days": 80}), out="compared")
    page = Read(runs.report("compared"))
    assert "The fit" in page.texts["h2"]
    assert "Of the fit: =It is <made> up." in page.texts["li"]
    assert "fitted between 5.5 and 6.5" in page.texts["td"]
    assert_same_files(repeated(cli, monkeypatch, "compared"), "comparison.csv", "histories.csv")
    Path("weather.csv").write_text("date,factor\n2023-01-01,1.1\n2025-01-01,1.1")
    changes = ["disease.severe=[0.5, 0.5, 0.5]", "burden.case_cost=7", "forcing.file=weather.csv", "replicates=3"]
    flags = [word for change in changes for word in ("--set", change)]
    outcome = cli("compare", "fit", "scenario-1.toml", *flags, "--no-figures", "--out", "changed")
    assert "baseline changes forcing.file, disease.severe from day 0 on" in outcome.err
    runs.report("changed")
    assert_same_files(repeated(cli, monkeypatch, "changed"), "comparison.csv")


@pytest.mark.parametrize(
    "options",
    [
        {"vary": {"seed": range(1, 5, 2), "host.latent": iter([1, {"distribution": "exponential", "mean": 1 / 0.3}])}},
        {"vary": {"transmission.to_host": (0.1, 0.5)}, "design": "lhs", "samples": 5, "summaries_only": True},
    ],
    ids=["grid", "lhs"],
)
def test_a_sweep_has_a_command_that_gives_its_points(options, cli, monkeypatch):
    runs.sweep(FEW, **options, out="sweep", workers=1)
    assert Read(runs.report("sweep")).images == 2
    assert_same_files(repeated(cli, monkeypatch, "sweep"), "points.csv", "summary.csv")


@pytest.mark.slow
def test_a_fit_is_repeated_from_the_evidence_that_it_keeps(cli, monkeypatch):
    city = abm.Scenario.load("endemic-city").replace(
        {"space": {"hosts": 1500, "vectors": 1500}, "initial_force": 0.01, "start_date": "2020-01-05", "days": 300}
    )
    tree = abm.simulate(city.replace({"record.tree": True, "seeding.imports": 0.3})).tree.query("symptomatic")
    onset = pd.Timestamp("2020-01-05") + pd.to_timedelta(tree["day"], "D")
    patients = pd.DataFrame({"onset": onset, "serotype": tree["serotype"], "age": tree["site"] % 80, "name": "Ana"})
    patients["cases"] = 1
    survey = pd.DataFrame({"age": ["0-9", "10-29", "30+"], "tested": 50, "positive": [9, 25, 44]})
    delay = {"distribution": "exponential", "mean": 4}
    options = {"serosurvey": survey, "serosurvey_date": "2020-03-01", "delay": delay, "simulations": 300, "samples": 20}
    runs.fit(city, patients, {"seeding.imports": (0.1, 0.5)}, **options, out="fit", workers=1)
    assert {"typed", "ages", "survey"} <= set(read_fit(Path("fit")).internals.evidence)
    assert "Ana" not in Path("fit/evidence.json").read_text()
    runs.report("fit")
    assert "no option for reading" in cli("fit", "fit/given.toml", "fit/evidence.json", "--first", "2020").err
    assert "other serotypes" in cli("fit", "outbreak", "fit/evidence.json").err
    assert_same_files(repeated(cli, monkeypatch, "fit"), "samples.csv", "predictive.csv")


@pytest.mark.parametrize(
    ("folder", "has_a_command"),
    [
        ("format-1/run", True),
        ("format-1/sweep", True),
        ("format-1/compare", True),
        ("format-1/fit", False),
        ("format-1/compare-over-a-fit", True),
        ("format-2/run", False),
    ],
)
def test_a_stored_folder_has_a_report(folder, has_a_command, tmp_path):
    page = Read(runs.report(STORED / folder, out=tmp_path / "new" / "page.html"))
    assert page.images
    assert bool(page.texts["pre"]) == has_a_command


def test_a_rule_in_python_is_named_and_no_command_is_claimed(tmp_path):
    abm.simulate(SMALL.replace({"interventions": [Acting(print, on=[])], "days": 3})).save(tmp_path)
    page = Read(runs.report(tmp_path))
    assert not page.texts["pre"]
    assert any(text.startswith("Acting was written in Python") for text in page.texts["p"])
    assert any("This is one run" in text for text in page.texts["li"])


def test_it_overwrites_only_a_report_and_a_new_result_takes_the_old_report_away(cli, tmp_path):
    abm.simulate(SMALL.replace({"days": 3})).save("run")
    (tmp_path / "mine.html").write_text("my own")
    assert "something other than a report" in cli("report", "run", "--out", "mine.html").err
    assert (tmp_path / "mine.html").read_text() == "my own"
    assert [cli("report", "run").status for _ in range(2)] == [0, 0]
    abm.simulate(SMALL.replace({"days": 4})).save("run", force=True)
    assert not (tmp_path / "run" / "report.html").exists()


def test_a_folder_that_has_no_report_says_why(cli, tmp_path):
    assert "is not the folder of a run" in cli("report", "nothing").err
    assert "which dengue-abm run makes a run of" in cli("report", STORED / "format-4" / "town-tables").err
    shutil.copytree(STORED / "format-1" / "compare", "broken")
    assert "is a folder" in cli("report", "broken", "--out", "broken").err
    (tmp_path / "broken" / "mean.csv").unlink()
    assert "mean.csv is missing or damaged" in cli("report", "broken").err
    manifest = tmp_path / "broken" / "report.json"
    manifest.write_text(manifest.read_text().replace('"compare"', '"validate"'))
    assert "holds the checks against theory" in cli("report", "broken").err
    manifest.write_text(manifest.read_text().replace("true", "false"))
    assert "did not finish" in cli("report", "broken").err


def test_the_defaults_that_only_an_option_uses_are_among_its_assumptions(tmp_path):
    town = abm.Scenario.load("town").replace({"space.hosts": 40, "days": 3, "replicates": 1})
    release = town.replace({"interventions": [{"kind": "release", "day": 0, "coverage": 1}]})
    runs.compare(town, release, out=tmp_path)
    assert re.search(r"wolbachia\.blocking</td><td[^>]*>0\.7<", runs.report(tmp_path).read_text(encoding="utf-8"))
