"""Run folders, sweeps and checkpoints, with their versions and migrations, and writing that loses nothing."""
