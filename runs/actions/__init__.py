"""What the commands do, apart from their arguments: run, compare, inspect and analyse."""
