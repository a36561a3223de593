"""The SIRC study against an independent program. Even its quick form follows every curve."""

import numpy as np
import pandas as pd
import pytest

from abm.storage import Report
from ode_reference.analysis import flip_coefficient
from runs.studies import sirc
from runs.studies.sirc_curves import stable_cycles
from tests.ode_reference.normal_forms import FLIP, NormalForm, at
from tests.ode_reference.sirc_reference import SIRC, assert_is_the_known_curve


@pytest.mark.parametrize("b", [-0.5, 0.7])
def test_a_flip_has_the_cubic_coefficient_of_its_normal_form(b):
    """Over one season u becomes -(u + b u^3)."""
    assert flip_coefficient(NormalForm(form=FLIP, b=b, season=0.3), at(0), 1) == pytest.approx(-b, rel=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::abm.errors.InputWarning")
def test_the_study_has_the_independent_curves_cycles_and_verdicts(tmp_path, monkeypatch):
    curves = []
    figure = sirc.curves_figure
    monkeypatch.setattr(sirc, "curves_figure", lambda found, census: curves.extend(found) or figure(found, census))
    sirc.study(Report(tmp_path), quick=True)
    assert len(list(tmp_path.glob("*.png"))) == 4

    table = pd.read_csv(tmp_path / "bifurcation_curves.csv")
    for known in SIRC["curves"]:
        kind, period, name = known["name"].split("-", 2)
        rows = table[
            (table["kind"] == kind) & (table["period"] == int(period)) & (table["name"] == name.replace("-", " "))
        ]
        assert_is_the_known_curve(rows, known)

    for point in SIRC["coexistence"]:
        counts = stable_cycles(curves, np.array([point["epsilon"]]), np.array([point["beta0"]]))
        periods = [attractor["period"] for attractor in point["attractors"]]
        assert counts.iloc[0].tolist() == [periods.count(period) for period in (1, 2, 3)]
    assert stable_cycles(curves, np.linspace(0, 0.45, 300), np.linspace(126, 1999, 300)).min().tolist() == [0, 0, 0]
    cycles = pd.read_csv(tmp_path / "stable_cycles.csv")
    assert (cycles.filter(like="found_").to_numpy() <= cycles.filter(like="period_").to_numpy()).all()
    assert cycles["found_1"].sum() > 10

    statements = pd.read_csv(tmp_path / "statements.csv")
    assert statements["holds"].tolist() == [*["yes"] * 5, *["in part"] * 2, "yes", *["in part"] * 3, "no"]
    for flips in ("0.138387, 0.141368, 0.142000", "0.120197, 0.135709, 0.138125"):
        assert flips in statements.loc[5, "we_find"]
