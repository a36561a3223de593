"""The studies by name. Each is loaded only to be run, so that listing them is instant."""

from collections.abc import Callable
from importlib import import_module

from abm import storage

STUDIES = {
    "percolation": "The thesis, Figures 2.6 to 2.8: spread against the share of hosts, and the threshold",
    "small-world": "The thesis, Figure 2.9: spread with and without shortcuts",
    "serotypes": "The thesis, Figures 5.1 to 5.6: three and four serotypes, by the interval between them",
    "competition": "The thesis's future work: how ADE, shortcuts and the share of hosts decide who succeeds",
    "dengvaxia": "Ferguson et al.: severe cases among the vaccinated, by serostatus, transmission and screening",
    "clustering": "Yogyakarta's trial: how much likelier cases in a town are to share a serotype, by distance",
    "two-strain": "Aguiar and Stollenwerk: cycles, chaos and bifurcations of two dengue strains",
    "sirc": "Casagrandi et al.: prevalence with cross-immunity, and bifurcation curves and coexistence under seasons",
    "bassanezi": "Bassanezi et al.: extinction and the endemic cycle of haemorrhagic dengue",
    "textbook": "Keeling and Rohani: SIR with deaths, fatal SI, SIS, SIRS and SEIR",
}


def load_study(name: str) -> Callable[["storage.Report", bool], None]:
    """Return a study, which takes a report to fill and `quick`."""
    return import_module(f"runs.studies.{name.replace('-', '_')}").study
