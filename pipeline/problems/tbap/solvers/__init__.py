"""Solvers for tactical berth allocation."""
