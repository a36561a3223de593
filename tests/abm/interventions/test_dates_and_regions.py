"""Interventions on dates, and at named nodes."""

from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import abm
import runs
from tests.support import SMALL, Acting, measures_by_site, stepped

DATED = SMALL.replace({"start_date": "2020-02-20", "replicates": 3})
SPRAY = {"kind": "vector_control", "coverage": 0.4, "every": 3, "duration": 2}


def plan(scenario, *entries):
    return scenario.replace({"interventions": entries})


@pytest.mark.parametrize("spelled", [date, lambda *parts: str(date(*parts)), pd.Timestamp])
def test_dates_give_the_run_of_their_days_and_stay_dates_in_a_file(spelled, tmp_path):
    dated = plan(DATED, SPRAY | {"day": spelled(2020, 3, 1), "until": spelled(2020, 3, 13)})
    assert abm.simulate(dated).series.equals(abm.simulate(plan(DATED, SPRAY | {"day": 10, "until": 22})).series)
    dated.save(tmp_path / "dated.toml")
    later = abm.Scenario.load(tmp_path / "dated.toml").replace({"start_date": "2020-02-25"})
    assert abm.simulate(later).series.equals(abm.simulate(plan(DATED, SPRAY | {"day": 5, "until": 17})).series)


def test_your_own_intervention_may_give_dates():
    tell = Acting(
        lambda today: today.record("day", 1), [3, pd.Timestamp("2020-03-01"), np.datetime64("2020-03-08", "ns")]
    )
    assert abm.simulate(plan(DATED, tell)).recorded["day"].unique().tolist() == [3, 10, 17]
    with pytest.raises(abm.InputError, match="Acting has the date 2020-03-01, so the scenario needs a start_date"):
        abm.simulate(plan(SMALL, tell))


def test_a_branch_and_a_comparison_take_a_date_for_its_day():
    dose = {"kind": "vaccination", "coverage": 0.5}
    past = stepped(abm.FastDengueModel(plan(DATED, dose | {"day": 4}), replicate=0), 10).checkpoint()
    abm.FastDengueModel(past, interventions=[dose | {"day": "2020-02-24"}, SPRAY | {"day": "2020-03-02"}])
    with pytest.raises(abm.InputError, match="after day 10"):
        abm.FastDengueModel(past, interventions=[dose | {"day": 4}, SPRAY | {"day": "2020-03-01"}])
    others = {"date": plan(DATED, dose | {"day": "2020-02-24"}), "day": plan(DATED, dose | {"day": 4})}
    table = runs.compare(DATED.replace({"start_date": None}), others, workers=1).table.set_index("scenario")
    assert len(table.loc["date"]) == 10
    np.testing.assert_array_equal(table.loc["date", "averted"], table.loc["day", "averted"])


@pytest.mark.parametrize(
    ("scenario", "keys", "words"),
    [
        (SMALL, {"day": "2020-03-01"}, "needs a start_date"),
        (SMALL, {"day": 1, "until": "2020-03-01"}, "needs a start_date"),
        (DATED, {"day": "2020-02-19"}, "before the start_date, 2020-02-20"),
        (DATED, {"day": "2020-04-21"}, "the run ends on 2020-04-20"),
        (DATED, {"day": 11, "until": "2020-03-01"}, "before its day"),
        (DATED, {"day": "01/03/2020"}, "a date such as"),
        (SMALL, {"day": 1, "region": {"nodes": ["a"]}}, "no named nodes"),
        (SMALL, {"day": 1, "region": {"sites": [144]}}, "no site 144"),
        (SMALL, {"day": 1, "region": {"sites": []}}, "one or more"),
        (SMALL, {"day": 1, "region": {"rows": [0, 1]}}, "both the keys rows and columns"),
        (SMALL, {"day": 1, "region": {"rows": [0, 1], "columns": [0, 1], "sites": [3]}}, "two entries"),
    ],
)
def test_a_date_or_a_region_that_does_not_fit_is_refused(scenario, keys, words):
    with pytest.raises(abm.InputError, match=words):
        plan(scenario, SPRAY | keys)


@pytest.mark.parametrize("model_class", [abm.FastDengueModel, abm.DengueModel])
@pytest.mark.parametrize("keys", [{}, {"ages": [0, 9]}], ids=["campaign", "by age"])
def test_a_region_names_nodes_by_their_labels(model_class, keys, tmp_path):
    graph = nx.grid_2d_graph(5, 5)
    region = {"nodes": [(4, 1), (0, 2)], "sites": [9]}
    scenario = abm.Scenario(days=1, space={"graph": graph}, transmission={"route": "direct"}, host={"lifespan": 900})
    plan(scenario, {"kind": "vaccination", "day": 0, "coverage": 1, "region": region, **keys}).save(tmp_path / "s.toml")
    model = model_class(tmp_path / "s.toml", replicate=0)
    dosed = model.agent_states()["node"][measures_by_site(model)["dose"]["group"] > 0]
    assert dosed.tolist() == ["(0, 2)", "(1, 4)", "(4, 1)"]
