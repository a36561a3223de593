"""What a visitor can answer: the keys of a scenario, and the options of the commands, declared in the same way."""

from collections.abc import Iterable
from dataclasses import replace

from abm.errors import listed
from abm.scenario import (
    BURDEN_KEYS,
    DURATION,
    KEYS,
    PROBABILITY,
    About,
    CalendarDate,
    Key,
    Number,
    Optional,
    Whole,
    Words,
)
from viz.visits.slots import TABLE_OPTIONS

# The keys that a comparison sets apart from the model, under `compare`.
OF_ALL_OPTIONS = (*BURDEN_KEYS, "forcing.beyond")
OF_A_RELEASE = tuple(name for name in KEYS if name.startswith("wolbachia."))

_LIKE_A_KEY = {
    **{f"cases.{name}": f"forcing.{name}" for name in TABLE_OPTIONS},
    "serosurvey.where": "forcing.where",
    "serosurvey.sheet": "forcing.sheet",
    **{f"compare.{name}": name for name in (*OF_ALL_OPTIONS, *OF_A_RELEASE)},
}
_OWN = (
    Key("serosurvey.date", None, CalendarDate(), About("Date of the survey", "If empty, the first date of the cases")),
    Key("serosurvey.sensitivity", 1.0, PROBABILITY, About("Sensitivity", "Of the once infected, who test positive")),
    Key("serosurvey.specificity", 1.0, PROBABILITY, About("Specificity", "Of the never infected, who test negative")),
    Key("fit.delay", 0, DURATION, About("Delay", "From an infection to its report", "days")),
    Key(
        "fit.simulations",
        None,
        Optional(Whole(100, 10**9)),
        About("Runs to spend", "At least 5 for each draw. If empty, 1,000 to 4,000 by their size"),
    ),
    Key("fit.samples", 200, Whole(20, 100_000), About("Draws", "The size of the posterior sample")),
    Key("compare.years", None, Optional(Number(0, 1000)), About("Years past the data", "Nothing counts after them")),
    Key(
        "compare.count_from",
        None,
        CalendarDate(),
        About("Count from", "If empty, from the day the first option begins"),
    ),
    Key(
        "compare.outbreak_threshold",
        None,
        Optional(Number(0, 1e9, above=True)),
        About("Cases in an outbreak", "So many within a year make one. If empty, 1% of the hosts"),
    ),
    Key("report.question", None, Optional(Words()), About("Your question", "It stands as the title")),
)

_OTHERS = {"start": "Start from", "fit.free": "Unknowns", "compare.options": "The options"}

QUESTIONS: dict[str, Key] = {
    **KEYS,
    **{name: replace(KEYS[key], name=name) for name, key in _LIKE_A_KEY.items()},
    **{key.name: key for key in _OWN},
}


def labels_of(answers: Iterable[str]) -> str:
    """List some answers by what the page calls them."""
    return listed(
        (QUESTIONS[name].about.label if name in QUESTIONS else _OTHERS.get(name, name) for name in answers), 30
    )
