"""What a run leaves behind: attack rates, final states and seroprevalence."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from abm import Results
from abm.display import counted, percent
from abm.results import OLDEST
from abm.scenario import DAYS_A_YEAR
from viz.figures.course import Course
from viz.figures.style import GREY, INK, PALE, entitle, legend_beside, new_figure, serotype_colour

LEAST_SHARE_SHOWN = 0.0005  # A smaller one would read 0.0%.
_BINS = 25
_FEWEST_OF_AN_AGE = 30  # Hosts in all runs together. A share of fewer is mostly noise.


def _rates_of(results: Results) -> tuple[dict[int, pd.Series], np.ndarray]:
    """Return the attack rates by serotype, and bins that hold them all."""
    serotypes = range(1, results.scenario.transmission.serotypes + 1)
    rates = {serotype: results.replicates[f"attack_rate_{serotype}"].dropna().astype(float) for serotype in serotypes}
    highest = max([1, *(each.max() for each in rates.values() if len(each))])
    return rates, np.linspace(0, highest, _BINS + 1)


def _label_rates(panel: Axes, bins: np.ndarray) -> None:
    meaning = (
        "infections over hosts" if bins[-1] == 1 else "infections over hosts; births and reinfections can pass 100%"
    )
    panel.set(xlabel=f"Attack rate ({meaning})", ylabel="Runs")
    panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def draw_attack_rates(panel: Axes, results: Results) -> None:
    """Draw how many runs have each attack rate, with the serotypes side by side."""
    rates, bins = _rates_of(results)
    labels = [f"Serotype {serotype}, mean {percent(each.mean())}" for serotype, each in rates.items()]
    panel.hist(list(rates.values()), list(bins), color=list(map(serotype_colour, rates)), label=labels, rwidth=0.9)
    _label_rates(panel, bins)
    entitle(panel, counted(len(results.replicates), "run"))
    legend_beside(panel)


def attack_rates_figure(results: Results) -> Figure:
    """Return the same with a panel for each serotype, where its mean is marked."""
    rates, bins = _rates_of(results)
    figure, panels = new_figure(len(rates), size=(8, 2.6 + 1.1 * len(rates)), sharex=True, sharey=True)
    for panel, (serotype, each) in zip(panels, rates.items(), strict=True):
        panel.hist(each, bins, color=serotype_colour(serotype), rwidth=0.9)
        panel.axvline(each.mean(), color=INK, ls="--", lw=1)
        entitle(
            panel, f"Serotype {serotype}: the mean (dashed) of {counted(len(each), 'run')} is {percent(each.mean())}"
        )
        _label_rates(panel, bins)
        panel.label_outer()
    return figure


def state_colours(state: str) -> list[str]:
    """Return the colours of the serotypes had in a final state such as "R1 S2"."""
    return [serotype_colour(int(part[1])) for part in state.split() if part[0] == "R"] or [GREY]


def draw_state_bars(panel: Axes, final_states: pd.DataFrame) -> None:
    """Draw a bar for each final state, striped in the colours of the serotypes had."""
    for k, state, share in final_states[["k", "state", "share"]].fillna(0).itertuples(index=False):
        colours = state_colours(state)
        height = 0.8 / len(colours)
        panel.barh(k - 0.4 + height * np.arange(len(colours)), share, height, align="edge", color=colours)
        if share >= LEAST_SHARE_SHOWN:
            panel.annotate(f"{share:.1%}", (share, k), (3, 0), textcoords="offset points", va="center", size=8)
    labels = [f"{state}  {k:>2}" for k, state in zip(final_states["k"], final_states["state"], strict=True)]
    panel.set_yticks(final_states["k"], labels, family="monospace", size=8)
    panel.set(xlim=(0, 1.1), ylim=(len(labels) - 0.4, -0.6), xlabel="Share of hosts")
    panel.xaxis.set_major_formatter("{x:.0%}")
    panel.grid(axis="y", visible=False)


def draw_final_states(panel: Axes, results: Results) -> None:
    """Draw the shares of hosts by the serotypes they have had at the end."""
    scenario = results.scenario
    draw_state_bars(panel, results.final_states)
    if scenario.host.fatality > 0:
        panel.set_xlabel("Share of the hosts who are still alive")
    meaning = "R: has had the serotype, S: has not"
    if scenario.host.lasting_immunity != np.inf:
        meaning += ", or has lost its immunity"
    basis = Course.of_results(results).basis
    entitle(panel, f"{basis}: the state on day {scenario.days:,}, and its number k\n{meaning}")


def draw_seroprevalence(panel: Axes, results: Results) -> None:
    """Draw the shares of hosts that have had dengue, by age. Ages that hardly anyone has are left out."""
    scenario = results.scenario
    table = results.seroprevalence
    if "day" in table:
        table = table[table["day"] == scenario.days].drop(columns="day")
    table = table[table["age"] < OLDEST].set_index("age")  # That row stands for all older ages.
    hosts = table["hosts"] * len(results.replicates)
    width = next((years for years in (1, 5, 10) if years * hosts.max() >= 4 * _FEWEST_OF_AN_AGE), 20)
    bands = table.index // width * width + width / 2
    in_band = hosts.groupby(bands).sum()
    shares = table.drop(columns="hosts").mul(hosts, axis=0).groupby(bands).sum().div(in_band, axis=0)
    shares = shares[in_band >= min(_FEWEST_OF_AN_AGE, max(in_band.max() / 4, 1))]
    serotypes = scenario.transmission.serotypes
    for serotype in range(1, serotypes + 1):
        panel.plot(shares[f"had_{serotype}"], ".-", color=serotype_colour(serotype), label=f"Serotype {serotype}", ms=3)
    if serotypes > 1:
        panel.plot(shares["seropositive"], ".-", color=INK, label="Any", ms=3)
        panel.plot(shares["multitypic"], "x:", color=INK, label="Two or more", ms=3)
    years = scenario.days / DAYS_A_YEAR
    if len(shares) and years < shares.index[-1]:
        panel.axvspan(years, shares.index[-1] + width / 2, color=PALE, alpha=0.5, lw=0, label="Born before day 0")
    panel.set(xlabel="Age (years)", ylabel="Share of hosts that have had it", xlim=0, ylim=(0, 1.02))
    panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    entitle(panel, f"Seroprevalence on day {scenario.days:,}, in bands of {counted(width, 'year')}")
    legend_beside(panel)


def draw_cases_by_age(panel: Axes, results: Results) -> None:
    """Draw the infections, cases and severe cases of the whole run in each band of `record.ages`."""
    counts = {"infections": "Infections", "symptomatic_cases": "Symptomatic cases", "severe_cases": "Severe cases"}
    bands = results.by_age.groupby(["age_from", "age_to"])[list(counts)].sum()
    runs = results.by_age["replicate"].nunique()  # A run folder's figures may have read only the first.
    means = bands / runs
    labels = [f"{low:g}+" if high == math.inf else f"{low:g} to {high:g}" for low, high in means.index]
    for (count, label), colour in zip(counts.items(), (PALE, GREY, INK), strict=True):
        panel.bar(labels, means[count], color=colour, label=label)
    if len(labels) > 8:
        panel.tick_params(axis="x", rotation=90)
    basis = "Mean of a replicate" if runs == len(results.replicates) else f"Mean of the first {counted(runs, 'run')}"
    panel.set(xlabel="Age at infection (years)", ylabel=basis)
    title = f"Infections and cases by age, in {counted(results.scenario.days, 'day')}"
    if not means.any(axis=None):
        title += ": there are none"
        panel.set_ylim(0, 1)
    entitle(panel, title)
    legend_beside(panel)
