import json
import signal
import subprocess
import time

import pytest

import abm
from tests.support import COMMAND, assert_same_results

QUICK = ["--set", "replicates=3", "--set", "space.size=15", "--set", "days=200"]


def test_run_prints_a_summary_and_leaves_a_folder_that_runs_again(cli, tmp_path):
    outcome = cli("run", "thesis", *QUICK, "--set", "transmission.to_host=[0.1, 0.2, 0.3, 0.4]")
    folder = tmp_path / "results" / "thesis"
    results = abm.Results.load(folder)
    assert f"{results.replicates['attack_rate_2'].mean():.1%}" in outcome.out
    assert {"infectious", "recovered", "final_states", "map"} <= {path.stem for path in folder.glob("*.png")}
    assert cli("run", folder / "scenario.toml", "--out", "again", "--no-figures").status == 0
    assert_same_results(abm.Results.load("again"), results)
    assert not list((tmp_path / "again").glob("*.png"))


@pytest.mark.parametrize("setting", ["space.host_fraction=0", "days=0", "space.size=1", "space.neighbours=4"])
def test_degenerate_runs_still_draw(setting, cli):
    assert cli("run", "thesis", *QUICK, "--set", setting).status == 0


def test_the_default_folder_never_replaces_another_run(cli):
    folders = [cli("run", "thesis", *QUICK, "--set", f"seed={s}", "--no-figures").out.split()[-1] for s in (1, 2, 1)]
    assert folders == ["results/thesis", "results/thesis-2", "results/thesis"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["thesis", "--set", "seeding.intervall=3"], "Did you mean seeding.interval?"),
        (["thesis", "--set", "space.host_fraction=nan"], "from 0 to 1"),
        (["thesis", "--set", "transmission.to_host=[0.1,"], "not a valid TOML value"),
        (["thesis", "--set", "days"], "KEY=VALUE"),
        (["thessis"], "Did you mean thesis?"),
        (["missing.toml"], "There is no file missing.toml"),
        (["thesis", "--engine", "fast"], '"numba" or "mesa"'),
        (["thesis", "--workers", "0"], "workers is 0"),
        (["thesis", "--out", "file/out"], "a file is in the way"),
        (["thesis", "--out", "."], "--force"),
        (["thesis", "--set", "space.size=40000", "--engine", "mesa"], "GB of memory"),
    ],
)
def test_bad_input_gets_one_message_and_status_2_before_any_work(arguments, message, cli, tmp_path):
    (tmp_path / "file").touch()
    outcome = cli("run", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert outcome.err.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_printed_preset_is_a_scenario_file(cli, tmp_path):
    assert "Ribeiro" in cli("presets").out
    (tmp_path / "mine.toml").write_text(cli("presets", "thesis").out)
    assert abm.Scenario.load("mine.toml") == abm.Scenario.load("thesis")


@pytest.mark.parametrize("engine", ["numba", "mesa"])
def test_ctrl_c_leaves_no_folder_that_looks_complete(engine, tmp_path):
    arguments = ["run", "thesis", "--set", "space.size=201", "--set", "replicates=5000", "--engine", engine]
    process = subprocess.Popen([*COMMAND, *arguments, "--out", tmp_path], stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (tmp_path / "scenario.toml").exists():
        time.sleep(0.05)
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert json.loads((tmp_path / "run.json").read_text())["complete"] is False
