"""Rules that round a ranked duration to the instance's time step."""

import math
from collections.abc import Callable
from fractions import Fraction

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown

Rule = Callable[[Fraction], Fraction | int]

DEFAULT_ROUNDING = "none"

ROUNDINGS: dict[str, Rule] = {
    "none": lambda steps: steps,
    "down": math.floor,
    "nearest": lambda steps: math.floor(steps + Fraction(1, 2)),
    "up": math.ceil,
}


def rounding_rule(name: str) -> Rule:
    """A function from a number of time steps to the rounded number."""
    if name not in ROUNDINGS:
        raise InputError(unknown("rounding", name, ROUNDINGS))
    return ROUNDINGS[name]
