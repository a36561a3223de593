"""R0 of textbook models, written as users write them, against closed forms."""

import math

import numpy as np
import pytest

import ode_reference as ode
from abm import InputError
from tests.ode_reference.own_models import own


def radius(matrix):
    return abs(np.linalg.eigvals(matrix)).max()


def sir(t, y, p):
    S, I, _R = y
    return -p.beta * S * I, p.beta * S * I - 0.1 * I, 0.1 * I


def sir_without_susceptibles(t, y, p):
    I, R = y
    return p.beta * (1 - I - R) * I - 0.1 * I, 0.1 * I - 0.01 * R


def seir_with_counters(t, y, p):
    S, E, I, R, _cases, _deaths = y
    N = S + E + I + R
    new = p.beta * S * I / N
    return 0.01 * (N - S) - new, new - 0.21 * E, 0.2 * E - 0.11 * I, 0.1 * I - 0.01 * R, 0.2 * E, 0.01 * N


def seir(t, y, p):
    S, E, I, _R = y
    return -p.beta * S * I, p.beta * S * I - 0.2 * E, 0.2 * E - 0.1 * I, 0.1 * I


def ross_in_shares(t, y, p):
    x, z = y
    return 2 * p.beta * 0.5 * z * (1 - x) - 0.1 * x, p.beta * x * (1 - z) - 0.2 * z


def ross_with_recovered(t, y, p):
    z, S, I, _R = y
    return 0.1 * I * (1 - z) - 0.2 * z, -p.beta * S * z, p.beta * S * z - 0.1 * I, 0.1 * I


def ross_vectors_first(t, y, p):
    Sv, Iv, Sh, Ih, Rh = y
    N = Sh + Ih + Rh
    hosts, vectors = p.beta * Sh * Iv / N, p.beta * Sv * Ih / N
    return 0.1 * Iv - vectors, vectors - 0.1 * Iv, -hosts, hosts - 0.2 * Ih, 0.2 * Ih


def seir_sei(t, y, p):
    Sh, Eh, Ih, Rh, Sv, Ev, Iv = y
    N = Sh + Eh + Ih + Rh
    hosts, vectors = p.beta * Sh * Iv / N + p.direct * Sh * Ih / N, p.beta * Sv * Ih / N
    return (
        4e-5 * (N - Sh) - hosts,
        hosts - (0.2 + 4e-5) * Eh,
        0.2 * Eh - (0.25 + 4e-5) * Ih,
        0.25 * Ih - 4e-5 * Rh,
        3e5 - vectors - 0.1 * Sv,
        vectors - 0.225 * Ev,
        0.125 * Ev - 0.1 * Iv,
    )


def with_larvae(t, y, p):
    Sh, Ih, _Rh, A, Sv, Iv = y
    hosts, vectors = p.beta * Sh * Iv / 1000, 0.3 * Sv * Ih / 1000
    eggs = 4 * (Sv + Iv) * (1 - A / 5000)
    return -hosts, hosts - 0.2 * Ih, 0.2 * Ih, eggs - 0.3 * A, 0.1 * A - vectors - 0.1 * Sv, vectors - 0.1 * Iv


def risk_groups(t, y, p):
    S1, I1, _R1, S2, I2, _R2 = y
    one, two = p.beta * S1 * (10 * I1 + I2), p.beta * S2 * (I1 + 2 * I2)
    return -one, one - 0.1 * I1, 0.1 * I1, -two, two - 0.1 * I2, 0.1 * I2


def patches(t, y, p):
    S1, S2, I1, I2 = y
    one, two = p.beta * S1 * I1 - 0.1 * I1, 2 * p.beta * S2 * I2 - 0.1 * I2
    well, ill = 0.03 * S1 - 0.01 * S2, 0.03 * I1 - 0.01 * I2
    return -one - well, well - two, one - ill, two + ill


def ages(t, y, p):
    S, I = y[:3], y[3:6]
    rates = np.zeros(9)
    for age in range(3):
        new = p.beta * S[age] * (I.sum() + age * I[age])
        rates[age], rates[3 + age], rates[6 + age] = -new, new - 0.1 * I[age], 0.1 * I[age]
    return rates


def leaky_vaccine(t, y, p):
    S, V, I, _R = y
    doses = p.v * S - p.w * V
    return -p.beta * S * I - doses, doses - 0.2 * p.beta * V * I, p.beta * (S + 0.2 * V) * I - 0.1 * I, 0.1 * I


