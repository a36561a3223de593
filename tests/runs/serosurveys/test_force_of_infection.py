"""The force of infection from a serosurvey, against closed forms, SciPy and simulated surveys."""

from math import inf, log

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import viz
from abm import InputError, InputWarning
from runs import force_of_infection
from runs.serosurveys import goodness
from runs.serosurveys.likelihood import Likelihood
from tests.support import assert_binomial, lines_of, shared_data

DROP = stats.chi2(1).ppf(0.95) / 2
YEARS = np.arange(1.0, 16)


def survey(start, end, tested, positive):
    return pd.DataFrame({"age_from": start, "age_to": end, "tested": tested, "positive": positive})


def at_ages(shares, tested=1000):
    return survey(YEARS, YEARS, tested, np.rint(tested * shares))


@pytest.mark.parametrize(("sensitivity", "specificity"), [(1, 1), (0.9, 0.95)])
def test_one_age_gives_the_closed_form(sensitivity, specificity):
    result = force_of_infection(survey([10], 10, 200, 120), sensitivity=sensitivity, specificity=specificity)
    infected = (0.6 + specificity - 1) / (sensitivity + specificity - 1)
    assert result.force == pytest.approx(-log(1 - infected) / 10)
    assert result.bands["fitted"].item() == pytest.approx(0.6)


def test_the_peak_and_the_interval_are_those_of_integrals_over_the_bands():
    bands = survey([0, 2, 10, 30], [2, 10, 30, inf], [40, 50, 60, 70], [4, 11, 35, 60])

    def log_likelihood(force):
        spreads = [stats.uniform(0, 2), stats.uniform(2, 8), stats.uniform(10, 20), stats.triang(0, 30, 60)]
        infected = [
            integrate.fixed_quad(lambda age, own=own: own.pdf(age) * -np.expm1(-force * age), *own.support(), n=20)[0]
            for own in spreads
        ]
        return stats.binom.logpmf(bands["positive"], bands["tested"], 0.02 + 0.93 * np.array(infected)).sum()

    result = force_of_infection(bands, sensitivity=0.95, specificity=0.98)
    peak = optimize.minimize_scalar(lambda force: -log_likelihood(force), bounds=(0.01, 0.1), options={"xatol": 1e-7})
    assert result.force == pytest.approx(peak.x, rel=1e-4)
    assert result.low < result.force < result.high
    assert [-peak.fun - log_likelihood(end) for end in (result.low, result.high)] == pytest.approx([DROP, DROP])


def test_none_or_all_positive_give_the_force_at_which_that_has_a_chance_of_5_percent():
    none = force_of_infection(survey([5, 10], [5, 10], 20, 0))
    assert (none.force, none.low, none.high) == (0, 0, pytest.approx(-log(0.05) / 300))
    every = force_of_infection(survey([5], 5, 20, 20))
    assert (every.force, every.low, every.high) == (inf, pytest.approx(-log(1 - 0.05 ** (1 / 20)) / 5), inf)
    assert "at least" in repr(every)
    assert "no upper limit" in every.doubts[0]


def test_in_small_cells_the_interval_covers_and_the_test_of_fit_keeps_its_level(monkeypatch):
    monkeypatch.setattr(goodness, "SURVEYS", 199)
    chances = 0.03 + 0.92 * -np.expm1(-0.15 * YEARS)
    covered = doubted = 0
    for positive in np.random.default_rng(1).binomial(4, chances, (200, len(YEARS))):
        likelihood = Likelihood(survey(YEARS, YEARS, 4, positive), 0.95, 0.97)
        estimate = likelihood.estimate()
        covered += estimate.low <= 0.15 <= estimate.high
        doubted += goodness.goodness_of_fit(likelihood, estimate).p_value <= 0.05
    assert_binomial(covered, 200, 0.95)
    assert_binomial(doubted, 200, 0.05)


@pytest.mark.parametrize(
    ("bands", "test", "doubt"),
    [
        (at_ages(-np.expm1(-0.02 * YEARS**2)), {}, "The young are below the curve and the old above"),
        (at_ages(-np.expm1(-0.3 * YEARS**0.5)), {}, "The young are above the curve and the old below"),
        (at_ages(-np.expm1(-0.1 * YEARS) + 0.1 * (YEARS == 6)), {}, "scatter about the curve, most at the age 6 "),
        (at_ages(-np.expm1(-0.3 * YEARS)), {"sensitivity": 0.9}, "more sensitive than stated"),
        (at_ages(-np.expm1(-0.01 * YEARS)), {"specificity": 0.9}, "more specific than stated"),
        (survey([0, 20], [20, inf], 2000, [350, 1140]), {}, "rests on the ages within wide bands"),
    ],
)
def test_a_doubt_says_what_is_wrong(bands, test, doubt):
    with pytest.warns(InputWarning) as warned:
        result = force_of_infection(bands, **test)
    assert doubt in " ".join(result.doubts)
    assert [str(warning.message).partition(": ")[2] for warning in warned] == result.doubts


def test_a_list_of_exact_ages_is_fitted_and_drawn_by_year():
    generator = np.random.default_rng(2)
    ages = generator.uniform(1, 20.9, 2000).round(2)
    result = force_of_infection(pd.DataFrame({"age": ages, "positive": generator.exponential(10, 2000) < ages}))
    assert result.low < 0.1 < result.high
    assert result.doubts == []
    assert "2,000 people" in repr(result)
    assert "<table>" in result._repr_html_()
    panel = viz.plot(result).axes[0]
    assert len(lines_of(panel)["Data, with 95% intervals"]) == 20
    along, fitted = panel.lines[0].get_data()
    np.testing.assert_allclose(fitted, 1 - np.exp(-result.force * along), atol=1e-12)


@pytest.mark.parametrize(
    "test", [{"sensitivity": 95}, {"specificity": "high"}, {"sensitivity": 0.5, "specificity": 0.5}]
)
def test_an_impossible_test_is_refused(test):
    with pytest.raises(InputError, match="must"):
        force_of_infection(at_ages(0.5), **test)


@pytest.mark.parametrize(
    ("name", "where", "force"),
    [
        ("iquitos_serosurvey_morrison2010.csv", None, 0.1524),
        ("yogyakarta_seropositivity.csv", None, 0.1949),
        ("serosurveys_indonesia.csv", "name=*", 0.1399),
    ],
)
def test_public_surveys_give_what_the_centres_of_their_bands_give(name, where, force):
    assert force_of_infection(shared_data(name), where=where).force == pytest.approx(force, rel=0.01)


def test_the_command_prints_the_force_and_writes_tables_that_read_back(cli, tmp_path):
    (tmp_path / "survey.csv").write_text("age,tested,positive\n1-4,40,10\n5-9,30,16\n10+,20,19")
    outcome = cli("serosurvey", "survey.csv", "--no-figures", "--out", "out")
    written = pd.read_csv(tmp_path / "out" / "force.csv")["force"].item()
    printed = " ".join(outcome.out.split())
    assert f"is {written:.3g} a year" in printed
    assert f"a quarter of this, {written / 4:.3g}" in printed
    assert force_of_infection(tmp_path / "out" / "bands.csv").force == pytest.approx(written)
    assert "--force" in cli("serosurvey", "survey.csv", "--sensitivity", 0.9, "--out", "out").err
