"""What scenarios and results look like in a notebook and in a terminal."""

import re
from html.parser import HTMLParser

import pytest

import abm
import runs
from abm.display import percent, rounded
from runs.cli.printing import print_table
from tests.support import SMALL, Acting, made_up_fit

ODD = "<img src=x onerror=alert(1)>\x1b[2J&amp;"
FEW = SMALL.replace({"replicates": 3})


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def odd_scenario(tmp_path):
    return FEW.replace({"interventions": [type(ODD, (Acting,), {})(lambda today: None)]})


def odd_sweep(tmp_path):
    return runs.sweep(FEW, {"space.size": [4, 5]}, out=tmp_path / ODD)


def odd_results(tmp_path):
    results = abm.simulate(SMALL)
    results.scenario = SMALL.replace({"this_run": {"altered": [ODD]}})
    return results


THINGS = {
    "Scenario": odd_scenario,
    "Results": odd_results,
    "Sweep": odd_sweep,
    "Comparison": lambda tmp_path: runs.compare(FEW, {ODD: FEW.replace({"transmission.to_host": 0.1})}),
    "Fit": lambda tmp_path: made_up_fit([ODD]),
}


@pytest.mark.parametrize("name", THINGS)
def test_each_is_short_and_a_users_text_stays_text(name, tmp_path):
    thing = THINGS[name](tmp_path)
    assert re.fullmatch(f"<{name}[ -\uffff]{{20,310}}>", repr(thing))
    page = Page(thing._repr_html_())
    assert page.tags == {"div", "strong", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert len(" ".join(page.texts)) < 1200
    assert "\x1b" not in " ".join(page.texts)
    assert any("<img src=x onerror=alert(1)>" in text and "&amp;" in text for text in [*page.texts, repr(thing)])


def test_the_tables_hold_the_numbers():
    results = abm.simulate(FEW)
    assert f"{results.replicates['attack_rate_2'].mean():.1%}" in Page(results._repr_html_()).texts
    assert {"seeding.interval", "6", "days"} <= set(Page(FEW._repr_html_()).texts)
    assert "The 90% band holds 5 of the 9 counts." in Page(made_up_fit()._repr_html_()).texts


def test_what_rounds_to_zero_has_no_sign():
    assert (percent(-1e-9), percent(-0.001), rounded(-0.0), percent(float("nan"))) == ("0.0%", "-0.1%", "0", "-")


@pytest.mark.parametrize("columns", [30, 50, 80])
def test_a_table_fits_the_terminal_and_no_word_is_broken(columns, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(columns))
    rows = [["transmission.to_host", "vaccinated while seronegative", "1,234 (-1,200 to 3,456) symptomatic cases"]] * 2
    print_table(["Key", "Group", "Averted (95% interval)"], rows)
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= columns
    assert set(" ".join(rows[0]).split()) <= set(out.split())


def test_a_comparison_that_averts_nothing_prints_whole_words_and_no_negative_zero(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    FEW.save("few.toml")
    vaccine = {"kind": "vaccination", "day": 9, "coverage": 0.5, "against_infection": 0, "against_disease": 0.5}
    FEW.replace({"interventions": [vaccine]}).save("vaccine.toml")
    out = cli("compare", "few.toml", "vaccine.toml", "--no-figures").out
    assert {"seronegative", "Symptomatic", "0.0%"} <= set(out.split())
    assert "-0.0%" not in out
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize("kind", [abm.DengueModel, abm.FastDengueModel])
def test_a_model_says_where_it_is(kind):
    model = kind(FEW, replicate=3, days=1200)
    model.step()
    assert repr(model) == f"<{kind.__name__}: replicate 3 on day 1 of 1,200>"


def test_an_interval_stays_on_one_line(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "40")
    print_table(["Outcome", "Averted"], [["Symptomatic cases", "40,032 (-23,622 to 103,686)"]], numbers_from=1)
    assert "(-23,622 to 103,686)" in capsys.readouterr().out
