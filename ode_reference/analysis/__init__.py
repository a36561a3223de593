"""Analyses, written once for any model."""
