"""Effort is counted in work, not seconds, so that a search takes the same path on any machine."""

from typing import NamedTuple

# A unit of work is a few nanoseconds. No kernel call does much more than a step.
STEP_WORK = 50_000


class Effort(NamedTuple):
    work: int
    evaluations: int
