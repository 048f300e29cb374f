"""Tables and charts of replays: what plans risk, and what planning for a scenario is worth."""
