"""Counts over time. Single runs are drawn as they are, since few of them need look like their mean."""

from dataclasses import replace
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.display import rounded
from viz.figures.course import Course
from viz.figures.style import GREY, INK, entitle, legend_beside, new_figure, one_above_many, serotype_colour

MOST_RUNS_DRAWN = 40
SMALL_OUTBREAK = 0.1  # An attack rate.


class Quantity(NamedTuple):
    """A sum of counts, and what to call it."""

    label: str
    counts: tuple[str, ...]


INFECTIOUS = Quantity("Infectious hosts", ("hosts_infectious",))
RECOVERED = Quantity("Recovered hosts", ("hosts_immune", "hosts_recovered"))
# With each one's colour and, for where the colour shows the serotype, its dashes.
STATES = [
    (Quantity("Susceptible", ("hosts_susceptible",)), "#56B4E9", ":"),
    (Quantity("Latent", ("hosts_latent",)), GREY, "-."),
    (Quantity("Infectious", ("hosts_infectious",)), "#D55E00", "-"),
    (Quantity("Recovered", RECOVERED.counts), INK, "--"),
]
COUNTS_OF_STATES = frozenset(count for state, _, _ in STATES for count in state.counts)


def draw_means(panel: Axes, course: Course, quantity: Quantity, *, is_whole: bool = False) -> None:
    """Draw a line for each serotype, and the ODE's as dashes if there is one."""
    for serotype, values in zip(course.serotypes, course.means(*quantity.counts).T, strict=True):
        panel.plot(course.times(), values, color=serotype_colour(serotype), label=f"Serotype {serotype}")
    if course.limit is not None and set(quantity.counts) <= set(course.limit):
        limits = replace(course, mean=course.limit).means(*quantity.counts)
        for serotype, values in zip(course.serotypes, limits.T, strict=True):
            colour = serotype_colour(serotype) if len(course.serotypes) > 1 else INK
            panel.plot(course.times(), values, "--", color=colour, lw=1)
        panel.plot([], [], "--", color=INK, lw=1, label="Mean-field ODE")
    panel.set_ylabel(quantity.label)
    course.mark_time(panel, is_whole=is_whole)


def draw_curves(panel: Axes, course: Course, quantity: Quantity) -> None:
    """Draw the means, and for a single serotype some runs behind them."""
    title = course.basis
    if len(course.serotypes) == 1 and (drawn := _draw_runs(panel, course, quantity, 1)):
        title += f", with {_which_runs(drawn, course)} as thin lines"
        if small := _small_outbreaks(course, 1):
            title += f"\n{small}"
    draw_means(panel, course, quantity)
    if not course.means(*quantity.counts).any():
        title += ": it is 0 on every day"
        panel.set_ylim(top=1)
    entitle(panel, title)
    _show_zero(panel, panel.get_ylim()[1])
    course.mark_interventions(panel)
    if len(course.serotypes) > 1 or course.limit is not None or course.interventions:
        legend_beside(panel)


def curves_figure(course: Course, quantity: Quantity) -> Figure:
    """Return the means, above a panel of single runs for each of several serotypes."""
    if len(course.serotypes) == 1 or not len(course.runs(*quantity.counts, most=1)):
        figure, (panel,) = new_figure(size=(9, 4.5))
        draw_curves(panel, course, quantity)
        return figure
    figure, above, below = one_above_many(len(course.serotypes), size=(11, 6.6), height_ratios=[3, 2])
    draw_curves(above, course, quantity)
    for serotype, panel in zip(course.serotypes, below, strict=True):
        drawn = _draw_runs(panel, course, quantity, serotype)
        title = f"Serotype {serotype}, {_which_runs(drawn, course)}\n{_small_outbreaks(course, serotype)}"
        panel.set_title(title, loc="left", size=8.5)
        course.mark_time(panel, ticks=4, is_small=True)
        panel.tick_params(labelleft=serotype == 1)
    highest = max(panel.get_ylim()[1] for panel in below)
    for panel in below:
        _show_zero(panel, highest)
    below[0].set_ylabel(quantity.label)
    return figure


