"""Fitting the agent model to case counts, by approximate Bayesian computation."""
