"""The rules of the model as Mesa agents, written to be read."""
