"""Replays one plan while times vary."""
