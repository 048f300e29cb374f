"""Each job once, for every front end."""
