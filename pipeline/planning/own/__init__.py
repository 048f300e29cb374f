"""Users' own solvers: finding their source, importing it anywhere, and calling it."""
