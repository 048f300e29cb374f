"""What becomes of a crane plan when durations vary."""
