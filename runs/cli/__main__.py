"""`python -m runs.cli`, for when the command is not on the path."""

from runs.cli import main

main()
