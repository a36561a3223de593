"""Readers of users' own files: tables, networks and rasters. Each says what it read and what it chose."""
