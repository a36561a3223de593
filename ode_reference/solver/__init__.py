"""Compiled integration."""
