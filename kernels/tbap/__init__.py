"""Searches for tactical berth allocation."""