def _show_zero(panel: Axes, top: float) -> None:
    """Leave room below 0, or the axis would hide the runs in which nothing spreads."""
    panel.set_ylim(-0.03 * top, top)


def _draw_runs(panel: Axes, course: Course, quantity: Quantity, serotype: int) -> int:
    runs = course.runs(*quantity.counts, most=MOST_RUNS_DRAWN)[:, :, serotype - 1]
    if len(runs):
        panel.plot(course.times(), runs.T, color=serotype_colour(serotype), lw=0.6, alpha=0.3)
    return len(runs)


def _which_runs(drawn: int, course: Course) -> str:
    return "each run" if drawn == course.replicates else f"the first {drawn} runs"


def _small_outbreaks(course: Course, serotype: int) -> str:
    """Say how often a serotype hardly spreads, if it does spread at other times."""
    if course.outcomes is None:
        return ""
    is_small = course.outcomes[f"attack_rate_{serotype}"].dropna() < SMALL_OUTBREAK
    if is_small.all() or not is_small.any():
        return ""
    return f"{is_small.sum():,} of {len(is_small):,} runs infect under {SMALL_OUTBREAK:.0%}"


def draw_states(panel: Axes, course: Course) -> None:
    """Draw the susceptible, infectious and recovered hosts together."""
    if len(course.serotypes) == 1:
        _draw_states_of(panel, course, 1)
    else:
        for quantity, _, dashes in _states_in(course):
            for serotype, values in zip(course.serotypes, course.means(*quantity.counts).T, strict=True):
                panel.plot(course.times(), values, dashes, color=serotype_colour(serotype), lw=1.2)
            panel.plot([], [], dashes, color=INK, label=quantity.label)
        for serotype in course.serotypes:
            panel.plot([], [], color=serotype_colour(serotype), lw=5, label=f"Serotype {serotype}")
    course.mark_time(panel)
    panel.set_ylabel("Hosts")
    _show_zero(panel, panel.get_ylim()[1])
    entitle(panel, f"{course.basis}. {_peak(course, 1)}" if len(course.serotypes) == 1 else course.basis)
    legend_beside(panel)


def states_figure(course: Course) -> Figure:
    """Return the same with a panel for each serotype."""
    serotypes = len(course.serotypes)
    figure, panels = new_figure(serotypes, size=(9, 2.9 + 1.6 * serotypes), sharex=True, sharey=True)
    if serotypes == 1:
        draw_states(panels[0], course)
        return figure
    for serotype, panel in zip(course.serotypes, panels, strict=True):
        _draw_states_of(panel, course, serotype)
        course.mark_time(panel)
        entitle(panel, f"Serotype {serotype}. {_peak(course, serotype)}")
        panel.set_ylabel("Hosts")
        panel.label_outer()
    _show_zero(panels[0], panels[0].get_ylim()[1])
    legend_beside(panels[0])
    figure.suptitle(f"{course.basis}. Susceptible hosts have not had that serotype", size="medium")
    return figure


def _peak(course: Course, serotype: int) -> str:
    """Put the peak in words, since beside the other states it may be too low to see."""
    return f"The infectious curve peaks at {rounded(course.means(*INFECTIOUS.counts)[:, serotype - 1].max())}"


def _states_in(course: Course) -> list[tuple[Quantity, str, str]]:
    return [state for state in STATES if state[0].label != "Latent" or course.means("hosts_latent").any()]


def _draw_states_of(panel: Axes, course: Course, serotype: int) -> None:
    for quantity, colour, _ in _states_in(course):
        panel.plot(course.times(), course.means(*quantity.counts)[:, serotype - 1], color=colour, label=quantity.label)
