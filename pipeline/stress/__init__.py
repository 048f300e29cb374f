"""What a plan risks: its replays under a scenario, summed up in one row."""
