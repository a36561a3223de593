"""Equations that depend on time, against closed forms."""

import math

import numba
import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp

import ode_reference as ode
from ode_reference.equations.timeline import Timeline
from tests.ode_reference.own_models import own

DAILY = np.where(np.arange(9000) == 7000, 1.0, 0.0)
KNOTS, LEVELS = np.array([0, 7000, 7000.01, 7000.02]), np.array([0.0, 0, 1, 0])


@numba.njit
def during(t, first, length):
    return first <= t < first + length


def sis(effect, **declare):
    """Return an SIS model whose transmission changes by `size` times a function of time."""

    def equations(t, y, p):
        S, I = y
        net = p.beta * (1 + p.size * effect(t)) * S * I - 0.1 * I
        return -net, net

    return own(equations, {"S": 0.5, "I": 0.5}, "I", declare=declare, beta=0.2, size=0.4)


def season(t):
    return np.cos(2 * np.pi * t / 365)


PULSES = {
    "comparisons": lambda t: 1.0 if 7000 <= t < 7000.001 else 0.0,
    "a compiled helper": lambda t: during(t, 7000, 0.001),
    "a distance": lambda t: abs(t - 7000) < 0.001,
    "a product": lambda t: (t - 7000) * (7000.001 - t) > 0,
    "a remainder": lambda t: float(t) % 3500 < 0.001 and t > 5000,
    "a conversion": lambda t: 7000 < np.float64(t) < 7000.001,
    "a daily table": lambda t: DAILY[min(int(t), 8999)],
    "interpolation": lambda t: np.interp(t, KNOTS, LEVELS),
    "a search": lambda t: LEVELS[np.searchsorted(KNOTS, t) - 1],
    "an array of days": lambda t: np.sum((t >= KNOTS[1:]) & (t < KNOTS[1:] + 0.001)),
    "where": lambda t: np.where(np.logical_and(t > 7000, t < 7000.001), 1.0, 0.0),
    "clip": lambda t: np.clip(1 - 1000 * np.abs(t - 7000), 0, 1),
    "a bell": lambda t: math.exp(-(((t - 7000) / 0.001) ** 2)),
    "bells in an array": lambda t: np.exp(-(((t - KNOTS[1:]) / 0.001) ** 2)).sum(),
    "smooth steps": lambda t: np.tanh((t - 7000) * 1e4) - np.tanh((t - 7000.001) * 1e4),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pulse", PULSES.values(), ids=PULSES)
def test_a_late_short_pulse_ends_a_stretch_and_is_not_analysed_away(pulse):
    model = sis(pulse)
    stretch = Timeline(model.internals.system()).stretch_from(6999.5)
    assert stretch.end == pytest.approx(7000, abs=0.0011)
    with pytest.raises(ode.AnalysisError, match="depends on t"):
        ode.eigenvalues(model, {"S": 0.5, "I": 0.5})


CURVES = {
    "the top of a wave": (lambda t: math.sin(t / 4000) > 0.9999999, 4000 * math.asin(0.9999999)),
    "a band of a wave": (lambda t: 0.5 < np.sin(t / 20_000) < 0.5000001, 20_000 * math.pi / 6),
    "a band of a square": (lambda t: 7000**2 < t * t < 7000.001**2, 7000),
    "a bell in logarithms": (lambda t: np.exp(-((np.log((t + 1) / 7001) / 1e-6) ** 2)), 7000),
}


@pytest.mark.parametrize(("pulse", "time"), CURVES.values(), ids=CURVES)
def test_a_stretch_ends_where_a_curve_crosses_a_level(pulse, time):
    model = sis(pulse)
    assert Timeline(model.internals.system()).stretch_from(time - 300).end == pytest.approx(time, rel=1e-11)
    with pytest.raises(ode.AnalysisError, match="depends on t"):
        _ = model.r0


def test_a_season_that_is_cut_off_is_solved_as_by_scipy():
    def effect(t):
        return max(0.2, np.cos(2 * np.pi * t / 365)) + 1 / (1 + math.exp(t - 100))  # exp overflows after day 810.

    def rate(t, I):
        factor = 1 + 0.4 * (max(0.2, season(t)) + special.expit(100 - t))
        return 0.2 * factor * (1 - I) * I - 0.1 * I

    expected = solve_ivp(rate, (0, 1100), [0.5], rtol=1e-11, atol=0, max_step=1).y[0, -1]
    assert sis(effect).solve([1100])["I"].item() == pytest.approx(expected, rel=1e-7)


def test_built_in_equations_whose_season_is_no_longer_declared_are_not_trusted():
    class Undeclared(ode.SIRC):
        forcing = None

    with pytest.raises(ode.AnalysisError, match="depends on t"):
        _ = Undeclared(epsilon=0.2).r0


def campaigns(t, y, p):
    S, _V, I = y
    rate = p.once * during(t, p.first, p.length) + p.yearly * (t % 365 < p.length)
    rate += p.bell * np.exp(-(((t - p.first) / p.length) ** 2))
    cases = p.imports * during(t, p.first, p.length)
    return -rate * S, rate * S, cases + (p.beta - 0.1) * I


CAMPAIGNS = own(
    campaigns, {"S": 1, "V": 0, "I": 0.01}, "I", beta=0, first=200, length=2, once=0, yearly=0, bell=0, imports=0
)


@pytest.mark.parametrize("first", [50, 200, 3333.3])
@pytest.mark.parametrize("length", [2, 1e-3])
@pytest.mark.parametrize(("kind", "doses"), [("once", 1), ("yearly", 10), ("bell", math.sqrt(math.pi))])
def test_a_campaign_of_any_length_has_its_whole_effect(first, length, kind, doses):
    model = CAMPAIGNS.replace(first=first, length=length, **{kind: 0.1 / length})
    left = math.exp(-0.1 * doses)
    assert model.solve([0, 3600]).loc[3600, ["S", "V"]].tolist() == pytest.approx([left, 1 - left], rel=1e-7)


def test_imported_cases_reach_an_infection_that_has_fallen_below_every_float():
    found = CAMPAIGNS.replace(first=9000, imports=0.01).solve([9002])["I"].item()
    assert found == pytest.approx(0.1 * -math.expm1(-0.2), rel=1e-7)


def test_extrema_include_the_corners_at_which_a_campaign_starts_and_ends():
    table = ode.extrema(CAMPAIGNS.replace(imports=0.01), transient=0)
    assert table[["t", "kind"]].to_numpy().tolist() == [[200, "minimum"], [202, "maximum"]]


def test_a_campaign_of_size_zero_is_no_dependence_on_time():
    model = sis(lambda t: season(t) + (t % 365 < 2)).replace(size=0)
    assert model.r0 == pytest.approx(2)
    assert ode.eigenvalues(model, {"S": 0.5, "I": 0.5}) == pytest.approx([-0.1])


def test_a_pulse_that_applies_only_at_high_prevalence_is_seen():
    def equations(t, y, p):
        S, I = y
        net = p.beta * S * I - (1 if I > 0.3 and 100 < t < 101 else 0.1) * I
        return -net, net

    with pytest.raises(ode.AnalysisError, match="depends on t"):
        _ = own(equations, {"S": 0.99, "I": 0.01}, "I", beta=0.2).r0


SEASONAL = sis(season)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda model: model.r0,
        lambda model: model.equilibrium(),
        ode.periodic_orbit,
        lambda model: ode.regime_map(model, {"beta": [0.2]}),
        lambda model: ode.locate_bifurcation(model, "hopf", "beta", (0.2, 0.3)),
        lambda model: ode.locate_bifurcation(model, "flip", "size", (0, 0.3)),
    ],
)
def test_a_season_that_is_not_declared_is_asked_for(analyse):
    with pytest.raises(ode.AnalysisError, match=r"depends on t.*eclare forcing"):
        analyse(SEASONAL)


