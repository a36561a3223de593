"""Many replicates: `simulate`, the workers that it runs on, and pairs of runs."""
