"""The preset `qdenga-course` in a simulated trial, beside the efficacy that the real one found in each year.

The vaccine does not change who is infected. So a pair of runs has the same children and the same infections, with the
course and without it.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import abm
from abm.display import TextTable
from abm.interventions import SEROSTATUS
from abm.results import with_intervals
from abm.scenario import DAYS_A_YEAR, plain
from abm.storage import Report
from viz.figures import GREY, INK, SCENARIO_COLOURS, entitle, new_figure

AGES = (4, 17)
# After the second dose. The trial counted from 30 days after it, and its last period is half a year.
YEAR_ENDS = (365, 730, 1095, 1460, 1642)
UNCOUNTED_DAYS = 30
SEROTYPES = (1, 2, 3, 4)
# Takeda's phase 3 trial, as Cracknell Daniels et al. took it from its papers. By serostatus and year: the cases with
# the vaccine, those at risk with it and with the placebo, and the placebo's cases in all and of each serotype.
TRIAL = pd.DataFrame(
    [
        ("seronegative", 1, 20, 3531, 1726, 39, 13, 22, 4, 0),
        ("seronegative", 2, 33, 3511, 1687, 29, 18, 5, 5, 1),
        ("seronegative", 3, 69, 3412, 1630, 51, 28, 16, 6, 1),
        ("seronegative", 4, 11, 3281, 1558, 13, 11, 1, 1, 0),
        ("seronegative", 5, 8, 3269, 1544, 4, 2, 2, 0, 0),
        ("seropositive", 1, 41, 9165, 4587, 110, 17, 42, 47, 4),
        ("seropositive", 2, 64, 9126, 4479, 77, 31, 22, 21, 3),
        ("seropositive", 3, 139, 8863, 4315, 128, 69, 34, 20, 6),
        ("seropositive", 4, 22, 8576, 4110, 29, 18, 6, 2, 3),
        ("seropositive", 5, 8, 8554, 4081, 6, 2, 3, 0, 1),
    ],
    columns=["serostatus", "year", "cases", "vaccinated", "given_placebo", "placebo_cases", *SEROTYPES],
).set_index(["serostatus", "year"])
_DAYS_BETWEEN_VISITS = 10  # Too few for one child to have two infections.
_LABELS = {"same_serotypes": "Simulated, with the trial's serotypes", "simulated": "Simulated"}


@dataclass
class FollowUp:
    """Enrols the children on the day of the first dose, and records their cases by serostatus, year and serotype."""

    first_dose: int
    second_dose: int
    _groups: dict[str, np.ndarray] = field(default_factory=dict)
    _counted_until: int = 0

    def days(self, scenario: abm.Scenario) -> list[int]:
        """Return that of enrolment, and those of the visits."""
        visits = {*range(UNCOUNTED_DAYS + _DAYS_BETWEEN_VISITS, YEAR_ENDS[-1], _DAYS_BETWEEN_VISITS), *YEAR_ENDS}
        return [self.first_dose, *(self.second_dose + day for day in visits)]

    def act(self, today: abm.Today) -> None:
        """Enrol, or count the cases since the last visit."""
        if today.day == self.first_dose:
            children = today.aged(*(DAYS_A_YEAR * age for age in AGES))
            has_had = today.look("had", at=children) > 0
            self._groups = dict(zip(SEROSTATUS, (children[~has_had], children[has_had]), strict=True))
            self._counted_until = self.second_dose + UNCOUNTED_DAYS
            return
        cases = today.cases(self._counted_until + 1, today.day)
        cases = cases[today.look("age", at=cases) >= today.day - self.first_dose]  # No newborn at a child's site.
        self._counted_until = today.day
        year = np.searchsorted(YEAR_ENDS, today.day - self.second_dose) + 1
        for status, children in self._groups.items():
            serotypes = today.look("serotype", at=np.intersect1d(cases, children, assume_unique=True))
            for serotype in SEROTYPES:
                today.record(f"{status} {year} {serotype}", int(np.count_nonzero(serotypes == serotype)))


def study(report: Report, quick: bool) -> None:
    """Follow the children of an endemic city for four and a half years after their second dose."""
    city = abm.Scenario.load("qdenga-course").replace({"replicates": 16})
    first_dose = city.interventions[0].day
    if quick:
        small = {"replicates": 2, "space": {"hosts": 5000, "vectors": 5000}, "seeding.imports": 1}
        city = city.replace(small | {"initial": [], "initial_force": 0.04})  # So that some children are seropositive.
        first_dose = 0
    table = efficacies(simulated_cases(city, first_dose))
    report.table("efficacy", table)
    report.figure("qdenga", _figure(table))
    columns = {"Serostatus": table["serostatus"], "Year": table["year"].astype(str)}
    spell = "{:z.0%}".format
    columns["The trial (95% interval)"] = with_intervals(table, "published", spell)
    columns |= {label: table[name].map(spell) for name, label in _LABELS.items()}
    report.gist.append(TextTable.of(columns, title="Efficacy against symptomatic dengue"))


def simulated_cases(city: abm.Scenario, first_dose: int) -> pd.DataFrame:
    """Return those of the `placebo` and the `vaccine` by serostatus, year, serotype and replicate."""
    course = plain(city.interventions[0])
    everybody = {"day": first_dose, "ages": AGES, "coverage": 1, "completion": 1}
    course |= everybody | dict.fromkeys(("age", "every", "catch_up"))
    follow_up = FollowUp(first_dose, first_dose + course["schedule"][1])
    arms = {}
    for arm, doses in {"placebo": [], "vaccine": [course]}.items():
        trial = city.replace({"days": follow_up.second_dose + YEAR_ENDS[-1], "interventions": [*doses, follow_up]})
        recorded = abm.simulate(trial).recorded
        labels = recorded["name"].str.split(expand=True).set_axis(["serostatus", "year", "serotype"], axis=1)
        labels = labels.astype({"serostatus": str, "year": int, "serotype": int})
        arms[arm] = recorded.join(labels).groupby([*labels, "replicate"])["value"].sum()
    return pd.DataFrame(arms)


def efficacies(cases: pd.DataFrame) -> pd.DataFrame:
    """Return the trial's in each year, ours, and ours if the serotypes had the shares that they had in the trial."""
    rows = []
    for status, year in product(SEROSTATUS, range(1, len(YEAR_ENDS) + 1)):
        trial = TRIAL.loc[status, year]
        own = cases.loc[status, year]
        weights = trial[list(SEROTYPES)] / own["placebo"].groupby("serotype").sum().clip(lower=1)
        weighted = own.mul(weights.rename_axis("serotype"), axis=0, level="serotype")
        published, low, high = published_efficacy(trial)
        row = {"serostatus": status, "year": year, "published": published, "published_low": low, "published_high": high}
        for name, table in {"same_serotypes": weighted, "simulated": own}.items():
            row[name] = 1 - table["vaccine"].sum() / table["placebo"].sum() if table["placebo"].any() else np.nan
        rows.append(row)
    return pd.DataFrame(rows)


