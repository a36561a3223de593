"""Studies: short scripts, each with a function `study(report, quick)`."""

STUDIES = {
    "two-strain": "Aguiar and Stollenwerk: cycles, chaos and bifurcations of two dengue strains",
    "sirc": "Casagrandi et al.: prevalence with cross-immunity, and regimes under seasons",
    "bassanezi": "Bassanezi et al.: extinction and the endemic cycle of haemorrhagic dengue",
    "textbook": "Keeling and Rohani: SIR with deaths, fatal SI, SIS, SIRS and SEIR",
}
