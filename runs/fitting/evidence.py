"""What a fit is given: counts of cases, perhaps with their serotypes and ages, and perhaps a serosurvey."""

import re
from dataclasses import asdict, dataclass
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm import InputError, Scenario, inputs
from abm.errors import gathering_notes, listed, report, warn_of
from abm.results import Serosurvey
from abm.scenario import NO_AGES, CalendarDate, checked, has_ages

Values = NDArray[np.float64]
CaseSource: TypeAlias = str | Path | pd.DataFrame

_COUNTS = {"date", "days", "cases"}
_CHOOSES_A_SEROTYPE = re.compile(r"(den|dv|dengue|s[eo]rot|t[iy]p)[\w -]*!?=?[\w -]*[1-4]", re.IGNORECASE)
_FEWEST_WEEKS = 8
_FEWEST_TOLD_APART = 10  # Of the cases that have a serotype, or an age.
_AGE_GROUPS = 4
_OLD = 60  # Cases that reach this age are taken to be of all ages, as far as a note goes.


class Survey(NamedTuple):
    """A serosurvey's bands, as `read_serosurvey` gives them, its date, and the errors of its test."""

    bands: pd.DataFrame
    date: date
    sensitivity: float
    specificity: float

    def chances_to_test_positive(self, seropositive: Values) -> Values:
        """Return them, given the shares that are truly so."""
        return seropositive * self.sensitivity + (1 - seropositive) * (1 - self.specificity)


@dataclass(frozen=True)
class Evidence:
    """All that the runs are compared with.

    Attributes:
        rows: `date`, `days` and `cases`, as in the file.
        period: For each row, the number of its period. Days are joined into weeks if there are enough.
        serotypes: Those that were counted, from 0: all of the scenario's, unless the user has chosen among them.
        typed: The cases by period and serotype - 1, if the file and the scenario both tell serotypes apart.
        ages: `age_from`, `age_to`, `cases` and one of a few `group`s, if both have ages. No other age was counted.
        survey: Any serosurvey.
    """

    rows: pd.DataFrame
    period: NDArray[np.int64]
    serotypes: list[int]
    typed: Values | None
    ages: pd.DataFrame | None
    survey: Survey | None

    @property
    def first(self) -> date:
        """The first date of the counts."""
        return self.rows["date"].iloc[0].date()

    @property
    def is_of_all_ages(self) -> bool:
        """Whether no age is known to have gone uncounted."""
        return self.ages is None or _has_all_ages(self.ages)

    def periods(self) -> pd.DataFrame:
        """Return the `date`, `days` and `cases` of each period."""
        return self.rows.groupby(self.period).agg({"date": "first", "days": "sum", "cases": "sum"})

    def digest(self) -> str:
        """Return a text that differs if any of it does."""
        parts: list[Any] = [self.rows, self.serotypes, self.typed, self.ages, *(self.survey or ())]
        texts = [str(part) if np.ndim(part) == 0 else pd.DataFrame(part).to_csv() for part in parts]
        return sha256("".join(texts).encode()).hexdigest()

    def summary(self) -> str:
        """Say in a line what it holds."""
        rows = self.rows
        column = f" in the column {rows.attrs['column']}" if "column" in rows.attrs else ""
        parts = [f"{rows['cases'].sum():,.0f} cases{column}, {self.first} to {rows['date'].iloc[-1]:%Y-%m-%d}"]
        if self.typed is not None:
            parts.append(f"{self.typed.sum():,.0f} with a serotype")
        if self.ages is not None:
            parts.append(f"{self.ages['cases'].sum():,.0f} with an age")
        if self.survey:
            parts.append(f"a serosurvey of {self.survey.bands['tested'].sum():,.0f} on {self.survey.date}")
        return "; ".join(parts)


def read_evidence(
    scenario: Scenario, cases: CaseSource, options: inputs.TableOptions, serosurvey: Any, serosurvey_date: Any
) -> Evidence:
    """Read as much of a user's data as a scenario can be compared with, and say what is left out."""
    if isinstance(cases, pd.DataFrame) and set(cases) - {"serotype"} == _COUNTS and _only_cuts(options):
        rows, by_serotype = _of_a_table(cases, options)
        ages = None
    else:
        rows, by_serotype = _of_a_file(cases, options)
        ages = _age_groups(inputs.case_ages(cases, options), scenario)
    rows = rows.astype({"date": "datetime64[s]"}).sort_values("date", ignore_index=True)
    period = _weeks((rows["date"] - rows["date"].min()).dt.days.to_numpy())
    count, total = len(set(period)), rows["cases"].sum()
    if count < 5 or total < 10:
        raise InputError(f"A fit needs 5 counts and 10 cases, but there are {count} and {total:g}.")
    typed = None if by_serotype is None else _typed(by_serotype, rows, period, scenario)
    serotypes = _serotypes_counted(by_serotype, options, scenario)
    survey = _survey(serosurvey, serosurvey_date, rows["date"].iloc[0].date(), scenario)
    return Evidence(rows, period, serotypes, typed, ages, survey)


def _only_cuts(options: inputs.TableOptions) -> bool:
    return options == inputs.TableOptions(first=options.first, last=options.last)


