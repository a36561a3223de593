"""The studies by name. Each is loaded only to be run, so that listing them is instant."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from abm import inputs, storage
from abm.errors import InputError

Study = Callable[["storage.Report", bool], None]

STUDIES = {
    "percolation": "The thesis, Figures 2.6 to 2.8: spread against the share of hosts, and the threshold",
    "small-world": "The thesis, Figure 2.9: spread with and without shortcuts",
    "serotypes": "The thesis, Figures 5.1 to 5.6: three and four serotypes, by the interval between them",
    "competition": "The thesis's future work: how ADE, shortcuts and the share of hosts decide who succeeds",
    "dengvaxia": "Ferguson et al.: severe cases among the vaccinated, by serostatus, transmission and screening",
    "qdenga": "Takeda's trial: the efficacy of two doses in each year, by serostatus",
    "clustering": "Yogyakarta's trial: how much likelier cases in a town are to share a serotype, by distance",
    "spraying": "Hladish et al. and Mérida's trial: yearly indoor residual spraying, its erosion and the rebound",
    "yogyakarta": "The AWED trial of Wolbachia: its efficacy in a town, and how commuting and flight dilute that",
    "traps": "Your files, or those of Caldwell et al.: abundance predicted from the weather, beside catches in traps",
    "two-strain": "Aguiar and Stollenwerk: cycles, chaos and bifurcations of two dengue strains",
    "sirc": "Casagrandi et al.: prevalence with cross-immunity, and bifurcation curves and coexistence under seasons",
    "bassanezi": "Bassanezi et al.: extinction and the endemic cycle of haemorrhagic dengue",
    "textbook": "Keeling and Rohani: SIR with deaths, fatal SI, SIS, SIRS and SEIR",
}
_FILES = {
    "traps": "a table of mosquito catches and one of weather, as in: dengue-abm study traps catches.csv weather.csv"
}


def load_study(name: str, paths: Sequence[Path] = ()) -> tuple[Study, dict[str, Any]]:
    """Return a study, which takes a report to fill and `quick`, and what tells its results from others."""
    if paths and name not in _FILES:
        raise InputError(f"The study {name} reads no files. Only {', '.join(_FILES)} does.")
    if name in _FILES and not paths:
        raise InputError(f"The study {name} needs {_FILES[name]}")
    files = [inputs.Attachment.read(path, inputs.MOST_BYTES_OF_A_TABLE) for path in paths]
    module = import_module(f"runs.studies.{name.replace('-', '_')}")
    if not files:
        return module.study, {"study": name}
    return module.study_of(files), {"study": name, "files": sorted(file.stored_name for file in files)}
