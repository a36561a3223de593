"""Mesa's batch runner. CI runs these on both supported versions of Mesa."""

import gc

import mesa
import pandas as pd
import pytest

import abm
from tests.support import SMALL

pytestmark = [
    pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel]),
    pytest.mark.filterwarnings("ignore:The `iterations` keyword"),
]


def batch(model_class, parameters, **options):
    return pd.DataFrame(mesa.batch_run(model_class, parameters, display_progress=False, **options))


@pytest.mark.parametrize(("processes", "max_steps"), [(1, SMALL.days), (2, 1000)])
def test_the_last_rows_are_the_final_outcomes_of_simulate(model_class, processes, max_steps):
    parameters = {"scenario": SMALL, "seeding.interval": [3, 6], "replicate": range(3), "seed": 5}
    rows = batch(model_class, parameters, number_processes=processes, max_steps=max_steps)
    assert set(rows["day"]) == set(rows["Step"]) == {SMALL.days}
    for interval, found in rows.groupby("seeding.interval"):
        expected = abm.simulate(SMALL.replace({"seeding.interval": interval, "replicates": 3, "seed": 5})).replicates
        found = found.sort_values("replicate", ignore_index=True)[expected.columns]
        pd.testing.assert_frame_equal(found.astype(float), expected.astype(float), check_exact=True)


def test_every_days_row_is_that_of_simulate(model_class):
    rows = batch(model_class, {"scenario": SMALL, "replicate": 0, "dt": 0.5}, data_collection_period=1)
    expected = (
        abm.simulate(SMALL.replace({"dt": 0.5})).series.drop(columns="replicate").pivot(index="day", columns="serotype")
    )
    assert rows["Step"].tolist() == rows["day"].tolist() == expected.index.tolist()
    assert (rows[[f"{count}_{serotype}" for count, serotype in expected]].to_numpy() == expected.to_numpy()).all()


def test_iterations_differ_and_their_models_are_freed(model_class):
    def alive():
        gc.collect()
        return sum(type(thing) is model_class for thing in gc.get_objects())

    before = alive()
    rows = batch(model_class, {"scenario": SMALL}, iterations=6)
    assert rows["seed"].nunique() == 6
    assert rows["infections"].nunique() > 1
    assert alive() == before


def test_a_run_that_the_default_of_max_steps_cuts_short_is_told(model_class, recwarn):
    parameters = {"space.size": 3, "days": 1200, "seed": 1}
    assert batch(model_class, parameters, max_steps=1200)["day"].item() == 1200
    assert not [note for note in recwarn if note.category is abm.InputWarning]
    with pytest.warns(abm.InputWarning, match="max_steps=1200"):
        assert batch(model_class, parameters)["day"].item() == 1000