def _of_a_table(cases: pd.DataFrame, options: inputs.TableOptions) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Check one that has the form of `read_cases`, and return all cases and any by serotype."""
    by_serotype = None
    if "serotype" in cases:
        if not cases["serotype"].isin(range(5)).all():
            raise InputError("The table of cases needs serotypes from 1 to 4, and 0 for cases that were not typed.")
        parts = cases.groupby("serotype")[["date", "days", "cases"]]
        by_serotype = pd.concat([inputs.checked_cases(part).assign(serotype=number) for number, part in parts])
        cases = by_serotype.groupby(["date", "days"], as_index=False)["cases"].sum()
    rows = inputs.checked_cases(cases)
    dates = rows["date"].to_numpy().astype("datetime64[D]")
    first, last = options.range
    return rows[(first <= dates) & (dates <= last)], by_serotype


def _of_a_file(source: CaseSource, options: inputs.TableOptions) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    with gathering_notes() as notes:
        rows = inputs.read_cases(source, **asdict(options))
    try:
        with gathering_notes() as notes_by_serotype:
            by_serotype = inputs.read_cases(source, **asdict(options), by="serotype")
    except inputs.NoSerotypesError:
        warn_of(notes)
        return rows, None
    except InputError as error:
        warn_of([*notes, f"The fit leaves out the serotypes. {error}"])
        return rows, None
    warn_of(notes_by_serotype)
    return rows, by_serotype


def _typed(by_serotype: pd.DataFrame, rows: pd.DataFrame, period: NDArray[np.int64], scenario: Scenario) -> Any:
    serotypes = scenario.transmission.serotypes
    counts = by_serotype.astype({"date": "datetime64[s]"}).pivot_table("cases", "date", "serotype", aggfunc="sum")
    typed = counts.reindex(index=rows["date"], columns=range(1, 5)).fillna(0).groupby(period).sum().to_numpy()
    if typed.sum() < _FEWEST_TOLD_APART:
        return None
    if serotypes == 1 or typed[:, serotypes:].any():
        report("The fit", [f"The serotypes of the cases are added up, since transmission.serotypes is {serotypes}."])
        return None
    return typed[:, :serotypes]


def _serotypes_counted(by_serotype: pd.DataFrame | None, options: inputs.TableOptions, scenario: Scenario) -> list[int]:
    """A serotype that the file does not name had no cases, unless the user has left it out."""
    serotypes = set(range(1, scenario.transmission.serotypes + 1))
    named = set() if by_serotype is None else set(by_serotype["serotype"])
    if named and named < serotypes:
        if _CHOOSES_A_SEROTYPE.search(f"{options.column} {options.where}") and not str(options.where).endswith("*"):
            report(
                "The fit", [f"Only the runs' cases of serotype {listed(sorted(named))} are counted, as in the data."]
            )
            serotypes = named
        else:
            report("The fit", [f"Serotype {listed(sorted(serotypes - named))} is taken to have had no reported case."])
    return [serotype - 1 for serotype in sorted(serotypes)]


def _age_groups(ages: pd.DataFrame | None, scenario: Scenario) -> pd.DataFrame | None:
    """Join bands into a few groups with about as many cases each."""
    if ages is None or ages["cases"].sum() < _FEWEST_TOLD_APART:
        return None
    if not has_ages(scenario):
        report("The fit", [f"The ages of the cases are not used, since {NO_AGES}."])
        return None
    ages = ages.sort_values("age_from")
    if not _has_all_ages(ages):
        report("The fit", ["The cases are not of all ages. So reporting is the share counted at their ages."])
    ages["group"] = even_groups(ages["cases"].to_numpy(), _AGE_GROUPS)
    stretches = ages.groupby(ages["group"] + _follows_a_gap(ages).cumsum())
    return stretches.agg({"age_from": "first", "age_to": "last", "cases": "sum", "group": "first"})


def _follows_a_gap(ages: pd.DataFrame) -> pd.Series:
    return ages["age_from"] > ages["age_to"].shift(fill_value=0)


def _has_all_ages(ages: pd.DataFrame) -> bool:
    return not _follows_a_gap(ages).any() and ages["age_to"].max() >= _OLD


def even_groups(sizes: Values, most: int) -> NDArray[np.int64]:
    """Number successive items from 0, so that each of at most so many groups has about the same size in all."""
    middles = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
    return np.unique(np.minimum(middles * most, most - 1).astype(int), return_inverse=True)[1]


def _survey(source: Any, when: Any, first: date, scenario: Scenario) -> Survey | None:
    if source is None:
        if when is not None:
            raise InputError("serosurvey_date is given, but no serosurvey.")
        return None
    if not isinstance(source, CaseSource | Serosurvey):
        raise InputError(
            f"serosurvey is a file, a table or a result of force_of_infection, not {type(source).__name__}."
        )
    if not has_ages(scenario):
        raise InputError(f"A serosurvey goes by age, but {NO_AGES}.")
    if when is None:
        report("The serosurvey", [f"It is taken to be of {first}, the first date of the cases. Give its own date."])
    day = checked("serosurvey_date", when or first, CalendarDate())
    if isinstance(source, Serosurvey):
        return Survey(_tested(source.bands), day, source.sensitivity, source.specificity)
    return Survey(_tested(inputs.read_serosurvey(source)), day, sensitivity=1.0, specificity=1.0)


def _tested(bands: pd.DataFrame) -> pd.DataFrame:
    return bands.query("tested > 0").sort_values("age_from")[["age_from", "age_to", "tested", "positive"]]


def _weeks(starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """Number the periods, joining days into weeks unless that leaves too few."""
    firsts = [0]
    for index, day in enumerate(starts):
        if day - starts[firsts[-1]] >= 7:
            firsts.append(index)
    rows = np.arange(len(starts))
    if len(firsts) < _FEWEST_WEEKS:
        return rows
    return np.searchsorted(firsts, rows, side="right") - 1
