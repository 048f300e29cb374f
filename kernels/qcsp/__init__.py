"""Searches for quay crane scheduling."""