def test_a_declared_season_needs_its_true_period():
    model = sis(season, forcing="size")
    assert model.r0 == pytest.approx(2)
    with pytest.raises(ode.AnalysisError, match="does not repeat after its forcing_period of 1"):
        ode.periodic_orbit(model)
    model.forcing_period = 365
    assert ode.periodic_orbit(model).period == 365


def test_the_long_run_is_that_of_the_equations_after_a_lasting_change():
    def equations(t, y, p):
        S, I = y
        net = (p.beta if t > 100 else 0.5) * (1 + p.size * (t % 10 < 1)) * S * I - 0.1 * I
        return -net, net

    declare = {"forcing": "size", "forcing_period": 10, "transient": 1000, "window": 100}
    model = own(equations, {"S": 0.5, "I": 0.5}, "I", declare=declare, beta=0.2, size=2)
    # 1 / I obeys a linear equation, so the multiplier follows from the mean growth rate.
    assert ode.periodic_orbit(model).multipliers == pytest.approx([math.exp(-10 * (0.2 * 1.2 - 0.1))])
    regimes = ode.regime_map(model, {"beta": [0.09], "size": [0, 2]}, transient=5000)
    assert regimes["regime"].tolist() == ["dies out", "periodic"]


def test_equations_need_not_be_defined_at_states_that_the_solution_never_takes():
    def equations(t, y, p):
        N, I = y
        return 0 * N, (t > 1) * (N - I) * math.log(1 - I / N)

    # The logarithm of the share that is not infected decays as e^-t from t = 1.
    found = own(equations, {"N": 1, "I": 0.5}, "I", beta=0).solve([2])["I"].item()
    assert found == pytest.approx(1 - 0.5 ** math.exp(-1))


def test_a_table_is_not_read_beyond_its_end():
    table = np.zeros(30)
    model = sis(lambda t: table[int(t)])
    assert model.solve([30])["I"].item() == pytest.approx(0.5)
    with pytest.raises(ode.AnalysisError, match="fails at t = 30: index 30 is out of bounds"):
        model.solve([31])


def test_a_use_of_time_that_cannot_be_followed_is_announced():
    with pytest.warns(RuntimeWarning, match="t is passed to j0"), pytest.raises(ode.AnalysisError):
        _ = sis(special.j0).r0
