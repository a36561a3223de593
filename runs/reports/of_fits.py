"""The report of a fit."""

from pathlib import Path

import viz
from abm.results import Fit, fit_overview
from abm.scenario import DURATION, as_typed, checked, mean_of
from abm.storage import EVIDENCE, GIVEN, read_fit
from runs.reports.assumptions import as_doubts, assumptions_of, command_for, doubts_on
from runs.reports.page import Page, Part, Picture

_OF_NO_KEY = {
    "reporting": "reporting is the share of symptomatic cases that are counted",
    "start": "start is the day on which the runs begin, counted from the first date of the data",
    "noise": "noise is how much the reporting of one period varies",
    "drift": "drift is how much it varies from quarter to quarter",
    "r0": "r0 is the basic reproduction number",
    "force": "force is the force of infection a year in the fitted runs",
}


def of_fit(folder: Path) -> Page:
    """Return the page of a fit's folder."""
    fit = read_fit(folder)
    sections = {
        "Results": results_of(fit),
        "Doubts": as_doubts([*fit.doubts, *doubts_on(fit.scenario)]),
        "Assumptions": assumptions_of(fit.scenario, open_keys=fitted_keys(fit)),
        "To repeat it": _command(fit),
    }
    return Page("Which values of the model match these cases?", [data_in_words(fit)], dict(sections))


def data_in_words(fit: Fit) -> str:
    """Say what the model was fitted to."""
    counts = fit.predictive
    first = counts["date"].iloc[0].date()
    last = counts["date"].iloc[-1].date()
    words = f"The model was fitted to {counts['cases'].sum():,.0f} reported cases, from {first} to the period of {last}"
    if asked := fit.internals:
        if "survey" in asked.evidence:
            survey = asked.evidence["survey"]
            words += f", and to a serosurvey of {sum(survey['bands']['tested']):,.0f} people on {survey['date']}"
        if delay := mean_of(checked("delay", asked.delay, DURATION)):
            words += f". A case is taken to be reported {delay:g} days after its infection"
    return f"{words}."


def results_of(fit: Fit) -> list[Part]:
    """Return its figure and its intervals."""
    meanings = [_OF_NO_KEY[name] for name in fit.intervals["parameter"] if name in _OF_NO_KEY]
    caption = (
        "The cases over the 90% band of the fitted runs; and below, the posterior within the range that was tried."
    )
    return [
        Picture.of(viz.plot(fit), caption),
        *fit_overview(fit.intervals, fit.predictive, fit.scores),
        f"Here {'; '.join(meanings)}.",
    ]


def fitted_keys(fit: Fit) -> dict[str, str]:
    """Return in words the range of each."""
    return {
        name: f"fitted between {low:g} and {high:g}"
        for name, (low, high) in fit.bounds.items()
        if name not in _OF_NO_KEY
    }


def _command(fit: Fit) -> list[Part]:
    asked = fit.internals
    if not asked:
        return ["No command repeats this, since a fit of 0.1.0 does not keep all that it was given."]
    words = ["fit", GIVEN, EVIDENCE, "--simulations", str(asked.simulations), "--samples", str(len(fit.samples))]
    if asked.delay:
        words += ["--delay", as_typed(asked.delay)]
    for name, (low, high) in fit.bounds.items():
        words += ["--free", f"{name}={low}:{high}"]
    return command_for(words, [asked.scenario])
