"""Triangular fuzzy numbers, in exact arithmetic."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class Triangle(NamedTuple):
    low: Fraction
    mode: Fraction
    high: Fraction

    def cut(self, alpha: Fraction) -> tuple[Fraction, Fraction]:
        """Return the interval of values whose membership is at least alpha."""
        return (
            self.low + alpha * (self.mode - self.low),
            self.high - alpha * (self.high - self.mode),
        )


@lru_cache(maxsize=4096)
def exact(number: float) -> Fraction:
    """Return the decimal that the user wrote: 0.1 is one tenth, not a binary fraction."""
    return Fraction(repr(float(number)))
