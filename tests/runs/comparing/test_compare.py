import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.running import pairs
from tests.support import SMALL, certain, measures_by_site

BASE = SMALL.replace({"space.size": 20, "replicates": 30})
VACCINE = BASE.replace({"interventions": [{"kind": "vaccination", "day": 15, "coverage": 0.5}]})


def test_the_table_is_a_paired_t_test_of_what_simulate_gives():
    row = runs.compare(BASE, VACCINE).table.query("group == 'everyone' and outcome == 'symptomatic_cases'").iloc[0]
    other = abm.simulate(VACCINE)
    before, after = abm.simulate(BASE).replicates["symptomatic_cases"], other.replicates["symptomatic_cases"]
    assert (row.averted_low, row.averted_high) == pytest.approx(stats.ttest_rel(before, after).confidence_interval())
    assert row.share_averted == pytest.approx(1 - after.sum() / before.sum())
    assert row.per_dose == pytest.approx((before - after).sum() / other.vaccinated["doses"].sum())
    assert row.paired_variance < row.unpaired_variance


def test_the_baselines_groups_are_the_same_hosts_without_the_vaccine():
    found = runs.compare(BASE, VACCINE).replicates.pivot(
        index="replicate", columns="group", values="baseline_infections"
    )
    later = abm.simulate(BASE.replace({"record.tree": True})).tree.query("day > 15")
    assert found["seropositive"].sum() > 100
    for replicate, infections in later.groupby("replicate"):
        model = abm.FastDengueModel(VACCINE, replicate=replicate, days=15)
        model.run_model()
        groups = measures_by_site(model)["dose"]["group"][infections["site"]]
        assert found.loc[replicate, ["seronegative", "seropositive"]].tolist() == [sum(groups == 1), sum(groups == 2)]


def test_both_engines_give_the_same_comparison():
    few = [scenario.replace({"replicates": 2}) for scenario in (BASE, VACCINE)]
    pd.testing.assert_frame_equal(runs.compare(*few, engine="mesa", workers=1).table, runs.compare(*few).table)


def test_the_command_takes_files_that_build_on_the_baseline(cli, tmp_path):
    BASE.save("base.toml")
    (tmp_path / "spray.toml").write_text(
        'base = "base.toml"\n[[interventions]]\nkind = "vector_control"\nday = 9\ncoverage = 1'
    )
    outcome = cli("compare", "base.toml", "spray.toml", "--set", "replicates=5", "--out", "out")
    assert "Means over 5 pairs" in outcome.out
    assert (pd.read_csv("out/comparison.csv")["averted"] > 0).all()
    assert (tmp_path / "out" / "comparison.png").exists()
    assert "cannot be paired with the baseline: its days is 60" in cli("compare", "thesis", "spray.toml").err
    (tmp_path / "loop.toml").write_text('base = "loop.toml"')
    assert "circle" in cli("run", "loop.toml").err


def test_scenarios_that_differ_in_their_seeding_can_be_paired():
    keys = {"transmission.to_host": 0, "seeding.place": "random", "replicates": 2}
    three, one = (certain(**keys, **{"seeding.count": count}) for count in (3, 1))
    table = runs.compare(three, {"one": one}).table
    assert table.query("group == 'everyone' and outcome == 'infections'")["averted"].item() == 2


def with_interventions(*entries):
    return BASE.replace({"replicates": 4, "interventions": list(entries)})


DOSE = {"kind": "vaccination", "day": 15, "coverage": 0.5}
SPRAY = {"kind": "vector_control", "day": 10, "coverage": 0.5}


@pytest.mark.parametrize(
    ("shared", "others", "baseline_runs"),
    [
        ([], [[DOSE], [SPRAY]], 1),
        ([], [[SPRAY], [DOSE], [DOSE | {"against_infection": 0.3, "duration": 9}]], 1),
        ([SPRAY], [[], [DOSE, SPRAY]], 1),
        ([], [[DOSE], [DOSE | {"coverage": 0.2}], [SPRAY]], 2),
        # The placebo takes the first name, so the shared dose reaches other hosts than in the plain baseline.
        ([DOSE], [[DOSE | {"coverage": 0.2}, DOSE], [SPRAY]], 2),
    ],
)
def test_the_baseline_runs_once_for_each_choice_of_hosts_and_each_row_is_as_if_alone(
    shared, others, baseline_runs, monkeypatch
):
    baseline = with_interventions(*shared)
    named = {f"other {number}": with_interventions(*entries) for number, entries in enumerate(others)}
    alone = pd.concat([runs.compare(baseline, {name: other}).table for name, other in named.items()], ignore_index=True)
    started = []
    real = pairs.run_tasks
    monkeypatch.setattr(pairs, "run_tasks", lambda *given, **more: started.append(given) or real(*given, **more))
    pd.testing.assert_frame_equal(runs.compare(baseline, named).table, alone)
    assert len(started) == len(others) + baseline_runs
