"""Scales an instance's times or costs to integers, exactly where that is possible."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

# A larger one would recognise rarer fractions, and mistake more numbers for fractions.
_LARGEST_DENOMINATOR = 10**6


class Scaling(NamedTuple):
    unit: Fraction
    exact: bool  # Whether every number is a multiple of the unit.

    def to_units(self, number: float) -> int:
        """Return a number in units, rounded down if the scaling is not exact."""
        units = number * self.unit.denominator / self.unit.numerator
        return round(units) if self.exact else math.floor(units)

    def from_units(self, units: float) -> float:
        return units * self.unit.numerator / self.unit.denominator


def scaling_of(numbers: Iterable[float], total: float, most_units: float) -> Scaling:
    """Find the largest unit that divides all the numbers, such as 1/15 for 17/15 and 2.

    If ``total`` would then be above ``most_units``, return an inexact scaling that just fits.
    """
    finest = max(total, 1e-9) / most_units
    numerator, denominator = 0, 1
    for number in set(numbers) - {0}:
        fraction = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if not math.isclose(fraction, number, rel_tol=1e-14) or numerator / denominator < finest:
            return Scaling(Fraction(2) ** math.ceil(math.log2(finest)), exact=False)
    return Scaling(Fraction(numerator or 1, denominator), exact=True)