def published_efficacy(trial: pd.Series) -> tuple[float, ...]:
    """Return one less the ratio of the risks in a row of `TRIAL`, and its 95% interval."""
    counts = trial[["cases", "vaccinated", "placebo_cases", "given_placebo"]].tolist()
    ratio = stats.contingency.relative_risk(*counts)
    low, high = ratio.confidence_interval()
    return 1 - ratio.relative_risk, 1 - high, 1 - low


def _figure(table: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, size=(11, 4.4), sharey=True)
    for panel, (status, rows) in zip(panels, table.groupby("serostatus"), strict=True):
        panel.vlines(rows["year"], rows["published_low"], rows["published_high"], color=INK, lw=1)
        panel.plot(rows["year"], rows["published"], "s", color=INK, label="The trial, with its 95% interval")
        for name, colour in {"same_serotypes": SCENARIO_COLOURS[0], "simulated": SCENARIO_COLOURS[2]}.items():
            panel.plot(rows["year"], rows[name], "o-", color=colour, label=_LABELS[name])
        panel.axhline(0, color=GREY, lw=1)
        panel.set_xticks(rows["year"], [*map(str, rows["year"][:-1]), "First half of 5"])
        panel.set(xlabel="Year after the second dose", ylim=(-0.5, 1))
        panel.yaxis.set_major_formatter("{x:.0%}")
        entitle(panel, f"{status.capitalize()} at the first dose")
    panels[0].set_ylabel("Efficacy against symptomatic dengue")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    return figure
