import numpy as np
import pytest

import ode_reference as ode
from abm import InputError


class Rosenzweig(ode.Model):
    """Predator and prey, with a Hopf bifurcation at capacity 3 and the equilibrium (1, 1 - 1 / capacity)."""

    capacity = ode.Parameter(4.0)
    attack = ode.Parameter(2.0)
    start = {"prey": 1.0, "predator": 0.3}
    infected = ("predator",)
    transmission = "attack"

    @staticmethod
    def equations(t, y, p):
        prey, predator = y
        eaten = p.attack * prey * predator / (1 + prey)
        return prey * (1 - prey / p.capacity) - eaten, eaten - predator


def test_a_users_model_gets_every_analysis():
    model = Rosenzweig()
    assert model.equilibrium().tolist() == pytest.approx([1, 0.75])
    assert ode.locate_bifurcation(model, "hopf", "capacity", (2, 4)) == pytest.approx(3)
    # In the plane, the one multiplier is the exponential of the integral of the divergence (Liouville).
    orbit = ode.periodic_orbit(model)
    prey, predator = model.solve(np.linspace(0, orbit.period, 400, endpoint=False), orbit.state).T.to_numpy()
    divergence = np.mean(-prey / 2 - 2 * predator / (1 + prey) ** 2 + 2 * prey / (1 + prey))
    assert orbit.multipliers == pytest.approx([np.exp(divergence * orbit.period)])
    assert ode.lyapunov_exponents(model, 2) == pytest.approx([0, divergence], abs=1e-3)
    regimes = ode.regime_map(model, {"capacity": [0.8, 2, 4]})
    assert regimes["regime"].tolist() == ["dies out", "equilibrium", "periodic"]


def test_the_exponent_of_a_dying_infection_is_its_rate_of_decay():
    assert ode.lyapunov_exponents(ode.Haemorrhagic(a=0.8), window=5000) == pytest.approx([-0.2], abs=1e-3)


def test_a_diagram_has_one_level_at_an_equilibrium_and_the_extrema_of_a_cycle():
    table = ode.bifurcation_diagram(ode.TwoStrain(), "phi", [0.05, 1.5])
    steady = ode.TwoStrain(phi=0.05).equilibrium().filter(like="I").sum()
    assert table.query("phi == 0.05")["prevalence"].to_numpy() == pytest.approx(steady, rel=1e-4)
    cycle = np.log(table.query("phi == 1.5").groupby("kind")["prevalence"].mean())
    assert cycle.to_dict() == pytest.approx({"maximum": -1.1279, "minimum": -15.3117}, abs=1e-3)
    assert table.equals(ode.bifurcation_diagram(ode.TwoStrain(), "phi", [0.05, 1.5], workers=1))


def test_a_map_over_two_parameters_tells_periods_and_chaos():
    table = ode.regime_map(ode.SIRC(), {"epsilon": [0.125, 0.18, 0.25], "beta0": [100, 400]}).set_index("beta0")
    assert set(table.loc[100, "regime"]) == {"dies out"}
    assert table.loc[400, "regime"].tolist() == ["periodic", "chaotic", "periodic"]
    assert table.loc[400, "period"].dropna().tolist() == [4, 3]


class Leaky(ode.SIS):
    @staticmethod
    def equations(t, y, p):
        return -p.gamma + 0 * y[0], 0 * y[1]


class Uncompilable(ode.SIS):
    @staticmethod
    def equations(t, y, p):
        return np.polyval([0, 0], y)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ode.TwoStrain(phy=1), "no parameter phy. Did you mean phi"),
        (lambda: ode.SIS(gamma=-1), "gamma is -1"),
        (lambda: ode.SIS(gamma=np.nan), "gamma is nan"),
        (lambda: ode.MultiSerotype(to_host=[1, 2, 3]), "has 3 values"),
        (lambda: ode.SIS().solve([1], {"S": 1}), "lacks the class I"),
        (lambda: ode.SIS().solve([1], {"S": 1, "I": 0, "R": 0}), "unknown class R"),
        (lambda: ode.SIS().solve([1], {"S": 1, "I": -0.1}), "initial I is -0.1"),
        (lambda: ode.SIS().solve([0, 2, 1]), "1 follows 2"),
        (lambda: ode.SIS().solve([-1, 2]), "none negative"),
        (lambda: ode.SIS(beta=0.1).equilibrium(), "R0 is 0.7"),
        (lambda: ode.SIS(gamma=0).r0, "no finite R0"),
        (lambda: ode.HostVector(mu_h=0).equilibrium(), "found no endemic equilibrium"),
        (lambda: ode.Haemorrhagic().equilibrium(), "Set epsilon to 0"),
        (lambda: ode.eigenvalues(ode.SIS(), {"S": 0.5, "I": 0.5}), "not an equilibrium"),
        (lambda: ode.SIRS(w=600).damped_period(), "without oscillating"),
        (lambda: ode.periodic_orbit(ode.TwoStrain(phi=0.7)), "does not settle on a cycle"),
        (lambda: ode.periodic_orbit(ode.TwoStrain(phi=0.1)), "does not settle on a cycle"),
        (lambda: ode.periodic_orbit(ode.Haemorrhagic(a=0.8)), "does not settle on a cycle"),
        (lambda: ode.locate_bifurcation(ode.TwoStrain(), "hopf", "phi", (0.2, 0.3)), "No hopf"),
        (lambda: ode.locate_bifurcation(ode.TwoStrain(), "flip", "phi", (1.5, 1.6)), "No flip"),
        (lambda: ode.locate_bifurcation(ode.TwoStrain(), "fold", "phi", (0.2, 0.3)), 'kind is "fold"'),
        (lambda: ode.SIS(beta=1e12).solve([1e6]), "too fast"),
        (lambda: Leaky().solve([100]), "make S negative"),
        (lambda: Uncompilable().solve([1]), "numba cannot compile"),
    ],
)
def test_bad_input_raises_an_error_that_names_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_parameter_named_like_a_column_does_not_replace_it():
    class Named(ode.SIRC):
        period = ode.Parameter(7.0)

    regimes = ode.regime_map(Named(epsilon=0.01), {"period": [5]}, transient=100, window=10)
    assert regimes[["period", "period_"]].to_numpy().tolist() == [[5, 1]]
