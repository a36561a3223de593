"""The checks that built-in interventions fit a scenario."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from abm.errors import InputError
from abm.scenario.ages import NO_AGES, has_ages
from abm.scenario.domains import shown
from abm.scenario.geography import Geography
from abm.scenario.interventions import AtPlaces, Planned, Region, Ring, VaccinationKeys
from abm.scenario.vaccines import efficacy_for


def misfits(values: Mapping[str, Any], geography: Geography) -> Iterator[str]:
    """Yield a sentence for each way in which a built-in intervention does not fit the scenario."""
    for number, planned in enumerate(values["interventions"], start=1):
        if isinstance(planned, Planned):
            given = planned.given()
            faults = [*_in_time(planned, values), *_in_agents(given, values), *_in_space(given, geography)]
            if isinstance(planned, VaccinationKeys):
                faults += _in_efficacies(planned, values["transmission.serotypes"])
                faults += _in_course(planned)
            if isinstance(planned, AtPlaces):
                faults += _at_places(given)
            for fault in faults:
                yield f"interventions (entry {number}) {fault}."


def _in_time(planned: Planned, values: Mapping[str, Any]) -> Iterator[str]:
    given = planned.given()
    try:
        days = planned.in_days(values["start_date"]).given()
    except InputError as error:
        yield str(error)
        return
    if days["day"] > values["days"]:
        is_date = isinstance(given["day"], date)
        end = values["start_date"] + timedelta(values["days"]) if is_date else f"day {values['days']}"
        yield f"has day {given['day']}, but the run ends on {end}"
    if "until" in given:
        if days["until"] < days["day"]:
            yield f"has until = {given['until']}, which is before its day"
        is_repeated = any(name in given for name in ("every", "age", "ring", "capacity"))
        if not is_repeated:
            yield "has until, but is not repeated. Give it every as well"


def _in_agents(given: Mapping[str, Any], values: Mapping[str, Any]) -> Iterator[str]:
    if given["kind"] != "vaccination" and values["transmission.route"] == "direct":
        yield 'acts on vectors, but transmission.route is "direct"'
    if ("age" in given or "ages" in given) and not has_ages(values):
        yield f"goes by age, but {NO_AGES}"
    if "age" in given and "ages" in given:
        yield "has both age and ages. For a campaign beside the routine, use catch_up"
    if "ages" in given and given["ages"][0] >= given["ages"][1]:
        yield f"has the ages {shown(given['ages'])}, but the first must be the lower"


def _in_space(given: Mapping[str, Any], geography: Geography) -> Iterator[str]:
    if "ring" in given:
        yield from _in_ring(given["ring"], geography)
    if "region" not in given:
        return
    region = given["region"]
    if region.has_places:
        yield from _in_places(region, geography)
    elif region.sites or region.nodes:
        if region.rows or region.columns:
            yield "has a region with both rows or columns and sites or nodes. Make them two entries"
        try:
            geography.chosen(region.sites, region.nodes)
        except InputError as error:
            yield f"has a region that does not fit. {str(error).removesuffix('.')}"
    elif region.rows and region.columns:
        yield from _in_rows(region, geography)
    elif geography.has_places:
        yield "has a region that needs districts, kinds, x or y, or else sites"
    else:
        yield "has a region that needs both the keys rows and columns, or else sites or nodes"


def _in_ring(ring: Ring, geography: Geography) -> Iterator[str]:
    if not geography.has_map:
        yield f"has a ring, but a {geography.name} space has no neighbours"
    elif ring.metres is not None and not geography.has_places:
        yield f"has a ring in metres, which only a town has. In a {geography.name} space, give its radius in steps"
    elif ring.metres is not None and ring.radius != Ring.radius:
        yield "has a ring with both a radius in steps and metres. Give only one of them"


def _in_places(region: Region, geography: Geography) -> Iterator[str]:
    if region.rows or region.columns or region.sites or region.nodes:
        yield "has a region with both places and rows, columns, sites or nodes. Make them two entries"
    try:
        places = region.places(geography)
    except InputError as error:
        yield f"has a region that does not fit. {str(error).removesuffix('.')}"
        return
    if not len(places):
        x, y = (f"from {values.min():,.0f} to {values.max():,.0f}" for values in geography.town.positions.T)
        yield f"has a region without a single place. The town's x runs {x} metres, and its y {y}"


def _in_rows(region: Any, geography: Geography) -> Iterator[str]:
    if geography.shape is None:
        instead = "districts, kinds, x or y" if geography.has_places else "sites or nodes"
        yield f"has a region, but a {geography.name} space has no rows and columns. Name its {instead}"
        return
    spans = {"rows": region.rows, "columns": region.columns}
    for (name, span), count in zip(spans.items(), geography.shape, strict=True):
        first, last = span
        if not first <= last < count:
            yield f"has a region with the {name} {shown(span)}, but they must be in order and from 0 to {count - 1}"


def _at_places(given: Mapping[str, Any]) -> Iterator[str]:
    if "region" in given and given["region"].sites:
        yield "acts on places, so its region needs districts, kinds, x or y, and not sites"
    duration = given.get("duration", math.inf)
    if duration < math.inf and duration % 1:
        yield f"has the duration {duration:g}, but the number of vectors changes by whole days"


def _in_efficacies(keys: VaccinationKeys, serotypes: int) -> Iterator[str]:
    for name, efficacy in keys.efficacies().items():
        parts = [efficacy_for(efficacy, seropositive=status) for status in (False, True)]
        if any(isinstance(part, tuple) and len(part) != serotypes for part in parts):
            yield f"needs one value in {name}, or one for each of {serotypes} serotypes"


def _in_course(keys: VaccinationKeys) -> Iterator[str]:
    schedule = keys.schedule
    if schedule is not None and (schedule[:1] != (0,) or any(one >= other for one, other in pairwise(schedule))):
        yield f"has the schedule {shown(schedule)}, but it must begin with 0 and rise, as [0, 90] does"
    if keys.completion not in (None, 1) and keys.doses == 1:
        yield "has a completion, but only one dose. Give it a schedule such as [0, 90]"
    if keys.protection is not None and len(keys.protection) != keys.doses:
        yield f"needs one value in protection for each dose of its schedule, and so {keys.doses}"
    if keys.catch_up and keys.age is None:
        yield "has a catch_up, but no routine. Give it an age, or for a campaign alone use ages"
    if keys.catch_up and keys.catch_up.ages[0] >= keys.catch_up.ages[1]:
        yield f"has a catch_up with the ages {shown(keys.catch_up.ages)}, but the first must be the lower"
    if keys.stock and keys.stock < keys.doses:
        yield f"has a stock of {keys.stock}, which is too little for one course"