def two_strains(t, y, p):
    S, I1, I2, S1, S2, I12, I21, _R = y
    one, two = p.beta * (I1 + I21), p.beta2 * (I2 + I12)
    return (
        -(one + two) * S,
        one * S - 0.1 * I1,
        two * S - 0.1 * I2,
        0.1 * I1 - 2 * two * S1,
        0.1 * I2 - 2 * one * S2,
        2 * two * S1 - 0.1 * I12,
        2 * one * S2 - 0.1 * I21,
        0.1 * (I12 + I21),
    )


def logistic_hosts(t, y, p):
    S, I = y
    return 0.05 * S * (1 - (S + I) / 1000) - p.beta * S * I, p.beta * S * I - 0.1 * I


def cholera(t, y, p):
    S, I, _R, B = y
    new = p.beta * S * B / (1e6 + B)
    return -new, new - 0.2 * I, 0.2 * I, 10 * I - 0.33 * B


def imported(t, y, p):
    S, I = y
    net = (p.beta * I + p.imports) * S - 0.1 * I
    return -net, net


def two_vectors(t, y, p):
    S, I, _R, A, Ai, B, Bi = y
    hosts, one, two = p.beta * S * (Ai + 0.5 * Bi), p.beta * A * I, 0.5 * p.beta * B * I
    return -hosts, hosts - 0.1 * I, 0.1 * I, 0.1 * Ai - one, one - 0.1 * Ai, 0.2 * Bi - two, two - 0.2 * Bi


def two_strains_in_vectors(t, y, p):
    S, I1, I2, V, V1, V2 = y
    one, two = p.beta * S * V1 - 0.1 * I1, 2 * p.beta * S * V2 - 0.1 * I2
    first, second = p.beta * V * I1 - 0.1 * V1, p.beta * V * I2 - 0.1 * V2
    return -one - two, one, two, -first - second, first, second


def risky_bites(t, y, p):
    S, I, V, W = y
    hosts, vectors = p.beta * S * W - 0.1 * I, p.beta * V * I - (0.1 + 0.1 * p.beta) * W
    return -hosts, hosts, -vectors, vectors


def wolbachia(t, y, p):
    S, I, V, W, carriers = y
    hosts, vectors, total = p.beta * S * W - 0.1 * I, p.beta * V * I, V + W + carriers
    births = 0.5 * (V + W) ** 2 / total * (1 - total)
    return -hosts, hosts, births - 0.1 * V - vectors, vectors - 0.1 * W, (0.45 * (1 - total) - 0.1) * carriers


def reinfection(t, y, p):
    S2, I2, S, I = y
    force = p.beta * (I + I2)
    return 0.1 * (I + I2) - 0.5 * force * S2, 0.5 * force * S2 - 0.1 * I2, -force * S, force * S - 0.1 * I


def sir_with_recoveries(t, y, p):
    S, I = y[:2]
    return -p.beta * S * I, p.beta * S * I - 0.1 * I, 0.1 * I, 0.1 * I


def sis_with(incidence):
    def equations(t, y, p):
        S, I = y
        net = p.beta * S * incidence(I) - 0.1 * I
        return -net, net

    return own(equations, {"S": 0.99, "I": 0.01}, "I", beta=0.3)


def classes(names, *sizes):
    return dict(zip(names.split(), sizes, strict=True))


def dengue(transmission="beta", direct=0.0, **declare):
    start = classes("Sh Eh Ih Rh Sv Ev Iv", 7e5, 0, 10, 3e5 - 10, 1e6, 0, 0)
    return own(seir_sei, start, "Eh Ih Ev Iv", transmission, declare=declare, beta=0.3, direct=direct)


def strains(transmission):
    start = classes("S I1 I2 S1 S2 I12 I21 R", 0.4, 0.01, 0.01, 0.2, 0.2, 0, 0, 0.18)
    return own(two_strains, start, "I1 I2 I12 I21", transmission, beta=0.2, beta2=0.3)


