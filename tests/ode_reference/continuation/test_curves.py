import numpy as np
import pytest
from scipy.spatial import KDTree

import ode_reference as ode
from abm import InputError
from abm.errors import InputWarning
from tests.ode_reference.normal_forms import BAUTIN, CIRCLE, CUSP, FLIP, TAKENS, NormalForm, at
from tests.ode_reference.own_models import own
from tests.ode_reference.sirc_reference import SIRC, SIRC_BOX, assert_is_the_known_curve, densely

pytestmark = pytest.mark.filterwarnings("error::abm.errors.InputWarning")  # No curve stops early unless it should.

BOX = {"a": (-1.3, 1.7), "b": (-1.1, 1.2)}


def assert_is(curve, a, b, box=BOX):
    """Each is within 0.2% of the other, so that no part is missing, added or gone over twice."""
    true = np.column_stack([a, b]) / np.ptp(list(box.values()), axis=1)
    ours = densely(curve, box)
    assert KDTree(true).query(ours)[0].max() < 0.002
    assert KDTree(ours).query(true)[0].max() < 0.002
    rows = curve[list(box)].to_numpy() / np.ptp(list(box.values()), axis=1)
    assert length(rows) == pytest.approx(length(true), rel=0.002)


def length(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


@pytest.mark.parametrize("season", [0.3, 0], ids=["of cycles", "of equilibria"])
def test_folds_meet_in_one_located_cusp_and_end_exactly_on_a_bound(season):
    curve = ode.bifurcation_curve(NormalForm(form=CUSP, b=0.5, season=season), "tangent", BOX)
    u = np.linspace(-1, 1, 20_001) * np.sqrt(1.2 / 3)
    assert_is(curve, -2 * u**3, 3 * u**2)
    logs = np.log(curve["U"])
    np.testing.assert_allclose([curve["a"], curve["b"]], [-2 * logs**3, 3 * logs**2], atol=1e-7)
    assert curve.loc[curve["cusp"], ["a", "b", "U"]].to_numpy().tolist() == [pytest.approx([0, 0, 1], abs=1e-5)]
    assert curve["b"].iloc[[0, -1]].tolist() == [1.2, 1.2]
    assert list(curve) == ["a", "b", "cusp", "U", "V"]


def test_a_closed_curve_goes_round_once():
    curve = ode.bifurcation_curve(NormalForm(form=CIRCLE, a=0.2, b=0.3, season=0.3), "tangent", BOX)
    angles = np.linspace(0, 2 * np.pi, 20_001)
    assert_is(curve, np.cos(angles), np.sin(angles))
    assert curve.iloc[0].equals(curve.iloc[-1])
    assert not curve["cusp"].any()
    assert curve.attrs["ends"] == ["It closes at a = 0.953939, b = 0.3."]


@pytest.mark.parametrize(("a", "found"), [(0.2, 1), (-0.2, -1)])
def test_the_nearer_of_two_bifurcations_is_followed(a, found):
    box = {"a": (-2, 2), "b": (-0.5, 0.5)}
    curve = ode.bifurcation_curve(NormalForm(form=CIRCLE, a=a), "tangent", box)
    assert (np.sign(curve["a"]) == found).all()


def test_a_flip_is_found_along_the_second_parameter_and_from_an_unstable_cycle():
    box = {"b": BOX["b"], "a": BOX["a"]}
    curve = ode.bifurcation_curve(NormalForm(form=FLIP, a=0.4, season=0.3), "flip", box)
    assert abs(curve["a"]).max() < 1e-8
    assert sorted(curve["b"].iloc[[0, -1]]) == [-1.1, 1.2]


@pytest.mark.parametrize(("form", "season", "period", "other"), [(FLIP, 0.3, 2, "flip"), (BAUTIN, 0, 1, "Hopf")])
def test_a_fold_ends_where_its_cycle_is_born_and_does_not_turn_back(form, season, period, other):
    curve = ode.bifurcation_curve(NormalForm(form=form, a=0.1, b=0.8, season=season), "tangent", BOX, period=period)
    b = np.linspace(0, 1.2, 20_001)
    assert_is(curve, -(b**2) / 4, b)
    assert curve.loc[curve["b"].idxmin(), ["a", "b", "U", "V"]].tolist() == pytest.approx([0, 0, 1, 1], abs=1e-5)
    assert not curve["cusp"].any()
    assert any(f"ends on a {other} bifurcation" in end for end in curve.attrs["ends"])
    if not season:
        np.testing.assert_allclose(curve["period"], 2 * np.pi / (2 + curve["b"] / 2), rtol=1e-5)


def test_a_torus_bifurcation_of_a_forced_cycle_is_where_its_pair_has_modulus_one():
    curve = ode.bifurcation_curve(NormalForm(form=BAUTIN, a=-0.5, b=-1, season=0.3), "torus", BOX)
    assert_is(curve, np.zeros(20_001), np.linspace(-1.1, 1.2, 20_001))


def test_a_hopf_curve_ends_on_the_fold_where_its_frequency_vanishes():
    curve = ode.bifurcation_curve(NormalForm(form=TAKENS, a=0.1, b=-1), "hopf", BOX, initial=at(0.11))
    assert_is(curve, np.zeros(20_001), np.linspace(-1.1, 0, 20_001))
    inner = curve[curve["b"] < -1e-6]
    np.testing.assert_allclose(inner["period"], 2 * np.pi / np.sqrt(-inner["b"]), rtol=1e-6)
    assert curve["b"].max() == pytest.approx(0, abs=1e-6)


def test_a_curve_that_stops_early_says_where_and_why():
    class Fussy(NormalForm):
        def __init__(self, **values):
            super().__init__(**values)
            if 0.9 < self.b < 1.1:
                raise InputError("b is too near 1.")

    with pytest.warns(InputWarning, match=r"stops early at a = -0.3286\d+, b = 0.(9|89999\d): b is too near 1"):
        curve = ode.bifurcation_curve(Fussy(b=0.5), "tangent", BOX | {"b": (0.2, 1.2)})
    assert (curve["b"].min(), curve["b"].max()) == (0.2, pytest.approx(0.9, abs=1e-5))


@pytest.mark.parametrize("name", ["tangent-1-upper", "tangent-2-upper-b"])
def test_a_curve_of_sirc_is_the_independent_one(name):
    """The test of the study has all 17."""
    (known,) = (curve for curve in SIRC["curves"] if curve["name"] == name)
    start = known["start"]
    model = ode.SIRC(epsilon=start["epsilon"], beta0=start["beta0"])
    curve = ode.bifurcation_curve(model, known["kind"], SIRC_BOX, period=known["period"], initial=start["state"])
    assert_is_the_known_curve(curve, known)


@pytest.mark.slow
def test_a_user_s_copy_of_sirc_has_the_same_curve_after_a_long_transient():
    def equations(t, y, p):
        S, I, R, C = y
        force = p.beta0 * (1 + p.epsilon * np.cos(2 * np.pi * t)) * I
        return (
            0.02 * (1 - S) - force * S + 0.35 * C,
            force * (S + 0.07874 * C) - (0.02 + 365 / 3) * I,
            0.92126 * force * C + 365 / 3 * I - 0.645 * R,
            0.625 * R - force * C - 0.37 * C,
        )

    (known,) = (curve for curve in SIRC["curves"] if curve["name"] == "flip-2-lower-b")
    values = dict(known["start"])
    state = values.pop("state")
    model = own(equations, state, "I", "beta0", declare={"forcing": "epsilon", "transient": 10_000}, **values)
    assert_is_the_known_curve(ode.bifurcation_curve(model, "flip", SIRC_BOX, period=2, initial=state), known)


@pytest.mark.slow
def test_a_campaign_within_the_transient_moves_no_curve_even_if_its_length_varies():
    def equations(t, y, p):
        u = np.log(y[0]) - p.season * np.sin(2 * np.pi * t)
        campaign = 0.3 if t < p.b - 0.6 else 0.0
        return (y[0] * (p.a - campaign + p.b * u - u * u * u + 2 * np.pi * p.season * np.cos(2 * np.pi * t)),)

    declared = {"forcing": "season", "transient": 50, "window": 8}
    model = own(equations, {"U": 0.5}, "U", "a", declare=declared, a=0, b=0.5, season=0.3)
    for b in (0.5, 0.9):
        curve = ode.bifurcation_curve(model.replace(b=b), "tangent", {"a": (0, 1), "b": (0.3, 1)})
        assert (curve["b"].min(), curve["b"].max()) == (0.3, 1)
        np.testing.assert_allclose(curve["a"], 2 * (curve["b"] / 3) ** 1.5, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("season", [0, 1e-6])
def test_the_fold_of_a_backward_bifurcation_stops_at_the_threshold_without_a_cusp(season):
    def equations(t, y, p):
        (I,) = y
        return (p.beta * (1 + p.season * np.cos(2 * np.pi * t)) * (1 + p.k * I) * (1 - I) * I - I,)

    roles = {"forcing": "season", "transient": 100, "window": 20}
    model = own(equations, {"I": 0.5}, "I", declare=roles, beta=0.9, k=4, season=season)
    box = {"beta": (0.1, 2), "k": (0, 6)}
    with pytest.warns(InputWarning, match="I dies out"):
        curve = ode.bifurcation_curve(model, "tangent", box)
    k = np.linspace(1, 6, 20_001)
    assert_is(curve, 4 * k / (1 + k) ** 2, k, box)
    assert not curve["cusp"].any()


def test_a_start_on_a_fold_and_very_narrow_bounds_give_the_same_curve():
    fold = -2 * 0.4**3, 3 * 0.4**2
    box = {"a": (fold[0] - 1e-6, fold[0] + 1e-6), "b": (fold[1] - 1e-6, fold[1] + 1e-6)}
    curve = ode.bifurcation_curve(NormalForm(a=fold[0], b=fold[1], season=0.3), "tangent", box, initial=at(0.4))
    np.testing.assert_allclose(curve["a"], -2 * (curve["b"] / 3) ** 1.5, atol=4e-9)
    assert sorted(curve["b"].iloc[[0, -1]]) == list(box["b"])


@pytest.mark.parametrize(
    ("kind", "phi", "known"), [("hopf", 0.1, 0.113286), pytest.param("torus", 0.45, 0.550666, marks=pytest.mark.slow)]
)
def test_a_curve_of_two_strains_is_at_the_independent_value(kind, phi, known):
    curve = ode.bifurcation_curve(ode.TwoStrain(phi=phi), kind, {"phi": (0, 0.6), "alpha": (1.9, 2)})
    assert curve.loc[curve["alpha"] == 2, "phi"].tolist() == [pytest.approx(known, abs=1e-6)]


PLANE = {"epsilon": (0, 0.4), "beta0": (200, 900)}


@pytest.mark.parametrize(
    ("model", "kind", "bounds", "options", "message"),
    [
        (ode.SIRC(), "fold", PLANE, {}, "kind is .*tangent"),
        (ode.SIRC(), "flip", {"epsilon": (0, 1)}, {}, "two parameters"),
        (ode.SIRC(), "flip", {"epsilon": (0, 2), "beta0": (200, 900)}, {}, "epsilon is 2"),
        (ode.SIRC(), "flip", {"epsilon": (0, 0), "beta0": (200, 900)}, {}, "two different finite numbers"),
        (ode.SIRC(), "flip", {"epsilon": 0.4, "beta0": (200, 900)}, {}, "two different finite numbers"),
        (ode.SIRC(), "flip", {"epsilom": (0, 1), "beta0": (200, 900)}, {}, "Did you mean epsilon"),
        (ode.SIRC(), "flip", {"epsilon": (0.1, 0.4), "beta0": (200, 900)}, {}, "own epsilon, which is 0"),
        (ode.SIRC(), "flip", {"beta": (100, 900), "beta0": (200, 900)}, {}, "the same parameter"),
        (ode.SIRC(), "flip", PLANE, {"period": 1.5}, "period, which counts forcing periods"),
        (ode.SIRC(), "flip", PLANE, {"initial": {"S": 1}}, "lacks the class I"),
        (ode.SIRC(), "hopf", PLANE, {}, "no equilibrium"),
        (ode.SIRC(epsilon=0.01), "flip", PLANE, {"period": 2}, "No cycle of period 2.*one of period 1"),
        (ode.SIRC(epsilon=0.01, beta0=100), "flip", PLANE | {"beta0": (50, 900)}, {}, "dies out"),
        (ode.SIRC(), "flip", {"epsilon": (0, 0.01), "beta0": (590, 610)}, {}, "no flip.*Along epsilon.*Along beta0"),
        (ode.SIRC(), "flip", {"mu": (0.01, 0.1), "beta0": (200, 900)}, {}, "comes to rest"),
        (ode.TwoStrain(), "torus", {"phi": (0, 1), "alpha": (1, 3)}, {}, "does not settle on a cycle"),
        (ode.TwoStrain(), "torus", {"phi": (0, 1), "alpha": (1, 3)}, {"period": 2}, "has no season"),
        (ode.TwoStrain(), "hopf", {"phi2": (0, 1), "alpha": (1, 3)}, {}, "own phi2, which is None"),
        (ode.MultiSerotype(), "hopf", {"serotypes": (1, 4), "m": (1, 3)}, {}, "serotypes does not vary smoothly"),
    ],
)
def test_a_question_without_an_answer_is_refused_by_its_cause(model, kind, bounds, options, message):
    with pytest.raises(InputError, match=message):
        ode.bifurcation_curve(model, kind, bounds, **options)
