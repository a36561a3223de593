"""Figures in Matplotlib, and the colours and maps that the app shares with them."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.figures.bifurcations import (
        attractors_figure,
        column_of,
        draw_basins,
        draw_bifurcation_curve,
        draw_branch,
        trace_curve,
    )
    from viz.figures.canvas import Canvas
    from viz.figures.colouring import BY_PHASE, COLOURINGS, Colouring
    from viz.figures.comparisons import comparison_figure, draw_compared_records, draw_shares, draw_totals
    from viz.figures.course import LONGEST_IN_DAYS, Course, first_days
    from viz.figures.curves import (
        COUNTS_OF_STATES,
        INFECTIOUS,
        MOST_RUNS_DRAWN,
        RECOVERED,
        STATES,
        Quantity,
        curves_figure,
        draw_curves,
        draw_means,
        draw_states,
        states_figure,
    )
    from viz.figures.districts import districts_figure, draw_districts
    from viz.figures.dynamics import (
        DIAGRAM_COLOURS,
        draw_attractor,
        draw_diagram,
        draw_maxima,
        draw_regimes,
        draw_spectrum,
    )
    from viz.figures.endings import (
        LEAST_SHARE_SHOWN,
        attack_rates_figure,
        draw_attack_rates,
        draw_final_states,
        draw_seroprevalence,
        draw_state_bars,
        state_colours,
    )
    from viz.figures.fits import draw_posterior, draw_predictive, fit_figure, parameters_in
    from viz.figures.incidence import WEEK, by_week, draw_reported_cases, draw_weekly_cases
    from viz.figures.labels import count_label, key_label, outcome_label
    from viz.figures.maps import add_map_legend, draw_map, draw_midway, draw_model, map_figure, write_animation
    from viz.figures.places import draw_places, places_figure
    from viz.figures.records import draw_records
    from viz.figures.replay import why_no_replay
    from viz.figures.reproduction import draw_reproduction, reproduction_figure
    from viz.figures.solutions import (
        AT_THE_FLOOR,
        FLOOR,
        close_up_of,
        curves_of,
        description_of,
        draw_classes,
        draw_infected,
        draw_phase_portrait,
        draw_solution,
        prevalence,
        resolved,
        solution_figure,
        time_label,
    )
    from viz.figures.style import (
        GREY,
        INK,
        PALE,
        SCENARIO_COLOURS,
        alone,
        entitle,
        legend_beside,
        new_figure,
        nth_line,
        serotype_colour,
    )
    from viz.figures.sweeps import draw_curve, draw_grid, draw_ranking, grid_figure, ranking_figure
    from viz.figures.town_canvas import TownCanvas
    from viz.figures.town_colouring import (
        BY_ATTACK_RATE,
        BY_CASES,
        TOWN_COLOURINGS,
        TownColouring,
        by_spot,
        colourings_for,
        has_had_dengue,
        have_had,
        is_a_case,
    )

__all__ = [
    "AT_THE_FLOOR",
    "BY_ATTACK_RATE",
    "BY_CASES",
    "BY_PHASE",
    "COLOURINGS",
    "COUNTS_OF_STATES",
    "DIAGRAM_COLOURS",
    "FLOOR",
    "GREY",
    "INFECTIOUS",
    "INK",
    "LEAST_SHARE_SHOWN",
    "LONGEST_IN_DAYS",
    "MOST_RUNS_DRAWN",
    "PALE",
    "RECOVERED",
    "SCENARIO_COLOURS",
    "STATES",
    "TOWN_COLOURINGS",
    "WEEK",
    "Canvas",
    "Colouring",
    "Course",
    "Quantity",
    "TownCanvas",
    "TownColouring",
    "add_map_legend",
    "alone",
    "attack_rates_figure",
    "attractors_figure",
    "by_spot",
    "by_week",
    "close_up_of",
    "colourings_for",
    "column_of",
    "comparison_figure",
    "count_label",
    "curves_figure",
    "curves_of",
    "description_of",
    "districts_figure",
    "draw_attack_rates",
    "draw_attractor",
    "draw_basins",
    "draw_bifurcation_curve",
    "draw_branch",
    "draw_classes",
    "draw_compared_records",
    "draw_curve",
    "draw_curves",
    "draw_diagram",
    "draw_districts",
    "draw_final_states",
    "draw_grid",
    "draw_infected",
    "draw_map",
    "draw_maxima",
    "draw_means",
    "draw_midway",
    "draw_model",
    "draw_phase_portrait",
    "draw_places",
    "draw_posterior",
    "draw_predictive",
    "draw_ranking",
    "draw_records",
    "draw_regimes",
    "draw_reported_cases",
    "draw_reproduction",
    "draw_seroprevalence",
    "draw_shares",
    "draw_solution",
    "draw_spectrum",
    "draw_state_bars",
    "draw_states",
    "draw_totals",
    "draw_weekly_cases",
    "entitle",
    "first_days",
    "fit_figure",
    "grid_figure",
    "has_had_dengue",
    "have_had",
    "is_a_case",
    "key_label",
    "legend_beside",
    "map_figure",
    "new_figure",
    "nth_line",
    "outcome_label",
    "parameters_in",
    "places_figure",
    "prevalence",
    "ranking_figure",
    "reproduction_figure",
    "resolved",
    "serotype_colour",
    "solution_figure",
    "state_colours",
    "states_figure",
    "time_label",
    "trace_curve",
    "why_no_replay",
    "write_animation",
]

__getattr__ = door(__name__)
