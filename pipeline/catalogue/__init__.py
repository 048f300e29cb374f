"""Instances by name: the bundled and the published sets, and their best-known values."""
