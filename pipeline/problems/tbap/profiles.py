"""The crane profiles of a call, from its work and its crane limits, and what each is worth."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from pydantic import Field

from pipeline.model.fields import Amount, Record

Shape = tuple[tuple[int, ...], int | None]  # Cranes per step, and the shift offset.


class Prices(Record):
    """A profile's value is what the work earns, less the berth and crane hours that it takes."""

    work_hour: Amount = Field(1000, description="Earned per hour of the tasks' durations.")
    berth_hour: Amount = Field(150, description="Paid per hour of the stay.")
    crane_hour: Amount = Field(50, description="Paid per hour and crane of the profile.")


def profile_shapes(work: Fraction, least: int, most: int, steps_per_shift: int) -> Iterator[Shape]:
    """Yield every steady gang that shortens the stay and, with shifts, gangs that change by one.

    ``work`` is in crane steps.
    """
    needed = max(1, math.ceil(work))
    stays: set[int] = set()
    for gang in range(least, min(most, max(least, needed)) + 1):
        steady = _worked(needed, least, [], gang)
        if len(steady) not in stays:
            stays.add(len(steady))
            yield steady, None
    if steps_per_shift > 1:
        yield from _changing(needed, least, min(most, needed), steps_per_shift, stays)


def profile_value(
    cranes: Sequence[int], work_hours: float, step_hours: float, prices: Prices
) -> int:
    berth_hours, crane_hours = len(cranes) * step_hours, sum(cranes) * step_hours
    cost = prices.berth_hour * berth_hours + prices.crane_hour * crane_hours
    return round(prices.work_hour * work_hours - cost)


def _changing(needed: int, least: int, most: int, shift: int, stays: set[int]) -> Iterator[Shape]:
    """Yield gangs that change once, at the change of shift nearest to the middle of the work."""
    for gang in range(least, most):
        for first, then in ((gang, gang + 1), (gang + 1, gang)):
            for offset in range(shift):
                shifts = max(1, round((needed / 2 / first + offset) / shift))
                steps = shifts * shift - offset
                if steps * first < needed:
                    cranes = _worked(needed, least, [first] * steps, then)
                    if len(cranes) not in stays:
                        yield cranes, offset


def _worked(needed: int, least: int, so_far: list[int], gang: int) -> tuple[int, ...]:
    """Carry on with a gang until the work is done. The last step frees the cranes it can."""
    steps, rest = divmod(needed - sum(so_far), gang)
    return (*so_far, *[gang] * steps, *([max(least, rest)] if rest else []))
