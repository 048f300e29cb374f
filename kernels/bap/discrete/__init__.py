"""The search and the bound for discrete berths whose vessels have handling times."""
