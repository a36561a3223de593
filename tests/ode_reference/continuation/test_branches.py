import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ode_reference as ode
from abm.errors import InputError, InputWarning
from tests.ode_reference.normal_forms import BAUTIN, CIRCLE, CUSP, FLIP, NormalForm, at
from tests.ode_reference.own_models import own

pytestmark = pytest.mark.filterwarnings("error::abm.errors.InputWarning")


def located(branch):
    """Return each bifurcation with its parameter, from the lowest value up."""
    rows = branch[branch["bifurcation"] != ""].sort_values(branch.columns[0])
    return list(zip(rows["bifurcation"], rows.iloc[:, 0], strict=True))


def near(value):
    return pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("b", [1, 0.003], ids=["wide", "narrower than a step"])
def test_a_branch_passes_both_folds_with_the_multipliers_and_peaks_of_its_closed_form(b):
    branch = ode.continue_orbit(NormalForm(form=CUSP, a=0.9, b=b, season=0.3), "a", (-1, 1))
    fold = 2 * (b / 3) ** 1.5
    assert located(branch) == [("tangent", near(-fold)), ("tangent", near(fold))]
    u = np.log(branch["U"])
    assert u.is_monotonic_increasing
    assert branch["a"].iloc[[0, -1]].tolist() == [-1, 1]
    np.testing.assert_allclose(branch["a"], u**3 - b * u, atol=1e-7)
    np.testing.assert_allclose(branch["peak"], np.exp(u + 0.3), rtol=1e-6)
    np.testing.assert_allclose(branch["multiplier_1"], np.maximum(np.exp(b - 3 * u**2), np.exp(-1)), rtol=1e-6)
    assert branch["stable"].equals((3 * u**2 > b) & (branch["bifurcation"] == ""))


def test_an_isolated_branch_closes():
    branch = ode.continue_orbit(NormalForm(form=CIRCLE, b=0.6, season=0.3), "a", (-1, 1))
    assert located(branch) == [("tangent", near(-0.8)), ("tangent", near(0.8))]
    assert branch.iloc[0].equals(branch.iloc[-1])


@pytest.mark.parametrize(("form", "season", "period", "birth"), [(FLIP, 0.3, 2, "flip"), (BAUTIN, 0, 1, "hopf")])
def test_a_branch_ends_where_its_cycle_is_born(form, season, period, birth):
    branch = ode.continue_orbit(NormalForm(form=form, a=0.1, b=1, season=season), "a", (-1, 1), period=period)
    assert located(branch) == [("tangent", near(-0.25)), (birth, near(0))]
    assert birth in branch["bifurcation"].iloc[[0, -1]].tolist()


@pytest.mark.parametrize(("form", "kind"), [(FLIP, "flip"), (BAUTIN, "torus"), (CUSP, "pitchfork")])
def test_each_way_of_losing_stability_is_told_from_the_others(form, kind):
    parameter = "b" if form == CUSP else "a"
    model = NormalForm(form=form, season=0.3).replace(**{parameter: 0.5})
    branch = ode.continue_orbit(model, parameter, (-1, 1), initial=at(0.01))
    assert located(branch) == [(kind, near(0))]
    assert branch["stable"].equals(branch[parameter] < -1e-6)


def test_an_unstable_cycle_without_a_season_is_taken_from_a_state_on_it():
    radius = np.sqrt(0.1)  # With a = -0.09 and b = 1, the cycles have r^2 of 0.1 and 0.9.
    branch = ode.continue_orbit(NormalForm(form=BAUTIN, a=-0.09, b=1), "a", (-0.1, -0.09), initial=at(radius))
    assert not branch["stable"].any()
    assert branch.loc[branch["a"] == -0.09, "period"].tolist() == [pytest.approx(2 * np.pi / 2.1)]


def test_the_annual_cycle_of_sirc_grows_from_the_equilibrium_and_has_the_independent_folds_and_flip():
    branch = ode.continue_orbit(ode.SIRC(beta0=400), "epsilon", (0, 0.1))
    (_, _), (fold, first), (flip, second) = located(branch)
    assert (fold, flip, first, second) == ("tangent", "flip", pytest.approx(0.01613, abs=5e-6), near(0.086506))
    assert branch.iloc[0]["I"] == pytest.approx(ode.SIRC(beta0=400).equilibrium()["I"])


@pytest.mark.slow
def test_each_row_of_a_branch_with_deep_troughs_is_a_cycle_to_scipy():
    model = ode.SIRC(epsilon=0.25, beta0=400)
    branch = ode.continue_orbit(model, "epsilon", (0, 0.45), period=3)
    for _, row in branch.iloc[::10].iterrows():
        state = row[list(model.classes)].to_numpy(float)
        constants = model.replace(epsilon=row["epsilon"])
        solution = solve_ivp(model.equations, (0, 3), state, "DOP853", args=(constants,), rtol=1e-11, atol=1e-200)
        np.testing.assert_allclose(solution.y[:, -1], state, rtol=1e-5)
    assert solution.y.min() < 1e-30