HOST_DAYS = 0.2 / (0.2 + 4e-5) / (0.25 + 4e-5)
BY_VECTORS = 0.3 * 3 * HOST_DAYS * (0.125 / 0.225) * 0.3 / 0.1
CASES = {
    "a closed population that starts partly immune": (own(sir, classes("S I R", 0.5, 0.1, 0.4), "I", beta=0.3), 3),
    "head counts": (own(sir, classes("S I R", 8e9 - 1, 1, 0), "I", beta=0.3 / 8e9), 3),
    "no class of susceptibles": (own(sir_without_susceptibles, classes("I R", 0.1, 0.4), "I", beta=0.3), 3),
    "counts of cases and deaths": (
        own(seir_with_counters, classes("S E I R cases deaths", 900, 0, 10, 90, 10, 0), "E I", beta=0.3),
        0.3 / 0.11 * 0.2 / 0.21,
    ),
    "a latent class that is not declared": (own(seir, classes("S E I R", 0.8, 0.1, 0.1, 0), "I", beta=0.3), 3),
    "Ross-Macdonald in shares": (own(ross_in_shares, classes("x z", 0.1, 0.1), "x z", beta=0.3), 4.5),
    "a share of vectors beside hosts": (
        own(ross_with_recovered, classes("z S I R", 0.2, 0.5, 0.1, 0.4), "I z", beta=0.6),
        3,
    ),
    "vectors listed first": (
        own(ross_vectors_first, classes("Sv Iv Sh Ih Rh", 1900, 100, 700, 50, 250), "Ih Iv", beta=0.3),
        9,
    ),
    "SEIR-SEI": (dengue(), BY_VECTORS),
    "a direct route beside vectors": (
        dengue(("beta", "direct"), 0.1, infected_vectors=("Ev", "Iv")),
        BY_VECTORS + 0.1 * HOST_DAYS,
    ),
    "larvae that start far below capacity": (
        own(with_larvae, classes("Sh Ih Rh A Sv Iv", 990, 10, 0, 0, 10, 5), "Ih Iv", beta=0.2),
        (0.3 * 5 * (1 - 0.3 / 4) / 0.2) * (0.2 / 0.1),
    ),
    "risk groups": (
        own(risk_groups, classes("S1 I1 R1 S2 I2 R2", 0.1, 0.05, 0.05, 0.5, 0, 0.3), "I1 I2", beta=0.1),
        radius([[2, 0.2], [0.8, 1.6]]),
    ),
    "patches with travel": (
        own(patches, classes("S1 S2 I1 I2", 0.8, 0.1, 0.1, 0), "I1 I2", beta=0.3),
        radius(np.diag([0.3 / 4, 0.6 * 3 / 4]) @ np.linalg.inv([[0.13, -0.01], [-0.03, 0.11]])),
    ),
    "ages in an array of floats": (
        own(ages, classes("S0 S1 S2 I0 I1 I2 R0 R1 R2", 0.2, 0.2, 0.2, 0.1, 0, 0, 0, 0.3, 0), "I0 I1 I2", beta=0.1),
        radius(np.diag([0.3, 0.5, 0.2]) @ (1 + np.diag([0, 1, 2]))),
    ),
    "a vaccine that wanes": (
        own(leaky_vaccine, classes("S V I R", 0.7, 0, 0.1, 0.2), "I", beta=1, v=0.03, w=0.01),
        10 * (0.25 + 0.2 * 0.75),
    ),
    "a vaccine given beforehand": (
        own(leaky_vaccine, classes("S V I R", 0.69, 0.3, 0.01, 0), "I", beta=1, v=0, w=0),
        10 * (0.7 + 0.2 * 0.3),
    ),
    "two strains that start with immunity": (strains(("beta", "beta2")), 3),
    "two species of vector": (
        own(two_vectors, classes("S I R A Ai B Bi", 0.9, 0.05, 0.05, 1.9, 0.1, 3, 0), "I Ai Bi", beta=0.3),
        (0.3 * 2 / 0.1) * (0.3 / 0.1) + (0.15 * 3 / 0.1) * (0.15 / 0.2),
    ),
    "two strains in one vector": (
        own(two_strains_in_vectors, classes("S I1 I2 V V1 V2", 0.9, 0.1, 0, 2, 0, 0), "I1 I2 V1 V2", beta=0.3),
        (0.3 * 2 / 0.1) * (0.6 / 0.1),
    ),
    "bites that shorten a vector's life": (
        own(risky_bites, classes("S I V W", 0.9, 0.1, 1, 0), "I W", declare={"infected_vectors": ("W",)}, beta=0.3),
        (0.3 / 0.1) * (0.3 / 0.13),
    ),
    "too few Wolbachia carriers to spread": (
        own(wolbachia, classes("S I V W U", 0.9, 0.1, 0.7, 0, 0.01), "I W", beta=0.3),
        9 * (1 - 0.1 / 0.5),
    ),
    "enough of them to take over": (own(wolbachia, classes("S I V W U", 0.9, 0.1, 0.3, 0, 0.4), "I W", beta=0.3), 0),
    "the partly immune listed first": (own(reinfection, classes("S2 I2 S I", 0.4, 0, 0.5, 0.1), "I I2", beta=0.3), 3),
    "logistic hosts": (own(logistic_hosts, classes("S I", 5, 1), "I", beta=3e-4), 3),
    "an environmental reservoir": (
        own(cholera, classes("S I R B", 9000, 1000, 0, 1e5), "I B", beta=1),
        1e4 / 1e6 * 10 / 0.33 / 0.2,
    ),
    "imported cases": (own(imported, classes("S I", 1, 0), "I", beta=0.05, imports=1e-3), 0.5),
    "abs": (sis_with(lambda I: abs(I)), 3),
    "min and max": (sis_with(lambda I: min(max(I, 0), 0.2)), 3),
    "a condition": (sis_with(lambda I: I if I > 0 else 0), 3),
    "the math module": (sis_with(lambda I: -math.expm1(-I)), 3),
    "a table by prevalence": (sis_with(lambda I: np.interp(I, [0, 0.1, 1], [0, 0.2, 0.3])), 6),
    "the real part": (sis_with(lambda I: I.real), 3),
}


