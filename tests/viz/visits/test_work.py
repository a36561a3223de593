"""The commands that a visit starts, and what is made of their output."""

import subprocess
import sys
import time
from dataclasses import replace
from datetime import date

import pytest
import typer.main

import abm
from abm.storage import read_fit
from runs.cli.commands import app
from tests.support import ROOT
from tests.viz.uploads import CASES, OFFERED, SURVEY, given, upload
from viz.visits import Future, Visit, Work, fit_work, range_for, report_work, serosurvey_work, unknowns_of

FIT = Work("fit", {}, ["of some scenario"])


def parsed(work):
    """Return the values that the command's function would get."""
    name, *words = work.words
    return typer.main.get_command(app).commands[name].make_context(name, words).params


def fit_of(visit):
    return fit_work(given(visit), given(visit).scenario())


def future_of(visit):
    return Future(read_fit(ROOT / "tests/stored/format-1/compare-over-a-fit/fit"), given(visit))


def wait_for(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    raise TimeoutError


def test_each_answer_reaches_the_command_as_it_was_typed_and_makes_it_other_work(visit):
    upload(visit, "cases", "--force", CASES)
    upload(visit, "serosurvey", "survey.csv", SURVEY)
    with pytest.raises(abm.InputError, match="needs a model with ages"):
        fit_of(visit)
    visit.answer({"start": "endemic-city"})
    answers = {
        "cases.column": ("--out=/a b", "column", "--out=/a b"),
        "cases.date_column": ("onset", "date_column", "onset"),
        "cases.first": (date(2024, 1, 14), "first", "2024-01-14"),
        "cases.year": (2024, "year", 2024),
        "serosurvey.sheet": ("2019", "serosurvey_sheet", "2019"),
        "serosurvey.date": (date(2024, 3, 1), "serosurvey_date", "2024-03-01"),
        "serosurvey.specificity": (0.9, "specificity", 0.9),
        "fit.delay": (12, "delay", "12.0"),
        "fit.samples": (50, "samples", 50),
        "fit.free": ({"start": [-30, -1e-5]}, "free", ("start=-30:-1e-05",)),
    }
    seen = {fit_of(visit).out}
    for name, (answer, argument, value) in answers.items():
        visit.answer({name: answer})
        found = parsed(fit_of(visit))[argument]
        assert (tuple(found) if argument == "free" else found) == value
        seen.add(fit_of(visit).out)
    visit.answer({"space.hosts": 99})
    seen.add(fit_of(visit).out)
    upload(visit, "serosurvey", "survey.csv", SURVEY.replace("12", "13"))
    seen.add(fit_of(visit).out)
    assert len(seen) == len(answers) + 3
    assert not parsed(fit_of(visit))["force"]
    assert str(parsed(serosurvey_work(given(visit)))["file"]) == visit.answers["file.serosurvey"]
    visit.answer({"report.question": "--force"})
    assert parsed(report_work(given(visit), FIT))["question"] == "--force"


@pytest.mark.parametrize("name", ["outbreak", "endemic-city", "thesis", "town", "qdenga-course"])
def test_each_unknown_on_offer_is_a_number_of_the_scenario_within_its_first_range(name):
    from runs.sweeps import allowed_near, scenario_at

    scenario = abm.Scenario.load(name)
    unknowns = unknowns_of(scenario).keys() - {"reporting", "start", "noise", "drift"}
    assert "seeding.imports" in unknowns
    assert not unknowns & {"days", "seed", "space.hosts", "transmission.serotypes"}
    for key in unknowns:
        low, high = range_for(scenario, key)
        assert low < high
        scenario_at(scenario, {key: allowed_near(scenario, key, (low + high) / 2)})


def test_options_go_on_from_the_fit_with_what_holds_for_all(visit):
    fitted = read_fit(ROOT / "tests/stored/format-1/compare-over-a-fit/fit").scenario
    for _ in range(2):
        visit.answer({"compare.options": future_of(visit).with_another("Vaccination")})
    later = [{"kind": "vector_control", "day": 50, "coverage": 0.2, "cost": 3}]
    visit.answer({"compare.options": future_of(visit).with_changed(1, name="-a=b", interventions=later)})
    visit.answer({"compare.years": 2, "compare.burden.case_cost": [5, 50]})
    future = future_of(visit)
    work = future.work(FIT)
    expected = fitted.replace({"days": fitted.days + 730, "burden.case_cost": [5, 50], "interventions": later})
    assert work.scenarios[1] == expected
    assert [other.rpartition("=")[0] for other in parsed(work)["others"]] == ["Vaccination", "-a=b"]
    assert (parsed(work)["baseline"], parsed(work)["count_from"]) == (FIT.out, str(future.first_date))
    for name in ("Vaccination", "baseline", "", "a\0"):
        with pytest.raises(abm.InputError, match="name"):
            future.with_changed(1, name=name)


def test_the_strain_is_that_of_the_options_with_a_release_and_of_no_other(visit):
    town = abm.Scenario.load("town").replace({"space.hosts": 40, "start_date": "2024-01-07", "days": 70})
    fit = replace(read_fit(ROOT / "tests/stored/format-1/compare-over-a-fit/fit"), scenario=town)
    for name in ("Spraying", "Release"):
        visit.answer({"compare.options": Future(fit, given(visit)).with_another(name)})
    visit.answer({"compare.wolbachia.blocking": 0.5})
    assert [each.wolbachia.blocking for each in Future(fit, given(visit)).work(FIT).scenarios] == [0.7, 0.5]
    visit.answer({"compare.count_from": date(2030, 1, 1)})
    with pytest.raises(abm.InputError, match="Count from is 2030-01-01, but the runs go from 2024-01-07 to 2025-03-17"):
        Future(fit, given(visit)).work(FIT)


def start(visit, script, work=FIT):
    visit.start(work, [sys.executable, "-c", f"import sys, time; say = sys.stderr.write; {script}"])


def test_progress_is_read_from_the_command_and_cancel_ends_it_and_frees_the_visit(visit):
    upload(visit, "cases", "cases.csv", CASES)
    start(visit, r"say('Fitting: 7%\nNote: 99%\nFitting: 42%, about 3 s left\n'); time.sleep(99)")
    wait_for(lambda: visit.outcome_of(FIT).percent)
    assert (visit.outcome_of(FIT).percent, visit.outcome_of(FIT).news) == (42, "Fitting: 42%, about 3 s left")
    for refused in (lambda: start(visit, ""), lambda: upload(visit, "cases", "other.csv", CASES)):
        with pytest.raises(abm.InputError, match="fit still runs"):
            refused()
    visit.command.cancel()
    assert visit.outcome_of(FIT).was_stopped
    assert Visit(visit.folder).outcome_of(FIT).was_stopped
    upload(visit, "cases", "other.csv", CASES)


@pytest.mark.parametrize(
    ("script", "error"),
    [(r"say('Note: a\nError: one\ntwo\n'); sys.exit(2)", "one\ntwo"), ("1 / 0", "ZeroDivisionError: division by zero")],
)
def test_a_command_that_fails_says_why_and_has_no_result(visit, script, error):
    start(visit, script)
    wait_for(lambda: not visit.command.is_running)
    assert error in visit.outcome_of(FIT).error
    assert not visit.outcome_of(FIT).is_done


def test_there_is_a_way_back_to_the_last_fit_which_keeps_the_later_answers(visit):
    upload(visit, "cases", "cases.csv", CASES)
    work = fit_of(visit)
    start(visit, "", work)
    visit.command.cancel()
    assert abm.Scenario.load(visit.folder / work.arguments[0]) == OFFERED["outbreak"]
    visit.answer({"compare.years": 3})
    assert visit.way_back_to("fit") is None
    visit.answer({"space.hosts": 99})
    assert visit.way_back_to("fit") == {"file.cases": visit.answers["file.cases"], "compare.years": 3}
    upload(visit, "cases", "other.csv", CASES)
    assert visit.way_back_to("fit") is None


@pytest.mark.slow
def test_a_command_ends_with_the_app(visit):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as server:
        work = Work("run", {"set": ["replicates=100000", "days=100000"]}, ["endemic-city"])
        visit.start(work, [sys.executable, "-m", "runs.cli.for_the_app", str(server.pid)])
        wait_for(lambda: visit.outcome_of(work).news != "Starting")
        assert visit.command.is_running
        server.kill()
    wait_for(lambda: not visit.command.is_running)
