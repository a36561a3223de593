"""Compiling, and keyed randomness."""
