"""Interventions: written once against `Today`, and so the same on both engines."""
