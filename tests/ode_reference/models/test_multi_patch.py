import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import abm
import ode_reference as ode
import viz
from ode_reference.reproduction import reproduction_number

RULES = {
    "sigma_h": 0.2,
    "sigma_v": 0.3,
    "mu_h": 0.002,
    "w": 0.01,
    "reinfection": 0.1,
    "boosting": True,
    "vertical": 0.2,
    "gamma_v": 0.05,
    "ade_susceptibility": [1, 1.3],
    "ade_infectiousness": 0.8,
    "amplitude": 0.2,
    "imports": 1e-4,
    "seed_days": [0, 30],
    "seed_fraction": 0.01,
}
FLIGHTS = [[0, 0.1], [0.45, 0]]
DAYS = np.arange(0, 200, 5.0)


@pytest.mark.parametrize("flights", [None, FLIGHTS], ids=["still", "flying"])
def test_patches_that_are_alike_add_up_to_the_mixed_model(flights):
    alike = {"groups": [5, 5], "vectors": [18, 4], "residence": [[9 / 11, 2 / 11]] * 2}
    patches = ode.MultiPatch(**RULES, **alike, flights=flights, bites=0.8, to_host=[0.5, 0.6], to_vector=0.7)
    mixed = ode.MultiSerotype(**RULES, m=2.2, to_host=[0.4, 0.48], to_vector=0.56)
    found, expected = (model.counts(model.solve(DAYS), 1000) for model in (patches, mixed))
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6)
    assert patches.r0 == pytest.approx(mixed.r0)


def test_two_counts_of_vectors_do_what_a_class_for_each_birthplace_and_place_does():
    a, b, c, sigma, gamma, mu, vertical, fatality, stays = 0.6, 0.5, 0.7, 0.3, 0.2, 0.1, 0.3, 0.4, 0.5
    N, V, w = np.array([600, 400]), np.array([1800, 400]), np.array([[0.7, 0.3], [0.25, 0.75]])
    Q = np.array(FLIGHTS) - np.diag(np.sum(FLIGHTS, axis=1))
    ill = (1 - stays) * w + stays * np.array([[0, 1], [1, 0]])

    def rates(t, y):
        S, I, R = y[:6].reshape(3, 2)
        Ev, Iv = y[6:].reshape(2, 2, 2)  # By birthplace, and then by place.
        W = (S + R) @ w + I @ ill
        hosts = a * b * S * (w @ (Iv.sum(axis=0) / W))
        vectors = a * c * (V - (Ev + Iv).sum(axis=1)) * (I @ ill) / W
        latent = np.diag(vectors) - (sigma + mu) * Ev + Ev @ Q
        infectious = sigma * Ev - mu * Iv + Iv @ Q + vertical * mu * np.diag(Iv.sum(axis=1))
        return np.r_[-hosts, hosts - gamma * I, (1 - fatality) * gamma * I, latent.ravel(), infectious.ravel()]

    expected = solve_ivp(rates, (0, DAYS[-1]), [600, 396, 0, 4, *[0] * 10], t_eval=DAYS, rtol=1e-10, atol=1e-12).y
    hosts = {"gamma_h": gamma, "mu_h": 0, "fatality": fatality, "stays_home": stays, "homes": [2, 1]}
    vectors = {"bites": a, "to_host": b, "to_vector": c, "sigma_v": sigma, "mu_v": mu, "vertical": vertical}
    model = ode.MultiPatch(
        serotypes=1, residence=w, flights=FLIGHTS, seed_fraction=0.01, seeded=[0, 1], **hosts, **vectors
    )
    found = model.solve(DAYS)
    infectious = expected[10:].reshape(2, 2, -1)
    np.testing.assert_allclose(found[["I_1_g1", "I_1_g2"]].T * N.sum(), expected[2:4], rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(found[["Iv1_p1", "Iv1_p2"]].T * V.sum(), infectious.sum(axis=1), rtol=1e-6, atol=1e-8)
    np.testing.assert_allclose(found[["Iv1_at1", "Iv1_at2"]].T * V.sum(), infectious.sum(axis=0), rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(
    "changes",
    [{}, RULES | {"flights": FLIGHTS, "homes": [2, 1], "stays_home": [0.4, 0.9, 0.1], "to_host": [0.2, 0.6]}],
    ids=["defaults", "everything"],
)
def test_r0_is_that_of_the_equations(changes):
    model = ode.MultiPatch(**changes)
    assert model.r0 == pytest.approx(reproduction_number(model.internals.system()), rel=1e-9)


def test_those_with_a_second_serotype_stay_home_by_the_second_share():
    model = ode.MultiPatch(homes=[1, 1], stays_home=[0, 1, 0])
    system = model.internals.system()
    for ill, reaches_second_patch in {"I_2_g2": True, "I1_2_g2": False}.items():
        rates = system.named(system.rates(system.state(model.start | {ill: 0.01})))
        assert (rates["Iv2_p2"] > 0) == reaches_second_patch


def test_a_patch_that_nobody_visits_has_no_bites():
    model = ode.MultiPatch(residence=[[1, 0], [1, 0]])
    assert not model.solve(DAYS)["Iv1_p2"].any()
    assert model.r0 == pytest.approx(ode.MultiSerotype(m=1.8, to_host=0.25, to_vector=0.25).r0)


def test_it_is_drawn_with_a_curve_for_each_serotype():
    figure = viz.plot(ode.MultiPatch())
    assert {"Serotype 1", "Serotype 2"} <= {line.get_label() for panel in figure.axes for line in panel.lines}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"groups": [1, 2, 3]}, "residence has 2 entries, but groups has 3"),
        ({"groups": [0, 0]}, "groups must have an entry above 0"),
        ({"residence": [[1, 0], [1]]}, "Row 2 of residence has 1 entries, but vectors has 2"),
        ({"residence": [[1, 0], [0.5, 0.4]]}, "Row 2 of residence adds up to 0.9"),
        ({"flights": [[0, 1], [1, 1]]}, "0 from a patch to itself"),
        ({"homes": [1, 3]}, "homes names patch 3"),
        ({"stays_home": 0.5}, "stays_home needs homes"),
        ({"to_host": 2}, "to_host is 2"),
    ],
)
def test_parameters_that_do_not_fit_are_refused(changes, words):
    with pytest.raises(abm.InputError, match=words):
        ode.MultiPatch(**changes)


@pytest.mark.parametrize(
    "changes", [{"vertical": 1}, {"mu_v": 0}, {"residence": [[1, 0], [1, 0]], "homes": [2, 2], "stays_home": 0.5}]
)
def test_an_r0_that_is_not_finite_is_refused(changes):
    with pytest.raises(ode.AnalysisError, match="R0"):
        _ = ode.MultiPatch(**changes).r0
