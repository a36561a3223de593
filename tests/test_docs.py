"""The docs are kept true: their examples run, their links lead somewhere, and the key table is current."""

import itertools
import re
import runpy
import shlex

import numpy as np
import pytest
from scipy import stats

import abm
from tests import api_page
from tests.support import ROOT, slow_if

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "docs").glob("*.ipynb"))
RULES = ROOT / "docs" / "rules.md"
TUTORIAL = ROOT / "docs" / "decision.md"


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_examples(page, folder):
    (folder / "example.py").write_text("\n".join(examples(page)))
    return runpy.run_path(str(folder / "example.py"), run_name="__main__")


@pytest.mark.parametrize(
    "page",
    [slow_if(page.name == "fitting.md", page) for page in PAGES if examples(page) and page not in (RULES, TUTORIAL)],
    ids=lambda page: page.name,
)
def test_the_python_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_examples(page, tmp_path)


@pytest.mark.slow
def test_the_tutorial_leads_from_the_data_to_a_report_on_three_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = run_examples(TUTORIAL, tmp_path)
    comparison = found["comparison"]
    total = found["weekly"].to_numpy().sum()
    assert comparison.histories["reported_cases"].mean() == pytest.approx(total, rel=0.05)
    assert comparison.by_year["year"].max() == 10
    page = (tmp_path / "results" / "options" / "report.html").read_text()
    for row in found["cases"].itertuples():
        assert row.averted_low > 0
        assert f"{row.scenario}: {row.averted:,.0f} (" in page
    assert comparison.cost_effectiveness["cost_per_daly"].notna().sum() == 3


def test_the_examples_of_rules_agree_with_theory(tmp_path):
    found = run_examples(RULES, tmp_path)

    bounds = [0, 1, 2, 4, 8, 16, np.inf]
    expected = np.diff(stats.nbinom(0.2, 0.2 / 2.2).cdf(np.subtract(bounds, 1))) * 4000
    assert stats.chisquare(np.histogram(found["offspring"], bounds)[0], expected).pvalue > 1e-4

    passes = 1 - 0.5**3
    further = stats.geom(1 - passes * 0.55)  # The size of an outbreak past its seed, if it gets that far.
    variance = passes * further.moment(2) - (passes * further.mean()) ** 2
    assert abs(found["size"] - 1 - passes * further.mean()) < 4 * np.sqrt(variance / 3000)

    means_of_50_days = found["weekly"].to_numpy()[:600].reshape(-1, 50).mean(axis=1)
    assert abs(means_of_50_days.mean() - 500) < 4 * stats.sem(means_of_50_days) < 25


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md", *NOTEBOOKS], ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in [*PAGES[1:], *NOTEBOOKS] if f"(docs/{page.name})" not in readme] == []


def test_the_table_of_keys_is_what_the_declarations_give(cli):
    """To renew it, paste the output of `dengue-abm keys --markdown`."""
    assert cli("keys", "--markdown").out in (ROOT / "docs" / "scenarios.md").read_text()


def test_the_api_page_is_what_the_code_gives():
    """To renew it, run `python -m tests.api_page`. A name may be added, and none may go."""
    assert api_page.text() == api_page.PAGE.read_text()


@pytest.mark.parametrize("page", [page for page in PAGES if "```toml" in page.read_text()], ids=lambda page: page.name)
def test_scenario_files_load(page, tmp_path):
    (tmp_path / "weather.csv").write_text("date,t\n2005-01-01,25\n2009-01-01,27")
    for text in re.findall(r"^```toml\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        (tmp_path / "example.toml").write_text(text)
        assert (
            abm.simulate(abm.Scenario.load(tmp_path / "example.toml").replace({"replicates": 2}))
            .replicates["infections"]
            .sum()
            > 0
        )


def commands(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    lines = "".join(blocks).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("dengue-abm")]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run_in_order(page, cli, tmp_path):
    """Those that serve until stopped, need a cluster or only measure have tests of their own."""
    if page.name == "fitting.md":
        exec(examples(page)[0], {})
    for words in commands(page):
        if words[0] not in ("browse", "bench") and "--scheduler" not in words:
            outcome = cli(*itertools.takewhile(">".__ne__, words))
            assert outcome.status == 0, outcome.err
            if ">" in words:
                (tmp_path / words[-1]).write_text(outcome.out)
