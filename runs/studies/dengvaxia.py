"""The Dengvaxia question of Ferguson et al. (2016): whom does a silent infection help, and whom does it harm?

One campaign reaches the children of a town at its endemic level. The same children, unvaccinated in the paired run,
show what would have happened to them.
"""

import pandas as pd
from matplotlib.figure import Figure

import abm
import runs
from abm.interventions import SEROSTATUS
from abm.results import averted_in_each_pair, means_with_intervals
from abm.scenario import DAYS_A_YEAR, plain
from abm.storage import Report
from viz.figures import GREY, SCENARIO_COLOURS, draw_curve, new_figure

CONTACTS = (0.6, 0.68, 0.75, 0.85, 1, 1.25)
YEARS_BEFORE = 80
YEARS_AFTER = 30
TEST = {"sensitivity": 0.9, "specificity": 0.95}


def study(report: Report, quick: bool) -> None:
    """Draw the severe cases averted in each group, from low to high transmission."""
    table = _averted(quick)
    report.table("severe_cases_averted", table)
    report.figure("dengvaxia", _figure(table))


def _averted(quick: bool) -> pd.DataFrame:
    day = DAYS_A_YEAR * (2 if quick else YEARS_BEFORE)
    hosts = 3000 if quick else 100_000
    town = abm.Scenario.load("endemic-city").replace(
        {
            "space.hosts": hosts,
            "space.vectors": hosts,
            "replicates": 2 if quick else 16,
            "days": day + DAYS_A_YEAR * YEARS_AFTER,
        }
    )
    vaccine = plain(abm.Scenario.load("dengvaxia").interventions[0])
    campaign = vaccine | {"day": day, "age": None, "every": None, "ages": [9, 12]}
    tables = []
    for contacts in CONTACTS[::5] if quick else CONTACTS:
        baseline = town.replace({"space.contacts": contacts})
        plans = {"No screening": campaign, "Screening": campaign | {"screening": TEST}}
        others = {name: baseline.replace({"interventions": [plan]}) for name, plan in plans.items()}
        pairs = runs.compare(baseline, others).replicates
        offered = pairs.query("scenario == 'No screening'").groupby("group")["doses"].mean()
        pairs["averted"] = 1000 * averted_in_each_pair(pairs, "severe_cases") / offered["everyone"]
        for name, rows in pairs.groupby("scenario"):
            groups = rows.pivot(index="replicate", columns="group", values="averted")[list(SEROSTATUS)]
            table = means_with_intervals(groups.assign(all=groups.sum(axis=1))).rename(columns={"outcome": "group"})
            tables.append(
                table.assign(plan=name, contacts=contacts, seroprevalence=offered["seropositive"] / offered["everyone"])
            )
    return pd.concat(tables)


def _figure(table: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 3, size=(13, 4.2), sharey=True)
    for panel, group in zip(panels, (*SEROSTATUS, "all"), strict=True):
        for (name, rows), colour in zip(table[table["group"] == group].groupby("plan"), SCENARIO_COLOURS, strict=False):
            draw_curve(panel, rows, "seroprevalence", colour, name)
        panel.axhline(0, color=GREY, lw=1)
        panel.set(title=f"Vaccinated while {group}", xlabel="Share seropositive at ages 9 to 11")
    panels[2].set_title("All vaccinated")
    panels[0].set_ylabel("Severe cases averted per 1,000 children offered")
    panels[0].legend(frameon=False)
    return figure
