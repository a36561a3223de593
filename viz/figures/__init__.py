"""Figures in Matplotlib, and the colours and maps that the app shares with them."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.figures.canvas import Canvas
    from viz.figures.colouring import BY_PHASE, COLOURINGS, Colouring
    from viz.figures.comparisons import HEADER, comparison_figure, comparison_rows
    from viz.figures.curves import (
        LEAST_SHARE_SHOWN,
        curve_figure,
        draw_final_states,
        draw_means,
        final_states_figure,
        middle_range,
        reproduction_figure,
        seroprevalence_figure,
        state_colours,
    )
    from viz.figures.fits import fit_figure
    from viz.figures.maps import add_map_legend, draw_map, map_figure, write_animation
    from viz.figures.odes import (
        DIAGRAM_COLOURS,
        diagram_figure,
        draw_classes,
        draw_diagram,
        draw_infected,
        draw_phase_portrait,
        infected_curves,
        prevalence,
        regimes_figure,
        solution_figure,
        spectrum_figure,
        time_label,
    )
    from viz.figures.style import GREY, INK, SCENARIO_COLOURS, label_of, new_figure, rounded, serotype_colour
    from viz.figures.sweeps import draw_curve, sweep_figure

__all__ = [
    "BY_PHASE",
    "COLOURINGS",
    "DIAGRAM_COLOURS",
    "GREY",
    "HEADER",
    "INK",
    "LEAST_SHARE_SHOWN",
    "SCENARIO_COLOURS",
    "Canvas",
    "Colouring",
    "add_map_legend",
    "comparison_figure",
    "comparison_rows",
    "curve_figure",
    "diagram_figure",
    "draw_classes",
    "draw_curve",
    "draw_diagram",
    "draw_final_states",
    "draw_infected",
    "draw_map",
    "draw_means",
    "draw_phase_portrait",
    "final_states_figure",
    "fit_figure",
    "infected_curves",
    "label_of",
    "map_figure",
    "middle_range",
    "new_figure",
    "prevalence",
    "regimes_figure",
    "reproduction_figure",
    "rounded",
    "seroprevalence_figure",
    "serotype_colour",
    "solution_figure",
    "spectrum_figure",
    "state_colours",
    "sweep_figure",
    "time_label",
    "write_animation",
]

__getattr__ = door(__name__)
