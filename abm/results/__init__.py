"""From the counts of replicates to tables, and the arithmetic of a comparison."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.results.ages import (
        OLDEST,
        AgeCounts,
        Census,
        band_limits,
        band_of,
        histories_by_age,
        start_age_counts,
        year_of,
    )
    from abm.results.batch import Batch, Summary, final_state_masks, in_parts, stacked
    from abm.results.comparison import (
        EVERYONE,
        OUTCOMES,
        Arm,
        Comparison,
        Pair,
        averted_in_each_pair,
        comparison_of,
        comparison_overview,
        group_name,
        linearised_ratio,
        peopled,
    )
    from abm.results.fit import Fit, fit_overview
    from abm.results.gathered import Gathered, packs_series
    from abm.results.intervals import means_with_intervals, summarise_outcomes
    from abm.results.overview import ranking_overview, run_overview, sweep_overview, table_as_text
    from abm.results.places import CASES, INFECTIONS, NOWHERE, PlaceCounts
    from abm.results.record import (
        CARRIERS,
        COUNTS,
        EVENTS,
        Count,
        Replicate,
        empty_counts,
        finish,
        outcome_names,
        outcomes,
    )
    from abm.results.series import BYTES_A_ROW, Packed, Series, series_columns
    from abm.results.serosurvey import (
        Serosurvey,
        by_whole_years,
        mean_ages,
        never_infected,
        serosurvey_overview,
        share_positive,
    )
    from abm.results.tree import (
        LOG_COLUMNS,
        as_graph,
        generation_intervals,
        initial_rows,
        log_width,
        reproduction_numbers,
    )

__all__ = [
    "BYTES_A_ROW",
    "CARRIERS",
    "CASES",
    "COUNTS",
    "EVENTS",
    "EVERYONE",
    "INFECTIONS",
    "LOG_COLUMNS",
    "NOWHERE",
    "OLDEST",
    "OUTCOMES",
    "AgeCounts",
    "Arm",
    "Batch",
    "Census",
    "Comparison",
    "Count",
    "Fit",
    "Gathered",
    "Packed",
    "Pair",
    "PlaceCounts",
    "Replicate",
    "Series",
    "Serosurvey",
    "Summary",
    "as_graph",
    "averted_in_each_pair",
    "band_limits",
    "band_of",
    "by_whole_years",
    "comparison_of",
    "comparison_overview",
    "empty_counts",
    "final_state_masks",
    "finish",
    "fit_overview",
    "generation_intervals",
    "group_name",
    "histories_by_age",
    "in_parts",
    "initial_rows",
    "linearised_ratio",
    "log_width",
    "mean_ages",
    "means_with_intervals",
    "never_infected",
    "outcome_names",
    "outcomes",
    "packs_series",
    "peopled",
    "ranking_overview",
    "reproduction_numbers",
    "run_overview",
    "series_columns",
    "serosurvey_overview",
    "share_positive",
    "stacked",
    "start_age_counts",
    "summarise_outcomes",
    "sweep_overview",
    "table_as_text",
    "year_of",
]

__getattr__ = door(__name__)
