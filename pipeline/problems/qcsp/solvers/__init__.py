"""Solvers for quay crane scheduling."""
