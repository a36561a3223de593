"""A user's own classes and objects: telling them from ours, their digests, and their state as plain data."""
