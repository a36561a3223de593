"""What typer does for the commands."""

import subprocess
import sys
from importlib.metadata import version

import pytest

from runs.cli import app


def test_the_version_is_printed(cli):
    assert cli("--version") == (0, f"dengue-abm {version('dengue-abm')}\n", "")


@pytest.mark.parametrize("name", [command.callback.__name__ for command in app.registered_commands])
def test_each_command_is_listed_and_has_help(name, cli):
    assert f"\n  {name} " in cli("--help").out
    outcome = cli(name, "--help")
    assert (outcome.status, outcome.out.startswith("Usage:")) == (0, True)


@pytest.mark.parametrize("name", ["run", "sweep", "fit", "compare", "inspect"])
def test_a_missing_argument_is_named(name, cli):
    outcome = cli(name)
    assert (outcome.status, "Missing argument" in outcome.err) == (2, True)


def loaded_by(code, modules, folder):
    script = f"import sys; {code}; print(*sorted({modules} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()[-1].split()


@pytest.mark.parametrize("argument", ["--help", "presets", "keys", "study"])
def test_help_and_lists_load_no_heavy_library(argument, tmp_path):
    code = f"from runs.cli import app; app([{argument!r}], standalone_mode=False)"
    assert loaded_by(code, {"numba", "pandas", "matplotlib", "mesa", "solara"}, tmp_path) == []


def test_help_loads_not_even_what_a_scenario_needs(tmp_path):
    code = "from runs.cli import app; app(['--help'], standalone_mode=False)"
    assert loaded_by(code, {"numpy", "pydantic"}, tmp_path) == []


def test_the_code_of_run_and_compare_loads_neither_figures_nor_a_solver(tmp_path):
    code = "from runs import compare; from runs.actions import run_to_folder"
    assert loaded_by(code, {"numba", "matplotlib", "mesa", "ode_reference"}, tmp_path) == ["numba"]


def test_a_sweep_without_a_figure_loads_no_matplotlib(tmp_path):
    code = "import abm, runs; runs.sweep(abm.Scenario(days=1), {'space.size': [3]}, workers=1)"
    assert loaded_by(code, {"numba", "matplotlib", "mesa"}, tmp_path) == ["numba"]


def test_without_the_extra_fit_says_what_to_install(tmp_path):
    (tmp_path / "cases.csv").write_text("date,cases\n" + "".join(f"2020-0{month}-01,9\n" for month in range(1, 7)))
    script = "import sys; sys.modules['sklearn'] = None; from runs.cli import main; main()"
    command = [sys.executable, "-c", script, "fit", "host-vector", "cases.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, '".[fit]"' in done.stderr) == (2, True)
