import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("arguments", "printed", "table"),
    [
        ("SIS --window 10", "I    0.261577", "solution"),
        ("MultiSerotype --window 300", "Iv2", "solution"),
        ("two-strain equilibrium --set phi=0.7", "unstable", "equilibrium"),
        ("TwoStrain extrema --set phi=1.5 --window 61.03", "10 maxima", "extrema"),
        ("Haemorrhagic orbit", "0.277808", "multipliers"),
        ("SIRC lyapunov --set epsilon=0.07 --set beta0=1200", "-0.354", "lyapunov"),
        ("TwoStrain diagram --vary phi=0.1:0.3:0.1", "3 values of phi", "diagram"),
        ("SIRC regimes --vary epsilon=0.07,0.25 --vary beta0=100,600", "periodic", "regimes"),
        ("TwoStrain hopf --vary phi=0.05:0.2 --transient 100", "phi = 0.1132861", "bifurcation"),
        ("SIRC branch --set beta0=400 --vary epsilon=0:0.02", "Tangent bifurcation at epsilon = 0.01613", "branch"),
        ("SIRC curve --kind tangent --vary epsilon=0:0.01 --vary beta=300:400 --set beta0=350", "324.4666", "curve"),
        ("SIRC attractors --set epsilon=0.25 --set beta0=400 --starts 3", "3 0.0911471", "attractors"),
    ],
)
def test_each_analysis_prints_its_answer_and_writes_a_table_and_a_figure(arguments, printed, table, cli, tmp_path):
    assert printed in cli("ode", *arguments.split(), "--out", "out").out
    assert len(pd.read_csv(tmp_path / "out" / f"{table}.csv"))
    assert list((tmp_path / "out").glob("*.png"))


def test_models_and_parameters_are_listed(cli):
    assert "HostVector" in cli("ode").out
    assert "loss of cross-immunity" in cli("ode", "TwoStrain", "parameters").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("TwoStrian", "Did you mean TwoStrain?"),
        ("SIS --set beta=-1", "beta is -1"),
        ("SIS --initial X=1", "unknown class X"),
        ("SIS diagram", "takes 1 --vary"),
        ("SIS diagram --vary beta=2:1:0.1", "never reaches"),
        ("SIS equilibrium --set beta=0.01", "no endemic equilibrium"),
        ("SIRC curve --vary epsilon=0:1 --vary beta0=1:900", "needs --kind"),
        ("SIRC orbit --period 2", "orbit takes no --period"),
        ("SIRC attractors --initial I=0.1", "attractors takes no --initial"),
        ("SIRC attractors --starts 0", "--starts is 0"),
        ("SIRC branch --vary epsilon=0:0.1 --period 2", "No cycle of period 2"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, cli):
    outcome = cli("ode", *arguments.split())
    assert (outcome.status, message in outcome.err) == (2, True)
