import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.strategies import scenarios
from tests.support import SMALL, assert_same_results

models = st.sampled_from([abm.FastDengueModel, abm.DengueModel])


def checkpoint_at(day, scenario=SMALL, model_class=abm.FastDengueModel):
    model = model_class(scenario, replicate=0, days=day)
    model.run_model()
    return model.checkpoint()


@settings(max_examples=80)
@given(scenario=scenarios(), day=st.integers(0, 10), first=models, second=models)
def test_a_run_goes_on_from_a_file_as_if_unbroken_on_either_engine(scenario, day, first, second, tmp_path):
    scenario = scenario.replace({"replicates": 1, "record.states": []})
    model = first(scenario, replicate=0)
    for _ in range(day):
        model.step()
    model.checkpoint().save(tmp_path / "state.npz")
    own = {"interventions": scenario.interventions} if "python" in scenario.to_toml() else {}
    assert_same_results(second(abm.Checkpoint.load(tmp_path / "state.npz"), **own).results(), abm.simulate(scenario))


def test_a_finished_run_can_be_made_longer():
    scenario = SMALL.replace({"seeding.imports": 0.2, "host.lifespan": 40})
    model = abm.FastDengueModel(checkpoint_at(10, scenario), days=60)
    assert_same_results(model.results(), abm.simulate(scenario))
    assert model.datacollector.model_vars["infections"][-1] == abm.simulate(scenario).replicates["infections"].item()


@pytest.mark.parametrize("changes", [{"seed": 1}, {"transmission.to_host": 0.1}], ids=str)
def test_a_branch_shares_the_past_and_is_the_same_on_both_engines(changes):
    checkpoint, whole = checkpoint_at(10), abm.simulate(SMALL).series
    branch = abm.FastDengueModel(checkpoint, days=60, **changes).results()
    assert_same_results(branch, abm.DengueModel(checkpoint, days=60, **changes).results())
    assert branch.series.query("day <= 10").equals(whole.query("day <= 10"))
    assert not branch.series.equals(whole)


@pytest.mark.parametrize(
    ("changes", "message"), [({"space.size": 5}, "cannot change"), ({"days": 5}, "already at day 10")]
)
def test_a_branch_cannot_change_the_past(changes, message):
    with pytest.raises(abm.InputError, match=message):
        abm.FastDengueModel(checkpoint_at(10), **changes)


def test_damaged_and_newer_files_are_refused(tmp_path):
    path = tmp_path / "state.npz"
    checkpoint_at(5).save(path)
    arrays, content = dict(np.load(path)), path.read_bytes()
    for change, message in (({"format": 99}, "format 99"), ({"had": np.zeros(3)}, "damaged")):
        np.savez(path, **arrays | change)
        with pytest.raises(abm.InputError, match=message):
            abm.Checkpoint.load(path)
    path.write_bytes(content[:500])
    with pytest.raises(abm.InputError, match="damaged"):
        abm.Checkpoint.load(path)
