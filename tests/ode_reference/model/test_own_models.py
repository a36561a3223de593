"""What a user's model reads, is assigned, and does with its classes."""

import copy
import math
import os
import pickle
import subprocess
import sys
from types import ModuleType

import numba
import numpy as np
import pytest

import ode_reference as ode
from abm import InputError, InputWarning, Scenario
from ode_reference import mean_field
from ode_reference.equations.rebinding import fingerprint
from tests.ode_reference.own_models import own

RECOVERY = 0.1
RATES = np.array([0.0])
settings = ModuleType("settings")
settings.rate = 0.0


@numba.njit
def recovery():
    return RECOVERY


def clearing(t, y, p):
    S, I = y
    net = p.beta * S * I - (recovery() + RATES[0] + settings.rate) * I
    return -net, net


def test_a_model_follows_a_variable_that_a_compiled_helper_reads(monkeypatch):
    model = own(clearing, {"S": 0.5, "I": 0.5}, "I", beta=0)
    for rate in (recovery(), 0.3):
        monkeypatch.setitem(globals(), "RECOVERY", rate)
        assert model.solve([10])["I"].item() == pytest.approx(0.5 * math.exp(-10 * rate))
        assert model.replace(beta=0.6).r0 == pytest.approx(0.6 / rate)


def test_whatever_the_equations_read_is_part_of_the_key_to_their_machine_code(monkeypatch):
    factor = 1

    def equations(t, y, p):
        return [factor * rate for rate in clearing(t, y, p)]

    keys = [fingerprint(equations)]
    assert fingerprint(equations) == keys[0]
    factor = 2
    keys.append(fingerprint(equations))
    monkeypatch.setattr(settings, "rate", 0.5)
    keys.append(fingerprint(equations))
    monkeypatch.setitem(globals(), "RATES", np.array([1.0]))
    keys.append(fingerprint(equations))
    RATES[0] = 2
    keys.append(fingerprint(equations))
    monkeypatch.setitem(globals(), "recovery", lambda: 0.2)
    keys.append(fingerprint(equations))
    assert len(set(keys)) == len(keys)


def test_assigned_attributes_reach_every_analysis():
    model = ode.SIS(beta=0.4, gamma=0.1)
    assert model.r0 == pytest.approx(4)
    model.start = {"S": 1.5, "I": 0.5}
    assert model.r0 == pytest.approx(8)
    assert ode.bifurcation_diagram(model, "beta", [0.2])["prevalence"].item() == pytest.approx(1.5)
    model.infected = ("Y",)
    with pytest.raises(InputError, match="infected must be a tuple of some of its classes"):
        model.solve([1])


class Sized(ode.SIRS):
    size = ode.Parameter(1.0)

    def __init__(self, **values):
        super().__init__(**values)
        self.start = {"S": self.size, "I": 0.1, "R": 0}

    @staticmethod
    def equations(t, y, p):
        return 0 * y


def test_an_attribute_that_follows_from_the_parameters_is_made_anew():
    assert Sized().replace(size=5).start["S"] == 5


def test_a_model_can_be_pickled_after_use():
    model = Sized(size=2)
    model.internals.system().rates(np.ones(3))
    assert pickle.loads(pickle.dumps(model)).start == model.start


def test_the_exponent_is_right_where_the_equations_use_abs_min_and_max():
    def equations(t, y, p):
        S, I = y
        rates = np.zeros(2)
        rates[1] = p.beta * max(S, 0) * abs(I) - 0.1 * I - min(0.1 * I, 0.01, 1.0)
        rates[0] = -rates[1]
        return rates

    # Treatment is at its limit, so I solves 0.4 I (1 - I) - 0.1 I = 0.01.
    model = own(equations, {"S": 0.5, "I": 0.5}, "I", beta=0.4)
    slope = -math.sqrt(0.3**2 - 4 * 0.4 * 0.01)
    assert ode.eigenvalues(model) == pytest.approx([slope])
    assert ode.lyapunov_exponents(model, window=1000) == pytest.approx([slope])


def competing(t, y, p):
    S, I1, I2 = y
    one, two = (p.beta * S - 0.1) * I1, (p.beta2 * S - 0.1) * I2
    return -one - two, one, two


