"""From the counts of replicates to tables, and the arithmetic of a comparison."""
