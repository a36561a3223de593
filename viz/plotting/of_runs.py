"""The figures of results, of their table of means, and of a model under way."""

from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

import ode_reference as ode
from abm import InputError, Results, Scenario
from abm.results import COUNTS
from abm.scenario import NO_AGES, geography_of, has_places
from viz import figures
from viz.figures import (
    BY_ATTACK_RATE,
    BY_CASES,
    INFECTIOUS,
    MOST_RUNS_DRAWN,
    MOST_RUNS_IN_A_RANGE,
    RECOVERED,
    WEEK,
    Course,
    Quantity,
    TownColouring,
)
from viz.plotting import of_ecology
from viz.plotting.kind import Kind, Kinds

if TYPE_CHECKING:
    from abm.stepping import RecordedModel

COUNTS_DRAWN = {
    "symptomatic_cases": MOST_RUNS_IN_A_RANGE,
    **dict.fromkeys(("new_infections", *INFECTIOUS.counts, *RECOVERED.counts), MOST_RUNS_DRAWN),
}
"""Those whose single runs `figures_of_a_run` needs, and of how many runs."""

_OF_A_WHOLE_RUN = ("attack_rates", "final_states", "seroprevalence", "by_age", "reproduction")
_OF_A_TOWNS_TABLES = ("places", "districts")
_OF_A_TOWN = ("case_map", *_OF_A_TOWNS_TABLES, "abundance", "wolbachia")
_WRITTEN = ("infectious", "cases", "sir", "recovered", "map", *_OF_A_WHOLE_RUN, *_OF_A_TOWN)


def figures_of_a_run(results: Results, limit: pd.DataFrame | None) -> Iterator[tuple[str, Figure]]:
    """Yield the name and figure of each that a run's folder gets. One that would show nothing is left out."""
    for name, kind in kinds_of_a_run(results, limit).items():
        yield name, kind.figure()


def kinds_of_a_run(results: Results, limit: pd.DataFrame | None = None) -> Kinds:
    """Return those that show something."""
    kinds = of_results(results, limit)
    has_nothing = {
        "recovered": not results.mean[list(RECOVERED.counts)].any(axis=None),
        "attack_rates": len(results.replicates) == 1,
        "wolbachia": not of_ecology.has_carriers(results),
    }
    return {name: kinds[name] for name in _WRITTEN if not kinds[name].lacking and not has_nothing.get(name)}


def of_results(results: Results, limit: pd.DataFrame | None = None) -> Kinds:
    """Return the kinds of a finished run. A `limit` has the ODE's counts, to draw over the curves."""
    course = Course.of_results(results, limit)
    tables = results.internals.tables
    no_town = _why_no_town(results.scenario)

    @cache
    def with_ode() -> Course:
        return Course.of_results(results, ode.mean_field(results.scenario).mean())

    def replayed(in_a_town: TownColouring, lacking: str) -> Kind:
        return Kind(
            lambda panel: figures.draw_midway(panel, results, in_a_town),
            lambda: figures.map_figure(results, in_a_town),
            lacking=lacking or figures.why_no_replay(results),
        )

    kinds = _main_curves(course) | {
        "attack_rates": Kind(
            lambda panel: figures.draw_attack_rates(panel, results),
            lambda: figures.attack_rates_figure(results),
            lacking="" if results.replicates["hosts"].any() else "It has no hosts.",
        ),
        "final_states": Kind(lambda panel: figures.draw_final_states(panel, results)),
        "map": replayed(BY_ATTACK_RATE, _why_no_map(results.scenario)),
        "case_map": replayed(BY_CASES, no_town),
        "places": Kind(
            lambda panel: figures.draw_places(panel, results.places, course.basis),
            lambda: figures.places_figure(results.places, course.basis),
            lacking=no_town,
        ),
        "districts": Kind(
            lambda panel: figures.draw_districts(panel, results.districts, course),
            lambda: figures.districts_figure(results.districts, course),
            lacking=no_town or _why_no_weeks(course) or ("" if "districts" in tables else "It kept only summaries."),
        ),
        "seroprevalence": Kind(
            lambda panel: figures.draw_seroprevalence(panel, results),
            lacking="" if "seroprevalence" in tables else f"It goes by age, but {NO_AGES}.",
        ),
        "by_age": Kind(
            lambda panel: figures.draw_cases_by_age(panel, results),
            lacking="" if "by_age" in tables else "That needs the edges of age bands in record.ages.",
        ),
        "reproduction": Kind(
            lambda panel: figures.draw_reproduction(panel, results),
            lambda: figures.reproduction_figure(results),
            lacking="" if "tree" in tables else "That needs record.tree = true.",
        ),
        "mean_field": Kind(lambda panel: figures.draw_curves(panel, with_ode(), INFECTIOUS)),
    }
    if "recorded" in tables:
        for name in results.recorded["name"].unique():
            kinds[f"recorded.{name}"] = Kind(partial(figures.draw_records, results=results, name=name))
    return kinds | of_ecology.of_results(results, course) | _counts(course)


