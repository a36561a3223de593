"""Deterministic models of the source papers and of the agents' mean-field limit, and their analysis."""

from ode_reference.analysis.bifurcations import locate_bifurcation
from ode_reference.analysis.scans import bifurcation_diagram, regime_map
from ode_reference.analysis.solutions import eigenvalues, extrema, lyapunov_exponents, periodic_orbit
from ode_reference.dynamics.orbits import Orbit
from ode_reference.errors import AnalysisError
from ode_reference.limit.model import ApproximationWarning, mean_field
from ode_reference.model.base import Model
from ode_reference.model.parameter import Parameter
from ode_reference.models.fatal_si import FatalSI
from ode_reference.models.haemorrhagic import Haemorrhagic
from ode_reference.models.host_vector import HostVector
from ode_reference.models.multi_serotype import MultiSerotype
from ode_reference.models.seir import SEIR
from ode_reference.models.sir_mortality import SIRMortality
from ode_reference.models.sirc import SIRC
from ode_reference.models.sirs import SIRS
from ode_reference.models.sis import SIS
from ode_reference.models.two_strain import TwoStrain

MODELS: dict[str, type[Model]] = {
    model.__name__: model
    for model in (TwoStrain, SIRC, Haemorrhagic, SIRMortality, FatalSI, SIS, SIRS, SEIR, HostVector, MultiSerotype)
}

__all__ = [
    "MODELS",
    "SEIR",
    "SIRC",
    "SIRS",
    "SIS",
    "AnalysisError",
    "ApproximationWarning",
    "FatalSI",
    "Haemorrhagic",
    "HostVector",
    "Model",
    "MultiSerotype",
    "Orbit",
    "Parameter",
    "SIRMortality",
    "TwoStrain",
    "bifurcation_diagram",
    "eigenvalues",
    "extrema",
    "locate_bifurcation",
    "lyapunov_exponents",
    "mean_field",
    "periodic_orbit",
    "regime_map",
]
