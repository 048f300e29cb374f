"""A unit in which all of an instance's numbers are whole, if there is one."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

_LARGEST_DENOMINATOR = 10**6


class Grid(NamedTuple):
    unit: Fraction
    exact: bool

    def down(self, number: float) -> int:
        """In units. Off an inexact grid, the nearest point below."""
        units = number * self.unit.denominator / self.unit.numerator
        return round(units) if self.exact else math.floor(units)

    def amount(self, units: float) -> float:
        return units * self.unit.numerator / self.unit.denominator


def grid_of(numbers: Iterable[float], total: float, most_units: float) -> Grid:
    """The coarsest grid through all the numbers, such as 1/15 for multiples of 17/15.

    If ``total`` would be above ``most_units`` on it, an inexact grid that just fits instead.
    """
    finest = max(total, 1e-9) / most_units
    numerator, denominator = 0, 1
    for number in set(numbers) - {0}:
        fraction = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if not math.isclose(fraction, number, rel_tol=1e-14) or numerator / denominator < finest:
            return Grid(Fraction(2) ** math.ceil(math.log2(finest)), exact=False)
    return Grid(Fraction(numerator or 1, denominator), exact=True)