@pytest.mark.parametrize(("model", "expected"), CASES.values(), ids=CASES)
def test_r0_is_the_closed_form(model, expected):
    assert model.r0 == pytest.approx(expected, rel=1e-8)


def test_two_kinds_of_host_that_infect_only_each_other_can_be_declared():
    model = own(ross_in_shares, classes("women men", 0.1, 0.1), "women men", beta=0.3, declare={"infected_vectors": ()})
    assert model.r0 == pytest.approx(math.sqrt(4.5))


def test_imports_do_not_lower_the_r0_of_a_built_in_model():
    assert ode.MultiSerotype(imports=1e-4).r0 == pytest.approx(0.75 * 4 * 0.375 * 3)


def test_a_built_in_model_without_births_keeps_its_own_naive_population():
    assert ode.TwoStrain(mu=0, alpha=0).r0 == pytest.approx(104 / 52)
    assert ode.SIRMortality(mu=0, nu=0).r0 == pytest.approx(520 / 365 * 7 * 0.5)
    model = ode.HostVector(mu_h=0, gamma_h=0.25)
    model.start = classes("s_h i_h r_h i_v", 0.5, 0.1, 0.4, 0.3)
    assert model.r0 == pytest.approx((0.375 / 0.25) * (0.75 / 0.25))


def test_a_subclass_that_declares_both_directions_is_still_host_to_host():
    class BothWays(ode.HostVector):
        transmission = ("C_vh", "C_hv")

    assert BothWays().r0 == pytest.approx(0.375 * 3 * 0.75 * 4)


def growing(t, y, p):
    S, I = y
    return 0.01 * S - p.beta * S * I, p.beta * S * I - 0.1 * I


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (dengue(("beta", "direct"), 0.1), "Ev may be a vector.*Declare infected_vectors"),
        (dengue("beta", 0.1), "still spreads to Eh when beta is 0"),
        (dengue(infected_vectors=("Mv",)), "vectors must be a tuple of some of its classes"),
        (dengue("bite"), "transmission must name some of its parameters"),
        (strains("beta"), "still spreads to I2"),
        (own(leaky_vaccine, classes("S V I R", 0.3, 0.3, 0, 0.4), "I", beta=1, v=0, w=0), "came from S or V"),
        (own(sir_with_recoveries, classes("S I count R", 0.5, 0.1, 0, 0.4), "I", beta=1), "came from S"),
        (own(sir, classes("S I R", 1, 0, 0), "", beta=1), "infected names no class"),
        (own(growing, classes("S I", 1, 0.1), "I", beta=1), "no disease-free population"),
        (sis_with(lambda I: I**0.9), "proportional to the infected"),
    ],
)
def test_an_r0_that_cannot_be_known_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        _ = model.r0
