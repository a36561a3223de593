import numpy as np
import pandas as pd
import pytest

import abm
from runs.studies import qdenga
from tests.support import assert_binomial, shared_data


def test_the_published_counts_are_those_of_the_public_file():
    rows = pd.read_csv(shared_data("qdenga_cases.csv")).query("age == 'all' and serostatus != 'both'")
    rows["serostatus"] = rows["serostatus"].map({"SN": "seronegative", "SP": "seropositive"})
    rows["year"] = np.ceil(rows["month"] / 12).astype(int)
    cases = rows.pivot_table("Y", ["serostatus", "year"], ["trial", "serotype"], aggfunc="sum")
    columns = [("V", "all"), ("P", "all"), *(("P", f"D{serotype}") for serotype in qdenga.SEROTYPES)]
    assert (
        cases[columns].to_numpy().tolist() == qdenga.TRIAL.drop(columns=["vaccinated", "given_placebo"]).values.tolist()
    )
    at_risk = rows.query("serotype == 'all'").pivot_table("N", ["serostatus", "year"], "trial", aggfunc="max")
    assert at_risk[["V", "P"]].to_numpy().tolist() == qdenga.TRIAL[["vaccinated", "given_placebo"]].values.tolist()


def test_the_simulated_trial_finds_what_the_half_life_leaves_in_each_year():
    """Imports alone infect, and evenly over time. Nobody is immune for long enough to bend that."""
    city = abm.Scenario.load("qdenga-course").replace(
        {
            "space": {"hosts": 150_000, "vectors": 10},
            "transmission.to_host": 0,
            "initial": [],
            "seeding.imports": 15,
            "disease.symptomatic": [1, 1, 1],
            "host.cross_immunity": 20,
            "interventions.0.against_disease": [0.9, 0.6, 0.3, 0],
            "interventions.0.half_life": 730,
        }
    )
    cases = qdenga.simulated_cases(city, first_dose=0).groupby(["year", "serotype"]).sum()
    for year, middle in {1: 198, 3: 913, 5: 1551}.items():
        for serotype, efficacy in {1: 0.9, 4: 0}.items():
            placebo, vaccine = cases.loc[year, serotype]
            assert placebo > 300
            assert_binomial(vaccine, placebo, 1 - efficacy * 2 ** (-middle / 730))


def test_weighting_gives_each_serotype_the_share_that_it_had_in_the_trial():
    labels = [["seronegative", "seropositive"], range(1, 6), qdenga.SEROTYPES, [0]]
    index = pd.MultiIndex.from_product(labels, names=["serostatus", "year", "serotype", "replicate"])
    cases = pd.DataFrame({"placebo": [10, 20, 30, 40] * 10, "vaccine": [10, 0, 30, 40] * 10}, index)
    first = qdenga.efficacies(cases).iloc[0]
    assert first[["published", "same_serotypes", "simulated"]].tolist() == pytest.approx(
        [1 - (20 / 3531) / (39 / 1726), 22 / 39, 0.2]
    )


def test_the_study_writes_its_table_and_figure(cli, tmp_path):
    assert "75% (57% to 85%)" in cli("study", "qdenga", "--quick", "--out", "out").out
    assert len(pd.read_csv("out/efficacy.csv")) == 10
    assert (tmp_path / "out" / "qdenga.png").exists()