COMPETING = own(competing, {"S": 0.8, "I1": 0.1, "I2": 0.1}, "I1 I2", ("beta", "beta2"), beta=0.4, beta2=0.3999)


def test_strains_that_are_not_declared_exclude_each_other_at_equilibrium():
    assert COMPETING.equilibrium().tolist() == pytest.approx([0.25, 0.75, 0])


def test_tangents_are_refused_where_complex_classes_lose_the_derivative():
    model = own(lambda t, y, p: (-p.beta * y[0] * y[1].real, 0 * y[1]), {"S": 1, "I": 1}, "I", beta=1e-4)
    with pytest.raises(ode.AnalysisError, match="needs exact derivatives"):
        ode.lyapunov_exponents(model)


def test_eigenvalues_are_right_where_only_a_branch_loses_the_derivative():
    def equations(t, y, p):
        S, I = y
        net = p.beta * S * I - 0.1 * (I if I.real < 0.6 else I.real)
        return -net, net

    model = own(equations, {"S": 0.5, "I": 0.5}, "I", beta=0.4)
    assert ode.eigenvalues(model, {"S": 0.25, "I": 0.75}) == pytest.approx([0.1 - 0.4])


def test_multipliers_and_exponents_allow_a_corner_but_refuse_a_jump():
    def equations(t, y, p):
        S, I = y
        excess = p.jump + p.corner * (I - 0.5) if I.real > 0.5 else 0 * I
        net = p.beta * (1 + p.size * np.cos(2 * np.pi * t / 100)) * S * I - (0.1 + excess) * I
        return -net, net

    declare = {"forcing": "size", "forcing_period": 100, "transient": 1000, "window": 400}
    model = own(equations, {"S": 0.5, "I": 0.5}, "I", declare=declare, beta=0.2, size=0.5, corner=0.2, jump=0)
    orbit = ode.periodic_orbit(model)
    # In one dimension the multiplier is the exponential of the integral of the slope (Liouville).
    times = np.linspace(0, 100, 100_001)
    I = model.solve(times, orbit.state)["I"].to_numpy()
    slope = 0.2 * (1 + 0.5 * np.cos(2 * np.pi * times / 100)) * (1 - 2 * I) - 0.1 - 0.2 * (2 * I - 0.5) * (I > 0.5)
    assert orbit.multipliers == pytest.approx([math.exp(np.trapezoid(slope, times))], rel=1e-3)
    for analyse in (ode.periodic_orbit, ode.lyapunov_exponents):
        with pytest.raises(ode.AnalysisError, match="real part of a class"):
            analyse(model.replace(jump=0.005))


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        ({"forcing": ("beta",)}, "forcing must name one of its parameters"),
        ({"forcing": "beta", "forcing_period": 0}, "forcing_period is 0"),
        ({"window": 0}, "window is 0"),
        ({"prevalence": ("Y",)}, "prevalence must name some of its classes"),
        ({"strains": [("S",)]}, "strains must be groups of its infected classes"),
    ],
)
def test_a_declaration_that_cannot_be_honoured_is_refused(declare, message):
    with pytest.raises(InputError, match=message):
        own(clearing, {"S": 0.5, "I": 0.5}, "I", declare=declare, beta=0).solve([1])


