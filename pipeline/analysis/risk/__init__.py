"""Replays plans while times vary, and shows what they risk."""
