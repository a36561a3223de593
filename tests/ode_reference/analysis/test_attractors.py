import numpy as np
import pytest

import ode_reference as ode
from abm import InputError
from abm.errors import InputWarning
from ode_reference.dynamics import spread_states
from tests.ode_reference.normal_forms import BAUTIN, CUSP, FLIP, NormalForm
from tests.ode_reference.own_models import own
from tests.support import reference, slow_if

pytestmark = pytest.mark.filterwarnings("error::abm.errors.InputWarning")

COEXISTENCE = reference("sirc_curves")["coexistence"]


@pytest.mark.parametrize("index", [slow_if(index < 2, index) for index in range(3)])
def test_the_attractors_of_sirc_are_the_independent_ones(index):
    point = COEXISTENCE[index]
    found = ode.attractors(ode.SIRC(epsilon=point["epsilon"], beta0=point["beta0"])).sort_values("peak")
    known = sorted(point["attractors"], key=lambda attractor: attractor["peak"])
    assert set(found["kind"]) == {"periodic"}
    assert found["period"].tolist() == [attractor["period"] for attractor in known]
    assert found["peak"].tolist() == pytest.approx([attractor["peak"] for attractor in known], rel=1e-6)
    for (_, row), attractor in zip(found.iterrows(), known, strict=True):
        share = attractor["share"]
        assert abs(row["share"] - share) < 4 * np.sqrt(share * (1 - share) * (1 / 200 + 1 / 500))
        assert row[list("SIRC")].tolist() == pytest.approx(list(attractor["state"].values()), rel=1e-5)


def test_two_stable_equilibria_share_the_starts_on_either_side_of_the_unstable_one():
    model = NormalForm(form=CUSP, b=1)
    found = ode.attractors(model, starts=40).sort_values("U")
    assert found["kind"].tolist() == ["equilibrium"] * 2
    assert found["U"].tolist() == pytest.approx([np.exp(-1), np.e])
    assert found["share"].iloc[1] == (spread_states(model.internals.system(), 40)[:, 0] > 1).mean()


def test_the_phases_of_a_cycle_are_one_attractor():
    found = ode.attractors(NormalForm(form=FLIP, a=0.5, b=-1, season=0.3), starts=12)
    assert found[["kind", "period", "share"]].to_numpy().tolist() == [["periodic", 2, 1]]


def test_a_cycle_that_is_slow_to_stop_alternating_does_not_get_twice_its_period():
    found = ode.attractors(NormalForm(form=FLIP, a=-0.01, b=-1, season=0.3), starts=6)
    assert found[["kind", "period", "share"]].to_numpy().tolist() == [["periodic", 1, 1]]


def test_a_cycle_without_a_season_coexists_with_the_equilibrium_inside_it():
    found = ode.attractors(NormalForm(form=BAUTIN, a=-0.24, b=1), starts=40).set_index("kind")
    assert sorted(found.index) == ["equilibrium", "periodic"]
    assert found.loc["periodic", ["period", "peak"]].tolist() == pytest.approx([2 * np.pi / 2.6, np.exp(np.sqrt(0.6))])


def test_a_torus_is_one_quasi_periodic_attractor():
    found = ode.attractors(NormalForm(form=BAUTIN, a=0.3, b=-0.7, season=0.3), starts=6)
    assert found[["kind", "share"]].to_numpy().tolist() == [["quasi-periodic", 1]]


def test_chaos_is_one_attractor_whatever_the_cores():
    model = ode.SIRC(epsilon=0.18, beta0=400)
    found = ode.attractors(model, starts=8, transient=100, window=30)
    assert found[["kind", "share"]].to_numpy().tolist() == [["chaotic", 1]]
    assert found.equals(ode.attractors(model, starts=8, transient=100, window=30, workers=1))


@pytest.mark.parametrize("model", [ode.SIRC(epsilon=0.1, beta0=100), ode.HostVector(mu_h=0), ode.Haemorrhagic(a=0.8)])
def test_all_ways_of_dying_out_are_one_row(model):
    assert ode.attractors(model, starts=8)[["kind", "peak", "share"]].to_numpy().tolist() == [["dies out", 0, 1]]


def test_a_damped_oscillation_is_an_equilibrium():
    found = ode.attractors(ode.SIRC(), starts=30)
    assert found[["kind", "share"]].to_numpy().tolist() == [["equilibrium", 1]]
    assert found.loc[0, "peak"] == pytest.approx(ode.SIRC().equilibrium()["I"])


@pytest.mark.slow
def test_a_slow_spiral_to_rest_is_no_cycle():
    """This is Rosenzweig and MacArthur's model, whose equilibrium is stable up to K = 3."""

    def equations(t, y, p):
        S, I = y
        new = p.beta * S * I / (1 + S)
        return S * (1 - S / p.K) - new, new - I / 2

    model = own(equations, {"S": 1, "I": 0.5}, "I", beta=1, K=3)
    kinds = [ode.attractors(model.replace(K=K), starts=10)["kind"].tolist() for K in (2.98, 2.99, 2.996, 3.05)]
    assert kinds == [["equilibrium"]] * 3 + [["periodic"]]


def test_the_state_without_infection_has_lost_its_immunity():
    found = ode.attractors(ode.SIRC(beta0=100, epsilon=0.1, gamma=0, delta=0), starts=2, transient=10, window=4)
    assert found[["kind", "S"]].to_numpy().tolist() == [["dies out", pytest.approx(1, abs=1e-6)]]


def test_too_short_a_time_gives_a_note_and_no_false_attractor():
    with pytest.warns(InputWarning, match="4 of the starts had not settled"):
        found = ode.attractors(ode.TwoStrain(phi=0.1), starts=4, transient=0, window=10)
    assert found["kind"].tolist() == ["unsettled"]


def test_starts_fill_each_population_evenly_and_keep_its_total():
    states = spread_states(ode.MultiSerotype(serotypes=1).internals.system(), 800)
    hosts, vectors = states[:, :-2], states[:, -2:]
    np.testing.assert_allclose([hosts.sum(axis=1), vectors.sum(axis=1)], 1, rtol=1e-6)
    is_even = np.arange(800) % 8 < 7
    assert np.quantile(vectors[is_even, 0], [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.06)


@pytest.mark.slow
def test_a_threshold_of_one_case_in_a_thousand_is_found_in_a_model_of_head_counts():
    def equations(t, y, p):
        S, I = y
        new = p.beta * S * I / 1e6 * I / (I + 1000)
        return I - new, new - I

    found = ode.attractors(own(equations, {"S": 999_999, "I": 1}, "I", declare={"window": 50}, beta=2))
    assert found["kind"].tolist() == ["equilibrium", "dies out"]
    assert found.loc[0, "I"] == pytest.approx(max(np.roots([2e-6, -1, 1000])))


@pytest.mark.slow
def test_two_strains_have_a_second_cycle_and_mirror_images_count_apart():
    assert ode.attractors(ode.TwoStrain(phi=1.9))["period"].tolist() == pytest.approx([11.584, 34.415], abs=1e-3)
    mirrored = ode.attractors(ode.TwoStrain(phi=0.45), starts=12)
    assert mirrored["I1"].tolist() == pytest.approx(mirrored["I2"].tolist()[::-1], rel=1e-4)
    assert mirrored["period"].tolist() == pytest.approx([12.796] * 2, abs=1e-3)


@pytest.mark.parametrize("starts", [0, 2.5, 10**6])
def test_a_bad_number_of_starts_is_refused(starts):
    with pytest.raises(InputError, match="starts is"):
        ode.attractors(ode.SIRC(), starts=starts)
