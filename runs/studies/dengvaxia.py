"""The Dengvaxia question of Ferguson et al. (2016): whom does a silent infection help, and whom does it harm?

One campaign reaches the children of a town at its endemic level. The same children, unvaccinated in the paired run,
show what would have happened to them.
"""

import pandas as pd

import abm
import runs
from abm.measures import SEROSTATUS
from abm.scenario.domains import plain
from runs.report import Report
from viz.style import GREY, SCENARIO_COLOURS, new_figure
from viz.sweeps import draw_curve

CONTACTS = (0.68, 0.75, 0.85, 1, 1.25, 1.6, 2)
YEARS_BEFORE, YEARS_AFTER = 80, 30
TEST = {"sensitivity": 0.9, "specificity": 0.95}


def study(report: Report, quick: bool) -> None:
    """Draw the share of severe cases averted in each group, from low to high transmission."""
    day, hosts = 365 * (2 if quick else YEARS_BEFORE), 3000 if quick else 100_000
    town = abm.Scenario.load("endemic-city").replace(
        {
            "space.hosts": hosts,
            "space.vectors": hosts,
            "replicates": 2 if quick else 24,
            "days": day + 365 * YEARS_AFTER,
        }
    )
    vaccine = plain(abm.Scenario.load("dengvaxia").interventions[0])
    campaign = vaccine | {"day": day, "age": None, "every": None, "ages": [9, 12]}
    tables = []
    for contacts in CONTACTS[:: 6 if quick else 1]:
        baseline = town.replace({"space.contacts": contacts})
        plans = {"No screening": campaign, "Screening": campaign | {"screening": TEST}}
        table = runs.compare(
            baseline, {name: baseline.replace({"interventions": [plan]}) for name, plan in plans.items()}
        ).table
        doses = table.query("scenario == 'No screening'").groupby("group")["doses"].first()
        tables.append(table.assign(contacts=contacts, seroprevalence=doses["seropositive"] / doses["everyone"]))
    table = pd.concat(tables)
    report.table("comparisons", table)

    severe = table.query("outcome == 'severe_cases'")
    figure, panels = new_figure(1, 3, size=(13, 4.2))
    for panel, group in zip(panels, (*SEROSTATUS, "everyone"), strict=True):
        for (name, rows), colour in zip(
            severe[severe["group"] == group].groupby("scenario"), SCENARIO_COLOURS, strict=False
        ):
            column, factor = ("per_dose", 1000) if group == "everyone" else ("share_averted", 100)
            values = {
                key: factor * rows[column + end] for key, end in (("mean", ""), ("low", "_low"), ("high", "_high"))
            }
            draw_curve(panel, rows.assign(**values), "seroprevalence", colour, name)
        panel.axhline(0, color=GREY, lw=1)
        panel.set(title=f"Vaccinated while {group}", ylabel="Severe cases averted (%)")
        panel.set_xlabel("Share seropositive at ages 9 to 11")
    panels[2].set(title="Whole town", ylabel="Severe cases averted per 1,000 doses")
    panels[0].legend(frameon=False)
    report.figure("dengvaxia", figure)