def test_without_the_compiler_r0_works_and_solving_says_why_not(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    assert ode.SIS(beta=1, gamma=0.5).r0 == pytest.approx(2)
    with pytest.raises(InputError, match="NUMBA_DISABLE_JIT"):
        ode.SIS().solve([1])


@pytest.mark.slow
def test_the_integrator_is_compiled_anew_if_its_cache_is_damaged(tmp_path):
    def solve():
        program = "import ode_reference as ode; print(ode.SIS(beta=0, gamma=1).solve([1], dict(S=0, I=1)).I.item())"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return float(subprocess.check_output([sys.executable, "-c", program], env=environment))

    solve()
    (path,) = tmp_path.rglob("dop853*.nbc")
    path.write_bytes(path.read_bytes()[:100])
    assert solve() == pytest.approx(math.exp(-1))


def test_a_parameter_may_have_the_name_of_an_attribute_of_numpy():
    def equations(t, y, p):
        S, I = y
        net = p.beta * S * I / p.size - I / p.T
        return -net, net

    assert own(equations, {"S": 990, "I": 10}, "I", beta=0.3, size=1000, T=10).r0 == pytest.approx(3)


def test_a_mean_field_model_keeps_an_assigned_attribute_too():
    model = mean_field(Scenario.load("sis"))
    model.window = 7
    assert model.replace().window == 7


def slow_sir(t, y, p):
    new = p.beta * y[0] * y[1]
    return p.mu * (1 - y[0]) - new, new - (0.1 + p.mu) * y[1]


@pytest.mark.filterwarnings("error::abm.InputWarning")
def test_a_solution_that_has_not_settled_is_not_passed_off_as_its_end():
    model = own(slow_sir, {"S": 0.99, "I": 0.01}, "I", beta=0.5, mu=1 / 25550)
    with pytest.warns(InputWarning, match=r"not settled at beta = 0.2, 0.5,"):
        ode.bifurcation_diagram(model, "beta", [0.05, 0.2, 0.5])
    with pytest.warns(InputWarning, match="not settled"):
        ode.lyapunov_exponents(model)
    with pytest.warns(InputWarning, match="not settled"):
        ode.bifurcation_diagram(model, "beta", [0.5], transient=40_000, window=10_000)  # Its swings are dying down.
    diagram = ode.bifurcation_diagram(model, "beta", [0.5], transient=1e6)
    assert list(diagram.columns) == ["beta", "kind", "prevalence"]
    assert diagram["prevalence"].to_numpy() == pytest.approx(model.mu * (0.5 / (0.1 + model.mu) - 1) / 0.5, rel=1e-4)


@pytest.mark.filterwarnings("error::abm.InputWarning")
def test_a_cycle_or_chaos_is_not_taken_for_a_transient():
    assert set(ode.bifurcation_diagram(ode.TwoStrain(), "phi", [0.3, 0.7])["kind"]) == {"maximum", "minimum"}


def test_a_number_in_a_subclass_is_the_new_default_of_a_parameter():
    class Milder(ode.SIS):
        beta = ode.SIS().beta / 2

    assert Milder().r0 == pytest.approx(ode.SIS().r0 / 2)
    assert Milder(beta=ode.SIS().beta).r0 == ode.SIS().r0
    with pytest.raises(InputError, match=r"Bad\.beta is -1"):
        type("Bad", (ode.SIS,), {"beta": -1})


@pytest.mark.parametrize("name", ["name", "system", "rates", "state", "mask", "origin", "values", "constants", "jumps"])
def test_a_parameter_may_have_a_name_that_the_analyses_use(name):
    model = own(competing, COMPETING.start, "I1 I2", ("beta", "beta2"), beta=0.4, beta2=0.3, **{name: 7})
    assert getattr(model, name) == 7
    assert model.r0 == pytest.approx(4)


def test_the_one_reserved_name_is_refused():
    with pytest.raises(InputError, match=r"Bad\.internals needs another name"):
        type("Bad", (ode.SIS,), {"internals": ode.Parameter(1.0)})


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_of_a_used_model_has_attributes_of_its_own(duplicate):
    model = ode.SIS(beta=0.4, gamma=0.1)
    model.solve([1])
    twin = duplicate(model)
    twin.start = {"S": 1.5, "I": 0.5}
    assert (model.r0, twin.r0) == pytest.approx((4, 8))


def test_the_analyses_ask_a_subclass_for_its_own_r0():
    class Known(ode.SIS):
        r0 = 0.25

    with pytest.raises(ode.AnalysisError, match=r"R0 is 0\.25,"):
        Known(beta=0.1).equilibrium()


def test_imports_are_left_out_of_r0_where_a_property_divides_by_a_parameter():
    def equations(t, y, p):
        S, I = y
        net = (p.beta * I + p.imports) * S - p.gamma * I
        return -net, net

    declare = {"window": property(lambda model: 10 / model.gamma)}
    model = own(equations, {"S": 1, "I": 0}, "I", declare=declare, beta=0.05, gamma=0.1, imports=1e-3)
    assert model.r0 == pytest.approx(0.5)
