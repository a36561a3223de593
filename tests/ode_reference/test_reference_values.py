"""Every value of tests/reference/ode.json, within the tolerance that it states."""

import numpy as np
import pytest
from scipy import optimize

import ode_reference as ode
from tests.support import reference

MODELS = {
    "two_strain": ode.TwoStrain,
    "sirc": ode.SIRC,
    "bassanezi": ode.Haemorrhagic,
    "sir_mortality": ode.SIRMortality,
    "si_fatal": ode.FatalSI,
    "sis": ode.SIS,
    "sirs": ode.SIRS,
    "seir": ode.SEIR,
    "host_vector": ode.HostVector,
}
# Wide brackets, read off the diagrams.
FLIP_BRACKETS = {400: (0.06, 0.1), 600: (0.12, 0.16), 1200: (0.07, 0.2)}
CYCLE_BIFURCATIONS = {
    "pitchfork_lower_phi": ("pitchfork", (0.3, 0.5)),
    "pitchfork_upper_phi": ("pitchfork", (0.9, 1.5)),
    "torus_phi": ("torus", (0.45, 0.6)),
    "torus_symmetric_phi": ("torus", (1.5, 2.7)),
}


def beta_star(model):
    def prevalence(beta):
        return -model.replace(beta0=beta).equilibrium()["I"]

    return optimize.minimize_scalar(prevalence, bounds=(200, 2000), options={"xatol": 1e-4}).x


def leading(values):
    return {"re": values[0].real, "im": abs(values[0].imag), "abs_im": abs(values[0].imag), "modulus": abs(values[0])}


def growth_rate(model):
    return ode.eigenvalues(model, dict.fromkeys(model.classes, 0) | {"S": 1})[0].real


def compute(quantity, model, case):
    initial = case.get("initial_state")
    timing = {"initial": initial, "transient": case.get("transient"), "window": case.get("window")}

    def on_attractor(count):
        return model.solve(case["transient"] + np.linspace(0, case["window"], count), initial)

    def extrema(kind):
        return ode.extrema(model, **timing).query(f"kind == '{kind}'")["prevalence"]

    def distinct(logs):
        logs = np.sort(logs)
        return logs[np.diff(logs, prepend=-np.inf) > 0.001].tolist()

    match quantity:
        case "R0" | "reproduction_number":
            return model.r0
        case "equilibrium":
            state = model.equilibrium()
            return {**state, "N": state.sum()}
        case "equilibrium_I":
            return model.equilibrium()["I"]
        case "leading_eigenvalue":
            return leading(ode.eigenvalues(model))
        case "hopf_phi":
            return ode.locate_bifurcation(model, "hopf", "phi", (0.01, 1))
        case name if name in CYCLE_BIFURCATIONS:
            return ode.locate_bifurcation(model, CYCLE_BIFURCATIONS[name][0], "phi", CYCLE_BIFURCATIONS[name][1])
        case "first_flip_epsilon":
            return ode.locate_bifurcation(model, "flip", "epsilon", FLIP_BRACKETS[model.beta0])
        case "state" | "orbit_at_phase_zero":
            return dict(model.solve([case["t"]], initial).iloc[0])
        case "I":
            return model.solve([case["t"]], initial)["I"].iloc[0]
        case "regime":
            return ode.regime_map(model, {}, initial=initial)["regime"].item()
        case "distinct_ln_maxima":
            return distinct(np.log(extrema("maximum")))
        case "min_ln_I":
            return np.log(extrema("minimum").min())
        case "max_I":
            return extrema("maximum").max()
        case "period":
            return ode.periodic_orbit(model, **timing).period
        case "lyapunov":
            return ode.lyapunov_exponents(model, **timing)[0]
        case "mean_total_I":
            return on_attractor(400_001)[list(model.infected)].sum(axis=1).mean()
        case "sorted_ln_I_at_whole_years":
            return distinct(np.log(on_attractor(case["window"] + 1)["I"]))
        case "beta_star":
            return beta_star(model)
        case "R0_star":
            return model.replace(beta0=beta_star(model)).r0
        case "annual_incidence":
            return model.yearly_incidence()
        case "T_reinf":
            return model.reinfection_time(as_printed="printed" in case["name"])
        case "orbit_z" | "orbit_y":
            return dict(on_attractor(4001)[quantity[-1]].iloc[:-1].agg(["min", "max", "mean"]))
        case "floquet":
            return leading(ode.periodic_orbit(model).multipliers)
        case "floquet_disease_free":
            return sorted(ode.periodic_orbit(model, initial={"z": 0.5, "y": 0}).multipliers.real)
        case "y_after_periods":
            times = [int(count) * model.forcing_period for count in case["value"]]
            return dict(zip(case["value"], model.solve(times, initial)["y"], strict=True))
        case "damped_period":
            return model.damped_period()
        case "growth_rate":
            return growth_rate(model)
        case "growth_rate_without_latency":
            return growth_rate(ode.SIRS(beta=model.beta, gamma=model.gamma, mu=model.mu, w=0))
        case "critical_vaccination_rate":
            return model.critical_vaccination_rate()
        case "closed_outbreak":
            peak = ode.extrema(model, transient=0, window=case["t"]).query("kind == 'maximum'").iloc[0]
            return {"final_s_h": model.solve([case["t"]])["s_h"].item(), "peak_time": peak.t, "peak_i_h": peak.i_h}
    raise NotImplementedError(quantity)


def as_case(case):
    model, quantity, *_ = case["name"].split(".")
    takes_seconds = model == "two_strain" and quantity in ("lyapunov", "regime", *CYCLE_BIFURCATIONS)
    return pytest.param(case, id=case["name"], marks=[pytest.mark.slow] if takes_seconds else [])


@pytest.mark.parametrize("case", list(map(as_case, reference("ode"))))
def test_the_value_is_reproduced(case):
    model, expected = MODELS[case["model"]](**case["parameters"]), case["value"]
    if case["name"] == "host_vector.equilibrium.m_2.p_0.25":  # The one that is free of disease.
        with pytest.raises(ode.AnalysisError, match="no endemic equilibrium"):
            model.equilibrium()
        found = dict(model.solve([1e4]).iloc[0].round(100))
    else:
        found = compute(case["name"].replace("second_cycle.", "").split(".")[1], model, case)
    if isinstance(expected, dict):
        found = {name: found[name] for name in expected}
    assert found == (
        expected if isinstance(expected, str) else pytest.approx(expected, **{"abs": 0} | case["tolerance"])
    )
