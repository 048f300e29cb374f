"""Replays of plans under sampled times, and the searches that are guided by them."""
