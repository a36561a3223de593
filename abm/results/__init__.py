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
    from abm.results.arm import AT_STOPS, EVERYONE, OUTCOMES, WEEK, Arm, running_totals
    from abm.results.averted import averted_in_each_pair, linearised_ratio
    from abm.results.batch import Batch, Summary, final_state_masks, in_parts, stacked
    from abm.results.burden import AGE_WITHOUT_AGES
    from abm.results.comparison import COMPARISON_TABLES, Comparison, Pair, comparison_of
    from abm.results.comparison_text import (
        Basis,
        averted_overview,
        basis_in_words,
        comparison_overview,
        costs_overview,
        day_in_words,
        group_name,
        has_parts,
        outbreaks_overview,
        peopled,
        with_intervals,
    )
    from abm.results.cost_effectiveness import gains_and_costs
    from abm.results.fit import Asked, Fit, fit_overview
    from abm.results.gathered import Gathered, packs_series
    from abm.results.intervals import means_with_intervals, summarise_outcomes
    from abm.results.overview import ranking_overview, run_overview, sweep_overview, table_as_text, with_unset_named
    from abm.results.places import CASES, INFECTIONS, NOWHERE, PlaceCounts
    from abm.results.record import (
        CARRIERS,
        COUNTS,
        EVENTS,
        Count,
        Record,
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
    from abm.results.terms import USUAL_AGES, Terms
    from abm.results.tree import (
        LOG_COLUMNS,
        as_graph,
        generation_intervals,
        initial_rows,
        log_width,
        reproduction_numbers,
    )

__all__ = [
    "AGE_WITHOUT_AGES",
    "AT_STOPS",
    "BYTES_A_ROW",
    "CARRIERS",
    "CASES",
    "COMPARISON_TABLES",
    "COUNTS",
    "EVENTS",
    "EVERYONE",
    "INFECTIONS",
    "LOG_COLUMNS",
    "NOWHERE",
    "OLDEST",
    "OUTCOMES",
    "USUAL_AGES",
    "WEEK",
    "AgeCounts",
    "Arm",
    "Asked",
    "Basis",
    "Batch",
    "Census",
    "Comparison",
    "Count",
    "Fit",
    "Gathered",
    "Packed",
    "Pair",
    "PlaceCounts",
    "Record",
    "Replicate",
    "Series",
    "Serosurvey",
    "Summary",
    "Terms",
    "as_graph",
    "averted_in_each_pair",
    "averted_overview",
    "band_limits",
    "band_of",
    "basis_in_words",
    "by_whole_years",
    "comparison_of",
    "comparison_overview",
    "costs_overview",
    "day_in_words",
    "empty_counts",
    "final_state_masks",
    "finish",
    "fit_overview",
    "gains_and_costs",
    "generation_intervals",
    "group_name",
    "has_parts",
    "histories_by_age",
    "in_parts",
    "initial_rows",
    "linearised_ratio",
    "log_width",
    "mean_ages",
    "means_with_intervals",
    "never_infected",
    "outbreaks_overview",
    "outcome_names",
    "outcomes",
    "packs_series",
    "peopled",
    "ranking_overview",
    "reproduction_numbers",
    "run_overview",
    "running_totals",
    "series_columns",
    "serosurvey_overview",
    "share_positive",
    "stacked",
    "start_age_counts",
    "summarise_outcomes",
    "sweep_overview",
    "table_as_text",
    "with_intervals",
    "with_unset_named",
    "year_of",
]

__getattr__ = door(__name__)
