"""Compiled search: arrays in, arrays out. Not part of the public API."""
