"""Plans a whole terminal: crane schedules, then profiles, then berths."""
