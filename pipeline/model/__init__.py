"""What all other packages build on: base classes, fuzzy numbers, limits and errors."""
