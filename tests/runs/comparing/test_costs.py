"""DALYs and money, against cases that are worked out on paper."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.results.cost_effectiveness import best_buy_table, cost_effectiveness_table
from tests.support import Acting, kinds_of

# A year after the doses, all 1,000 hosts fall ill.
ALL_FALL_ILL = abm.Scenario(
    days=400,
    replicates=2,
    space={"kind": "mixed", "hosts": 1000, "vectors": 10},
    transmission={"serotypes": 1, "to_host": 0},
    disease={"symptomatic": [1, 1, 1], "severe": [1, 1, 1]},
    seeding={"days": 365, "fraction": 1},
)
DOSES = {"kind": "vaccination", "day": 0, "coverage": 1, "cost": 400}


def compared(*entries, base=ALL_FALL_ILL, count_from=0, **changes):
    return runs.compare(base, {"it": base.replace({"interventions": list(entries), **changes})}, count_from=count_from)


def of_everyone(comparison):
    return comparison.table.query("group == 'everyone'").set_index("outcome")


def test_the_defaults_give_the_case_of_the_manual():
    """The vaccine makes all 1,000 severe cases mild. Hosts have no ages, so a death loses 40 years.

    Illness: 1,000 × 0.545 × 14 / 365 = 20.904 years, or with the vaccine 1,000 × 0.545 × 4 / 365 = 5.973.
    Deaths: 3.8, and each loses (1 - 1.03^-40) / ln 1.03 = 23.460 years, which makes 89.147.
    A year later all counts for 1 / 1.03: 106.846 and 5.799 DALYs, and US$ 307,029 and 21,796 for the cases.
    """
    comparison = compared(DOSES | {"against_severe": 1})
    table = of_everyone(comparison)
    assert table.loc["deaths", ["baseline", "other"]].tolist() == pytest.approx([3.8, 0])
    assert table.loc["dalys", ["baseline", "other"]].tolist() == pytest.approx([106.846, 5.799], abs=1e-3)
    assert table.loc["cost", ["baseline", "other"]].tolist() == pytest.approx([307_029, 421_796], abs=1)
    row = comparison.cost_effectiveness.iloc[1]
    assert row.programme_cost == 400_000
    assert [row.cost_per_daly, row.cost_per_daly_low, row.cost_per_daly_high] == pytest.approx([1135.8] * 3, abs=0.1)
    best = comparison.best_buy.query("scenario == 'it'")
    assert (best["chance"] == (best["willingness_to_pay"] > 1135.8)).all()
    assert comparison.by_year.query("outcome == 'dalys'")["baseline"].tolist() == pytest.approx([106.846, 0], abs=1e-3)
    assert {"best_buy", "cost_plane"} <= set(kinds_of(comparison))


def test_each_key_of_the_burden_counts_and_holds_for_the_baseline_too():
    burden = {
        "disability_weights": [0.1, 0.2],
        "durations": [10, 73],
        "case_fatality": [0.001, 0.01],
        "case_cost": [5, 50],
    }
    burden |= {"life_expectancy": 25, "discount_rate": 0, "currency": "R$", "price_year": 2024}
    comparison = compared(DOSES | {"against_severe": 1}, burden=burden)
    table = of_everyone(comparison)
    assert table.loc["dalys", ["baseline", "other"]].tolist() == pytest.approx([40 + 250, 1000 / 365 + 25])
    assert table.loc["cost", ["baseline", "other"]].tolist() == pytest.approx([50_000, 405_000])
    assert "in R$ of 2024" in comparison._repr_html_()


def test_all_is_discounted_to_the_first_day_that_is_counted():
    late = DOSES | {"day": 292, "against_disease": 1}
    table = of_everyone(compared(late, count_from=219, burden={"discount_rate": 0.1}))
    assert table.loc["cost", ["baseline", "other"]].tolist() == pytest.approx([316_240 / 1.1**0.4, 400_000 / 1.1**0.2])


def test_a_death_loses_what_is_left_at_its_age():
    """Ages are even from 0 to 80, and 80 less the age is left, so 40 years on average."""
    aged = ALL_FALL_ILL.replace({"host.lifespan": 80 * 365, "space.hosts": 20_000, "replicates": 1})
    burden = {"durations": 0, "case_fatality": 1, "life_expectancy": list(range(80, -1, -10)), "discount_rate": 0}
    table = of_everyone(compared(DOSES | {"ages": [0, 39], "against_disease": 1}, base=aged, burden=burden))
    error = 80 / math.sqrt(12 * 20_000)
    assert table.loc["dalys", "baseline"] / 20_000 == pytest.approx(40, abs=4 * error)
    lost_by_the_vaccinated = table.loc["dalys", "averted"] / table.loc["deaths", "averted"]
    assert lost_by_the_vaccinated == pytest.approx(80 - 20.5, abs=4 * error)


def test_without_any_cost_there_is_no_word_of_one():
    comparison = compared(DOSES | {"cost": None}, burden={"discount_rate": 0.03, "case_fatality": 0.1})
    assert of_everyone(comparison).index.tolist() == ["infections", "symptomatic_cases", "severe_cases", "deaths"]
    assert comparison.cost_effectiveness.empty
    assert "DALY" not in comparison._repr_html_()


def test_what_your_own_rule_spends_is_a_cost_and_its_placebo_spends_nothing():
    row = compared(Acting(lambda today: today.spend(70), on=[0])).cost_effectiveness.iloc[1]
    assert (row.programme_cost, row.dominated_by) == (70, "baseline")


def test_an_intervention_without_a_cost_beside_one_with_is_said_to_be_free():
    with pytest.warns(abm.InputWarning, match="wolbachia has no cost"):
        compared(DOSES, {"kind": "wolbachia", "day": 0, "coverage": 1})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"burden.currency": "R$"}, r"default of burden.case_cost is in US\$ of 2017"),
        ({"burden.case_fatality": 0.1, "host.fatality": 0.1}, "decides the deaths"),
        ({"burden.durations": [1, 2, 3]}, "or a list of 2"),
        ({"burden.life_expectancy": []}, "life_expectancy is"),
        ({"burden.discount_rate": 3}, "from 0 to 1"),
    ],
)
def test_a_bad_burden_names_its_cause(changes, words):
    with pytest.raises(abm.InputError, match=words):
        ALL_FALL_ILL.replace(changes)


def test_a_case_cannot_count_for_more_in_one_scenario_nor_can_a_sweep_vary_that():
    one, other = (ALL_FALL_ILL.replace({"burden.case_cost": cost}) for cost in (1, 2))
    with pytest.raises(abm.InputError, match=r"is \[1, 1\] in baseline and \[2, 2\] in other"):
        runs.compare(one, other)
    with pytest.raises(abm.InputError, match="changes no epidemic"):
        runs.sweep(one, {"burden.case_cost": [1, 2]})


def test_the_defaults_that_a_saved_file_states_give_way(tmp_path):
    ALL_FALL_ILL.replace({"interventions": [DOSES]}).save(tmp_path / "saved.toml")
    comparison = runs.compare(tmp_path / "saved.toml", ALL_FALL_ILL.replace({"burden.case_cost": 0}))
    assert of_everyone(comparison).loc["cost", "baseline"] == 400_000


def pairs_of(**options):
    """Take the DALYs averted and the cost added in each pair of each option."""
    tables = [
        pd.DataFrame({"scenario": name, "baseline_dalys": np.atleast_1d(gains), "cost": costs}).rename_axis("replicate")
        for name, (gains, costs) in options.items()
    ]
    return pd.concat(tables).reset_index().assign(dalys=0, baseline_cost=0, programme_cost=0, baseline_programme_cost=0)


def test_an_option_is_dominated_by_one_that_gives_more_for_less_or_by_a_mix():
    options = pairs_of(a=(10, 100), b=(8, 150), c=(15, 300), twin=(15, 300), d=(30, 500), e=(31, 900), harm=(-1, 5))
    table = cost_effectiveness_table(options, over_a_fit=False).set_index("scenario")
    assert table.query("dominated")["dominated_by"].to_dict() == {
        "b": "a",
        "c": "a mix of a and d",
        "twin": "a mix of a and d",
        "harm": "baseline",
    }
    assert table["incremental_cost_per_daly"].dropna().to_dict() == {"a": 10, "d": 20, "e": 400}
    assert math.isnan(table.loc["harm", "cost_per_daly"])
    saving = cost_effectiveness_table(pairs_of(a=(10, -5)), over_a_fit=False)
    assert saving["dominated_by"].tolist() == ["a", ""]


def test_the_interval_of_replicates_has_the_prices_that_a_t_test_does_not_reject():
    rng = np.random.default_rng(0)
    gains = rng.normal(10, 6, 12)
    costs = 500 - 20 * gains + rng.normal(0, 30, 12)
    table = cost_effectiveness_table(pairs_of(sure=(gains, costs), unsure=(gains - 9, costs)), over_a_fit=False)
    sure, unsure = table[["cost_per_daly_low", "cost_per_daly_high"]].to_numpy()[1:]
    for price, own in [(sure[0], gains), (sure[1], gains), (unsure[0], gains - 9)]:
        assert stats.ttest_1samp(price * own - costs, 0).pvalue == pytest.approx(0.05)
    assert unsure[0] > 0
    assert unsure[1] == math.inf


def test_over_a_fit_it_is_that_of_the_pairs_and_one_that_averts_nothing_has_no_limit():
    gains = np.arange(1, 202.0)
    table = cost_effectiveness_table(pairs_of(sure=(gains, 1000), unsure=(gains - 10, 1000)), over_a_fit=True)
    ends = table[["cost_per_daly_low", "cost_per_daly_high"]].to_numpy()[1:].tolist()
    assert ends == [[1000 / 196, 1000 / 6], [1000 / 186, math.inf]]


def test_the_chance_of_the_best_buy_is_the_share_of_pairs_with_the_highest_net_benefit():
    gains = (np.arange(1000) + 0.5) / 100
    table = best_buy_table(pairs_of(it=(gains, 100), twin=(gains, 100)))
    chances = table.pivot(index="willingness_to_pay", columns="scenario", values="chance").iloc[1:]
    assert chances["baseline"].tolist() == pytest.approx(np.minimum(10 / chances.index, 1).tolist(), abs=1e-3)
    assert chances["it"].tolist() == pytest.approx(((1 - chances["baseline"]) / 2).tolist())
