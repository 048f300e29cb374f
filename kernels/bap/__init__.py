"""The search for berth allocation at a real quay."""
