import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ode_reference as ode

EVERYTHING = {
    "serotypes": 4,
    "sigma_h": 0.2,
    "sigma_v": 0.3,
    "w": 0.001,
    "reinfection": 0.1,
    "boosting": True,
    "vertical": 0.1,
    "gamma_v": 0.05,
    "ade_susceptibility": [1, 1.3, 1.1, 1.1],
    "ade_infectiousness": 0.8,
    "amplitude": 0.2,
}


@pytest.mark.parametrize("name", ode.MODELS)
def test_the_compiled_solution_is_scipys(name):
    model = ode.MODELS[name]()
    times = np.linspace(0, 150 if name == "MultiSerotype" else model.window / 20, 12)
    solution = model.solve(times)
    system = model.internals.system()
    expected = solve_ivp(
        lambda t, y: system.rates(y, t), times[[0, -1]], solution.iloc[0], "Radau", times, rtol=1e-10, atol=1e-20
    )
    np.testing.assert_allclose(solution, expected.y.T, rtol=1e-6, atol=1e-15)


def test_deep_troughs_stay_positive_and_an_absent_strain_stays_absent():
    model = ode.TwoStrain(phi=2.7)
    solution = model.solve(np.linspace(0, 12_000, 24_001))
    assert 0 < solution["I1"].min() < np.exp(-90)
    assert solution.sum(axis=1).to_numpy() == pytest.approx(100, rel=1e-7)
    one_strain = model.start | {"I2": 0, "I12": 0}
    assert not model.solve([10, 1000], one_strain)[["I2", "I12"]].any(axis=None)
    assert model.equilibrium(one_strain)[["S", "I2"]].tolist() == pytest.approx([100 / model.r0, 0])


def test_an_infection_returns_on_time_from_far_below_the_smallest_float():
    model = ode.SIRS(beta=3 * 36.5, mu=0.005, w=0)

    def in_logarithms(t, y):
        return [model.mu * (1 - y[0]) - model.beta * y[0] * np.exp(y[1]), model.beta * y[0] - model.gamma - model.mu]

    def peak(t, y):
        return in_logarithms(t, y)[1]

    expected = solve_ivp(in_logarithms, (0, 160), [0.99, np.log(0.01)], "LSODA", events=peak, rtol=1e-12, atol=1e-12)
    assert expected.y[1].min() < -800
    found = ode.extrema(model, initial={"S": 0.99, "I": 0.01, "R": 0}, transient=0, window=160)
    assert found["t"].tolist() == pytest.approx(expected.t_events[0], rel=1e-6)
    assert len(found) == 3


def test_unequal_strains_mirror_each_other_and_a_weak_one_is_excluded():
    swap = dict(zip(ode.TwoStrain().classes, ["S", "I2", "I1", "R2", "R1", "S2", "S1", "I21", "I12", "R"], strict=True))
    one = ode.TwoStrain(beta=104, beta2=90, phi=0.5, phi2=0.9).equilibrium()
    other = ode.TwoStrain(beta=90, beta2=104, phi=0.9, phi2=0.5).equilibrium()
    assert one.to_dict() == pytest.approx(other.rename(swap).to_dict())
    assert one["I1"] > one["I2"] > 0
    assert ode.TwoStrain(beta2=53).equilibrium()["I2"] == 0


def test_one_serotype_with_vectors_is_host_vector():
    times = np.linspace(0, 300, 31)
    model = ode.MultiSerotype(serotypes=1, m=2, alpha=np.inf, seed_fraction=0.05)
    np.testing.assert_allclose(
        model.solve(times)[["S", "I_1", "S1", "Iv1"]], ode.HostVector(m=2).solve(times), rtol=1e-6
    )
    assert model.r0 == pytest.approx(6.75)
    assert model.equilibrium()["I_1"] == pytest.approx(ode.HostVector(m=2).equilibrium()["i_h"])


def test_two_serotypes_without_vectors_are_two_strain():
    two = ode.TwoStrain(N=1, beta2=95, phi2=1.2)
    model = ode.MultiSerotype(
        m=0, to_host=[104, 95], ade_infectiousness=[0.7, 1.2], gamma_h=52, alpha=2, mu_h=1 / 65, seed_fraction=0
    )
    names = ["S", "I_1", "I_2", "C_1", "C_2", "S1", "S2", "I1_2", "I2_1", "S12"]
    start = dict.fromkeys(model.classes, 0) | dict(zip(names, two.start.values(), strict=True))
    solution = model.solve(np.arange(30), start)
    solution["S12"] += solution["C1_2"] + solution["C2_1"]
    np.testing.assert_allclose(solution[names], two.solve(np.arange(30)), rtol=1e-6)


@pytest.mark.parametrize(
    ("textbook", "changes", "infectious"),
    [
        (ode.SIS(), {"to_host": 520 / 365, "gamma_h": 1 / 7, "mu_h": 0, "w": np.inf}, "I"),
        (ode.SEIR(mu=1e-3), {"to_host": 520 / 365, "gamma_h": 1 / 7, "mu_h": 1e-3, "sigma_h": 1 / 14}, "I"),
        (ode.FatalSI(mu=0.01, nu=0.01), {"to_host": 520 / 365, "gamma_h": 1 / 7, "mu_h": 0.01, "fatality": 1}, "Y"),
        (
            ode.SIRC(beta0=5, alpha=1, delta=0.2, gamma=0.1, mu=0.001, sigma=0.3),
            {"to_host": 5, "gamma_h": 1, "alpha": 0.2, "w": 0.1, "mu_h": 0.001, "reinfection": 0.3, "boosting": True},
            "I",
        ),
    ],
    ids=["SIS", "SEIR", "FatalSI", "SIRC"],
)
def test_one_serotype_without_vectors_has_the_equilibria_of_the_other_models(textbook, changes, infectious):
    model = ode.MultiSerotype(serotypes=1, m=0, **{"alpha": np.inf} | changes)
    assert model.equilibrium()["I_1"] == pytest.approx(textbook.equilibrium()[infectious], rel=1e-7)
    assert model.r0 == pytest.approx(textbook.r0)


def test_the_defaults_give_two_successive_epidemics():
    model = ode.MultiSerotype()
    curves = model.counts(model.solve(np.arange(400))).pivot(index="day", columns="serotype")["hosts_infectious"]
    assert (curves.max() > 0.05).all()
    assert curves[1].idxmax() < 200 < curves[2].idxmax()
    assert not curves[2].loc[:199].any()


def test_every_feature_at_once_keeps_the_populations_whole():
    model = ode.MultiSerotype(**EVERYTHING, m=2, seed_days=[0, 10, 10, 30])
    counts = model.counts(model.solve(np.arange(200)), hosts=1000)
    assert counts.filter(like="hosts_").sum(axis=1).to_numpy() == pytest.approx(1000)
    days = counts.groupby("day")
    vectors = days[["vectors_latent", "vectors_infectious"]].sum().sum(axis=1) + days["vectors_susceptible"].first()
    assert vectors.to_numpy() == pytest.approx(2000)
    assert counts.min(axis=None) >= 0


def test_r0_allows_for_latency_and_vertical_transmission():
    model = ode.MultiSerotype(**EVERYTHING | {"serotypes": 1, "ade_susceptibility": 1}, mu_h=0, gamma_h=0.25)
    assert model.r0 == pytest.approx(0.375 / 0.25 * (0.3 / 0.55) * 0.75 / (0.3 * 0.9))
