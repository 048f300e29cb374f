"""Finds out what a file is, and hands it to its problem.

Data goes one way. ``sources`` opens a file, once, as text or as sheets. ``instances`` or ``plans``
then finds the problem, whose own reader gives the validated model.
"""
