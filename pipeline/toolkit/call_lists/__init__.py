"""A planner's list of calls, as both berth problems and the terminal read it."""
