import gc
import math
import subprocess
import sys
import weakref

import pytest

import abm
from tests.support import SMALL

both_models = pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])


def curve(model):
    model.run_model()
    return model.datacollector.get_model_vars_dataframe().filter(like="hosts_infectious").to_numpy().tolist()


@both_models
def test_a_seed_that_was_set_is_honoured_and_otherwise_a_fresh_one_is_recorded(model_class):
    seeded = curve(model_class(SMALL.replace({"seed": 0})))
    assert seeded == curve(model_class(SMALL, seed=0)) == curve(model_class(SMALL, seed=3, rng=0))
    assert seeded == curve(model_class(SMALL, replicate=0))
    fresh = model_class(SMALL)
    assert fresh.parameters.seed != model_class(SMALL).parameters.seed
    assert curve(fresh) == curve(model_class(SMALL, seed=fresh.datacollector.model_vars["seed"][0]))


@both_models
def test_a_finished_model_is_freed(model_class):
    model = model_class(SMALL)
    model.run_model()
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_a_users_subclasses_apply_their_own_rules():
    class Shielded(abm.Host):
        def transmission_probability(self, source):
            return 0.0

    class Tagged(abm.Vector):
        pass

    model = abm.DengueModel(SMALL, replicate=0, host_class=Shielded, vector_class=Tagged)
    assert set(model.agents_by_type) == {Shielded, Tagged}
    assert max(map(max, curve(model))) <= 1 < max(map(max, curve(abm.DengueModel(SMALL, replicate=0))))
    with pytest.raises(abm.InputError, match=r"subclass of abm\.Host"):
        abm.DengueModel(SMALL, host_class=Tagged)


def test_a_host_carries_its_state_timers_and_ade_multiplier():
    model = abm.DengueModel(
        SMALL, **{"space.host_fraction": 1, "transmission.ade_susceptibility": [1.1, 1.2, 1.3, 1.4]}
    )
    for _ in range(7):
        model.step()
    (host,) = model.grid[78].agents
    assert host.state == {1: "recovered", 2: "infectious", 3: "susceptible", 4: "susceptible"}
    assert (host.infection_timer, host.immunity_timer, host.ade_multiplier[3]) == (3, math.inf, 1.3)


def test_heavy_libraries_load_only_when_asked_for():
    program = (
        "import sys, abm; assert 'numba' not in sys.modules; abm.simulate(abm.Scenario(days=3));"
        "assert not {'mesa', 'networkx', 'matplotlib', 'solara'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
