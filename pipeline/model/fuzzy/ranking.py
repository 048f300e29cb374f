"""From a fuzzy number to the value that is solved with: ranking indices, then rounding."""

import math
from collections.abc import Callable
from fractions import Fraction

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.wording import unknown

RankingIndex = Callable[[Triangle], Fraction]

DEFAULT_RANKING = "yager1"

_PLAIN: dict[str, RankingIndex] = {
    "yager1": lambda n: (n.low + n.mode + n.high) / 3,
    "yager3": lambda n: (n.low + 2 * n.mode + n.high) / 4,
    "graded-mean": lambda n: (n.low + 4 * n.mode + n.high) / 6,
    "mode": lambda n: n.mode,
}

RANKINGS = (*_PLAIN, "adamo:ALPHA", "liou-wang:LAMBDA")
Rule = Callable[[Fraction], Fraction | int]
DEFAULT_ROUNDING = "none"
ROUNDINGS: dict[str, Rule] = {
    "none": lambda steps: steps,
    "down": math.floor,
    "nearest": lambda steps: math.floor(steps + Fraction(1, 2)),
    "up": math.ceil,
}


def _adamo(alpha: Fraction) -> RankingIndex:
    return lambda n: n.cut(alpha)[1]


def _liou_wang(weight: Fraction) -> RankingIndex:
    """Make the total integral value: ``weight`` on the right integral, the rest on the left."""
    return lambda n: (weight * n.high + n.mode + (1 - weight) * n.low) / 2


_WITH_LEVEL = {"adamo": _adamo, "liou-wang": _liou_wang}


def ranking_index(name: str) -> RankingIndex:
    """Find the index called ``yager1``, ``adamo:0.5`` and so on."""
    if name in _PLAIN:
        return _PLAIN[name]
    family, _, level = name.partition(":")
    if family not in _WITH_LEVEL:
        raise InputError(unknown("ranking", name, RANKINGS))
    try:
        # Fraction("1e999999999") would take minutes.
        value = Fraction(level) if "e" not in level.lower() else Fraction(repr(float(level)))
    except (ValueError, ZeroDivisionError):
        value = None
    if value is None or not 0 <= value <= 1:
        raise InputError(f'ranking "{name}" needs a number from 0 to 1, as in {family}:0.5.')
    return _WITH_LEVEL[family](value)


def rounding_rule(name: str) -> Rule:
    """Find the function that rounds a number of time steps."""
    if name not in ROUNDINGS:
        raise InputError(unknown("rounding", name, ROUNDINGS))
    return ROUNDINGS[name]