@pytest.mark.slow
def test_the_cycle_of_two_strains_runs_from_its_hopf_point_through_the_independent_bifurcations():
    branch = ode.continue_orbit(ode.TwoStrain(phi=0.2), "phi", (0, 2.5))
    known = [("hopf", 0.113286), ("pitchfork", 0.411448), ("pitchfork", 0.992148), ("torus", 2.416872)]
    assert located(branch) == [(kind, near(phi)) for kind, phi in known]
    assert branch.iloc[0]["peak"] == pytest.approx(
        ode.TwoStrain(phi=0.113286).equilibrium().filter(like="I").sum(), 1e-4
    )


def test_a_branch_says_that_it_stops_where_the_infection_dies_out():
    with pytest.warns(InputWarning, match="stops early at a = 1: y dies out"):
        branch = ode.continue_orbit(ode.Haemorrhagic(), "a", (0.5, 1.6))
    assert located(branch) == []


@pytest.mark.slow
def test_a_closed_population_keeps_its_size_and_a_parameter_keeps_a_name_that_a_column_has():
    def equations(t, y, p):
        S, I = y
        new = p.peak * (1 + p.season * np.cos(2 * np.pi * t)) * S * I / (S + I)
        return I - new, new - I

    model = own(equations, {"S": 900, "I": 100}, "I", "peak", declare={"forcing": "season"}, peak=2, season=0)
    branch = ode.continue_orbit(model.replace(season=1e-9), "peak", (1.5, 4))
    np.testing.assert_allclose(branch["S"] + branch["I"], 1000)
    np.testing.assert_allclose(branch["peak_"], 1000 * (1 - 1 / branch["peak"]), rtol=1e-6)
    np.testing.assert_allclose(branch["multiplier_1"], np.exp(1 - branch["peak"]), rtol=1e-6)


@pytest.mark.slow
def test_the_invasion_of_an_absent_strain_is_located_and_leaves_the_other_multipliers_alone():
    """Over the resident's cycle its mean growth is 0, so the invader's multiplier has a closed form."""

    def equations(t, y, p):
        S, I, J = y
        contact = S * (1 + p.season * np.cos(2 * np.pi * t))
        return 1 - S - contact * (p.beta * I + p.rival * J), (p.beta * contact - 50) * I, (p.rival * contact - 50) * J

    roles = {"forcing": "season", "strains": (("I",), ("J",)), "transient": 50, "window": 8}
    model = own(equations, {"S": 0.5, "I": 0.01, "J": 0}, "I J", declare=roles, beta=100, rival=90, season=0.01)
    branch = ode.continue_orbit(model, "rival", (50, 190))
    assert located(branch) == [("pitchfork", near(100))]
    assert branch["stable"].equals(branch["rival"] < 100 - 1e-6)
    invaded = branch[branch["rival"] > 100]
    np.testing.assert_allclose(invaded["multiplier_1"], np.exp(invaded["rival"] / 2 - 50), rtol=1e-5)
    np.testing.assert_allclose(invaded["multiplier_2"], branch["multiplier_1"].iloc[0], rtol=1e-6)


def test_a_start_that_leads_to_another_period_gives_a_note():
    with pytest.warns(InputWarning, match="leads to a cycle of period 2, but one of period 1 is followed"):
        ode.continue_orbit(NormalForm(form=FLIP, a=0.5, b=-1, season=0.3), "a", (0.49, 0.5), initial=at(0.6))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ode.continue_orbit(ode.SIRC, "epsilon", (0, 1)), r"not its class: SIRC\(\)"),
        (lambda: ode.attractors("SIRC"), "not a str"),
        (lambda: ode.periodic_orbit(ode.SIRC), "not its class"),
        (lambda: ode.continue_orbit(ode.SIRC(), ["epsilon"], (0, 1)), "one name"),
        (lambda: ode.continue_orbit(ode.SIRC(), "epsilon", (0, 1), initial=[1, 2]), "each class by name"),
        (lambda: ode.continue_orbit(ode.SIRC(beta0=50), "beta0", (1, 100)), "dies out from this start"),
    ],
)
def test_an_ordinary_mistake_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_equations_without_exact_derivatives_are_refused_for_that():
    def equations(t, y, p):
        (I,) = y
        contact = p.beta * (1 + p.season * np.cos(2 * np.pi * t))
        return (contact * I * (1 - I.real) - I,)

    model = own(
        equations, {"I": 0.5}, "I", declare={"forcing": "season", "transient": 10, "window": 8}, beta=2, season=0
    )
    with pytest.raises(InputError, match="exact derivatives"):
        ode.continue_orbit(model, "season", (0, 0.5))
