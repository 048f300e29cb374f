"""Plans a whole terminal. ``flow`` is the one way through, and an adapter fits it to each kind."""
