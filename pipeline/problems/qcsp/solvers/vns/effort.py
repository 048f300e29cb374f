"""Effort is counted in units, not seconds, so that a search takes the same path on any machine."""

from typing import NamedTuple

# A unit is a few nanoseconds, and no kernel call uses much more than one iteration's units. Longer
# iterations spend less time in Python, but look at the clock less often.
ITERATION_EFFORT = 50_000


class Effort(NamedTuple):
    units: int
    evaluations: int
