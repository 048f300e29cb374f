"""Triangular fuzzy numbers, and the steps that turn them into one value each."""
