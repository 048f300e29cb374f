"""Berth allocation and quay crane scheduling when times are only vaguely known."""

__version__ = "0.1.0"
