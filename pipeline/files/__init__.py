"""Reads and writes the instances and plans of any problem, in any format."""
