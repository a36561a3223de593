"""What typer does for the commands."""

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
