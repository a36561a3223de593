"""From the counts of replicates to tables, and the arithmetic of a comparison."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.results.batch import Batch, Summary, final_state_masks, in_parts, series_columns, tables_of
    from abm.results.comparison import EVERYONE, OUTCOMES, Arm, Comparison, Pair, averted_in_each_pair, comparison_of
    from abm.results.intervals import means_with_intervals, summarise_outcomes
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
    from abm.results.tree import LOG_COLUMNS, as_graph, generation_intervals, initial_rows, reproduction_numbers

__all__ = [
    "CARRIERS",
    "COUNTS",
    "EVENTS",
    "EVERYONE",
    "LOG_COLUMNS",
    "OUTCOMES",
    "Arm",
    "Batch",
    "Comparison",
    "Count",
    "Pair",
    "Replicate",
    "Summary",
    "as_graph",
    "averted_in_each_pair",
    "comparison_of",
    "empty_counts",
    "final_state_masks",
    "finish",
    "generation_intervals",
    "in_parts",
    "initial_rows",
    "means_with_intervals",
    "outcome_names",
    "outcomes",
    "reproduction_numbers",
    "series_columns",
    "summarise_outcomes",
    "tables_of",
]

__getattr__ = door(__name__)
