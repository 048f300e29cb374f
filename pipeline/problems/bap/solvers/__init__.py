"""Solvers for berth allocation at a real quay."""
