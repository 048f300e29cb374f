"""A plan's chart as plain shapes, and the code that paints them."""
