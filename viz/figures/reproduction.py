"""What the transmission tree says of a run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm import Results
from viz.figures.course import Course
from viz.figures.incidence import WEEK
from viz.figures.style import GREY, entitle, legend_beside, new_figure, serotype_colour

_FEWEST_FOR_A_LINE = 10


def draw_reproduction(panel: Axes, results: Results) -> None:
    """Draw how many hosts each host went on to infect, by the week of its own infection."""
    course = Course.of_results(results)
    daily = results.reproduction_numbers()
    daily = daily.assign(caused=daily["infections"] * daily["reproduction_number"], week=daily["day"] // WEEK)
    for serotype, rows in daily.groupby("serotype"):
        weekly = rows.groupby("week")[["caused", "infections"]].sum().reindex(range(course.days[-1] // WEEK + 1))
        times = course.times(np.minimum(WEEK * weekly.index + WEEK // 2, course.days[-1]))
        numbers = weekly["caused"] / weekly["infections"]
        is_firm = weekly["infections"] >= _FEWEST_FOR_A_LINE
        colour = serotype_colour(serotype)
        panel.plot(times, numbers.where(is_firm), ".-", ms=3, color=colour, label=f"Serotype {serotype}")
        panel.plot(times, numbers.mask(is_firm), "o", ms=3, color=colour, mfc="none", mew=0.6)
    panel.axhline(1, color=GREY, lw=1)
    course.mark_time(panel, ticks=6, is_small=True)
    panel.set(ylabel="Reproduction number", ylim=0)
    title = f"By week of infection; rings rest on under {_FEWEST_FOR_A_LINE} hosts"
    if not daily["caused"].any():
        title = "No host infected another"
    elif results.replicates["extinction_day"].isna().any():
        title += "\nThe last weeks are too low, since the run ends before their chains do"
    entitle(panel, title)
    legend_beside(panel)


def reproduction_figure(results: Results) -> Figure:
    """Return the reproduction number over time beside the distribution of generation intervals."""
    figure, (over_time, intervals) = new_figure(1, 2, size=(12, 4.2), width_ratios=[3, 2])
    draw_reproduction(over_time, results)
    days = results.generation_intervals()["interval"].to_numpy()
    intervals.hist(days, np.arange(days.max(initial=1) + 2) - 0.5, color=GREY, histtype="stepfilled")
    intervals.set(xlabel="Generation interval, host to host (days)", ylabel="Infections")
    intervals.set_ylim(0, max(intervals.get_ylim()[1], 1))
    return figure