def of_model(model: "RecordedModel") -> Kinds:
    """Return the kinds of a model on the day that it has reached."""
    model.datacollector  # noqa: B018  # Asking for it counts what was done to the agents since the step.
    course = Course.of_model(model)
    no_town = _why_no_town(model.parameters)

    def today(in_a_town: TownColouring, lacking: str) -> Kind:
        draw = partial(figures.draw_model, model=model, in_a_town=in_a_town)
        return Kind(draw, lambda: figures.alone(draw, size=(9, 6.5) if no_town else (6.5, 7)), lacking)

    maps = {"map": today(BY_ATTACK_RATE, _why_no_map(model.parameters)), "case_map": today(BY_CASES, no_town)}
    at_the_end = Kind(maps["map"].draw, lacking="It needs the whole run: viz.plot(model.results(), kind).")
    later = _OF_A_WHOLE_RUN if no_town else _OF_A_WHOLE_RUN + _OF_A_TOWNS_TABLES
    so_far = _main_curves(course) | of_ecology.of_model(model, course) | _counts(course)
    return maps | so_far | dict.fromkeys(later, at_the_end)


def of_means(table: pd.DataFrame) -> Kinds:
    """Return the kinds of a table like `Results.mean`. That of a mean-field ODE has only the counts of states."""
    whole = pd.MultiIndex.from_product([range(table["day"].nunique()), range(1, table["serotype"].nunique() + 1)])
    if len(table) != len(whole) or set(zip(table["day"], table["serotype"], strict=True)) != set(whole):
        raise InputError(
            "A table of counts needs one row for each day from 0 and each serotype from 1, as results.mean has. "
            "For several runs or scenarios, give viz.plot the results themselves."
        )
    start = pd.to_datetime(table["date"]).min().date() if "date" in table else None
    course = Course(table, start, replicates=1 if "replicate" in table else None)
    kinds = _main_curves(course) | _counts(course)
    lacks = {count for count in COUNTS if count not in table}
    if "symptomatic_cases" in lacks:
        lacks.add("cases")
    return kinds | {name: kinds[name]._replace(lacking="The table has no such count.") for name in lacks}


def _why_no_map(scenario: Scenario) -> str:
    return "" if geography_of(scenario).has_map else "In a mixed space agents have no places."


def _why_no_town(scenario: Scenario) -> str:
    return "" if has_places(scenario) else 'That needs space.kind = "town".'


def _why_no_weeks(course: Course) -> str:
    return "" if len(course.days) >= WEEK else "It is shorter than a week."


def _curves(course: Course, quantity: Quantity) -> Kind:
    return Kind(
        lambda panel: figures.draw_curves(panel, course, quantity), lambda: figures.curves_figure(course, quantity)
    )


def _main_curves(course: Course) -> Kinds:
    return {
        "infectious": _curves(course, INFECTIOUS),
        "cases": Kind(lambda panel: figures.draw_weekly_cases(panel, course), lacking=_why_no_weeks(course)),
        "sir": Kind(lambda panel: figures.draw_states(panel, course), lambda: figures.states_figure(course)),
        "recovered": _curves(course, RECOVERED),
    }


def _counts(course: Course) -> Kinds:
    return {count: _curves(course, Quantity(figures.count_label(count), (count,))) for count in COUNTS}
