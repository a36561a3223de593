"""What the Results view makes of a folder."""

import shutil

import pandas as pd
import solara

import abm
import runs
from abm.storage import writing_report
from tests.seeded_scenarios import STORED
from tests.support import SMALL, Acting
from tests.towns import VILLAGE
from viz.app import reports
from viz.app.library import Library
from viz.app.results import Comparison, _open

SHORT = SMALL.replace({"days": 9})


def opened_in(folder):
    return _open(Library(folder), [folder.name], {}, lambda share: None)


def rows_shown(opened):
    page, context = solara.render(Comparison(opened), handle_error=False)

    def rows_below(widget):
        return getattr(widget, "rows", []) + [
            row for each in getattr(widget, "children", []) for row in rows_below(each)
        ]

    rows = rows_below(page)
    context.close()
    return rows


def test_a_serosurvey_has_its_estimate_and_its_figure_and_follows_no_link_out(tmp_path):
    folder = shutil.copytree(STORED / "format-4" / "serosurvey", tmp_path / "survey")
    report = opened_in(folder).reports["survey"]
    assert "is 0.044 a year (95% interval 0.033 to 0.0583)" in report.parts[1]
    assert report.parts[0].rows[-1] == ["30+", "50", "44", "88.0%", "82.8%"]
    assert list(report.figures) == ["serosurvey"]
    (folder / "bands.csv").rename(tmp_path / "bands.csv")
    (folder / "bands.csv").symlink_to(tmp_path / "bands.csv")
    assert "leads out of the folder" in opened_in(folder).faults[0]


def test_a_check_that_fails_is_shown_however_far_down_it_is(tmp_path):
    with writing_report(tmp_path, "validation", {"validate": True}, force=False) as output:
        output.table("validation", pd.DataFrame({"check": range(90), "passed": [True] * 89 + [False]}))
    verdict, failed = opened_in(tmp_path).reports[tmp_path.name].parts
    assert verdict == "89 of 90 checks pass."
    assert failed.rows == [["89", "False"]]


def test_a_folder_that_was_overwritten_has_nothing_of_the_earlier_work_but_keeps_a_users_files(tmp_path):
    for study in ("first", "second"):
        with writing_report(tmp_path, "study", {"study": study}, force=True) as output:
            output.table(study, pd.DataFrame({"a": [1]}))
        (tmp_path / f"my notes on the {study}.csv").write_text("a\n1")
    names = [table.title.partition(".csv")[0] for table in opened_in(tmp_path).reports[tmp_path.name].tables]
    assert names == ["my notes on the first", "my notes on the second", "second"]


def test_a_sweep_tells_of_its_failed_points_and_tabulates_keys_that_are_no_numbers(tmp_path, recwarn):
    rules = [[], [Acting(lambda today: 1 / 0)]]
    sweep = runs.sweep(SHORT, {"space.seed": [None, 3], "interventions": rules}, out=tmp_path, workers=1)
    opened = opened_in(tmp_path)
    assert opened.faults == [f"2 points of {tmp_path.name} failed, the first with: {sweep.points['error'][1]}"]
    assert "space.seed = not given" in opened.offered[0]
    unset, fixed = sweep.summary.query("outcome == 'infections'")["mean"]
    assert [row[:3] for row in rows_shown(opened)[-2:]] == [
        ["not given", "[]", f"{unset:g}"],
        ["3", "[]", f"{fixed:g}"],
    ]


def test_the_one_replicate_of_a_model_has_its_districts_whatever_its_number(tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "_drawn", lambda figure: "")
    abm.FastDengueModel(VILLAGE, replicate=5_000_000).results().save(tmp_path)
    assert list(opened_in(tmp_path).reports[tmp_path.name].figures) == ["places", "districts"]


def test_a_branched_run_is_said_to_be_one(tmp_path):
    model = abm.FastDengueModel(abm.Scenario(days=4, space={"size": 5}), replicate=0)
    model.step()
    branch = abm.FastDengueModel(model.checkpoint(), **{"transmission.to_host": 0.5})
    for name, each in {"plain": model, "branched": branch}.items():
        each.run_model()
        each.results().save(tmp_path / name)
    (note,) = _open(Library(tmp_path), ["plain", "branched"], {}, lambda share: None).notes
    assert note.startswith("branched: ")
