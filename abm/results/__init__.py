"""From the counts of replicates to tables, and the arithmetic of a comparison."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.results.batch import Batch, Summary, final_state_masks, series_columns
    from abm.results.comparison import EVERYONE, OUTCOMES, Comparison, check_pairs, compare_paired
    from abm.results.intervals import means_with_intervals, summarise_outcomes
    from abm.results.record import CARRIERS, COUNTS, EVENTS, Count, Replicate, empty_counts, finish, outcomes
    from abm.results.tree import LOG_COLUMNS, as_graph, generation_intervals, initial_rows, reproduction_numbers

__all__ = [
    "CARRIERS",
    "COUNTS",
    "EVENTS",
    "EVERYONE",
    "LOG_COLUMNS",
    "OUTCOMES",
    "Batch",
    "Comparison",
    "Count",
    "Replicate",
    "Summary",
    "as_graph",
    "check_pairs",
    "compare_paired",
    "empty_counts",
    "final_state_masks",
    "finish",
    "generation_intervals",
    "initial_rows",
    "means_with_intervals",
    "outcomes",
    "reproduction_numbers",
    "series_columns",
    "summarise_outcomes",
]

__getattr__ = door(__name__)
