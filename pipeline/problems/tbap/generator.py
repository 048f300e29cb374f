"""Synthetic weeks with mother and feeder vessels.

Each week is built around a hidden plan that stays valid when every vessel is two steps late, so
it is feasible under S-II. That plan's peak sets the crane capacity.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from pipeline.model.errors import InputError
from pipeline.model.generating import RandomStream, require_range
from pipeline.model.limits import MAX_BERTHS, MAX_VESSELS
from pipeline.problems.tbap.instance import Berth, Flow, Profile, TbapInstance, Vessel

OPTIONS = {
    "vessels": "vessels in the week.",
    "berths": "berths on the quay.",
    "profiles": "the most profiles of a vessel.  [default: 10]",
}

HORIZON, STEP_HOURS, STEPS_PER_SHIFT = 84, 2, 3

_LATENESS = 2  # Of every vessel under S-II, by Yager's first index.
_MOTHER_SHARE = 0.27
_MOTHER_CRANES, _FEEDER_CRANES = (3, 5), (1, 3)
_LONGEST_STAY = 22
_MOST_VESSELS_A_BERTH = 25


class HiddenStay(NamedTuple):
    """A vessel's place in the hidden plan."""

    name: str
    mother: bool
    start: int
    steps: int

    def window(self, rng: RandomStream) -> tuple[int, int]:
        return max(0, self.start - _LATENESS - rng.whole(0, 4)), self.start + rng.whole(1, 8)


def generate(
    *,
    seed: int = 1,
    vessels: int = 30,
    berths: int | None = None,
    profiles: int = 10,
    name: str | None = None,
) -> TbapInstance:
    """Make a week of two-hour steps, with up to ``profiles`` shift-aligned profiles a vessel."""
    berths = berths_for(vessels, berths)
    require_range("profiles", profiles, 1, 100)
    rng = RandomStream(seed)
    calls = hidden_stays(rng, vessels, berths)
    in_use = [0] * HORIZON
    fleet = [_vessel(rng, call, in_use, profiles) for call in calls]
    return TbapInstance(
        name=name or f"week-v{vessels}-b{berths}-p{profiles}-s{seed}",
        note="Synthetic: generated, not measured at a terminal.",
        horizon=HORIZON,
        steps_per_shift=STEPS_PER_SHIFT,
        step_hours=STEP_HOURS,
        crane_capacity=max(in_use),
        berths=quay(berths),
        housekeeping_cost=housekeeping(berths),
        vessels=tuple(fleet),
        flows=transshipment(rng, calls),
    )


def berths_for(vessels: int, berths: int | None) -> int:
    require_range("vessels", vessels, 1, MAX_VESSELS)
    if berths is None:
        return min(MAX_BERTHS, max(min(5, 2 + vessels // 6), math.ceil(vessels / 8)))
    require_range("berths", berths, 1, MAX_BERTHS)
    if vessels > _MOST_VESSELS_A_BERTH * berths:
        needed = math.ceil(vessels / _MOST_VESSELS_A_BERTH)
        raise InputError(f"{vessels} vessels in a week need at least {needed} berths.")
    return berths


def quay(berths: int) -> tuple[Berth, ...]:
    return tuple(Berth(name=f"B{k + 1}", opens=0, closes=HORIZON) for k in range(berths))


def housekeeping(berths: int) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(2 + 5 * abs(k - w) for w in range(berths)) for k in range(berths))


def hidden_stays(rng: RandomStream, vessels: int, berths: int) -> list[HiddenStay]:
    """Fill about three quarters of each berth's week with stays, and leave gaps between."""
    stays: list[tuple[bool, int, int]] = []
    for berth in range(min(berths, vessels)):
        mothers = [rng.share() < _MOTHER_SHARE for _ in range(berth, vessels, berths)]
        sizes = [rng.between(0.7, 1.3) * (1.4 if mother else 1) for mother in mothers]
        busy = rng.between(0.7, 0.85) * (HORIZON - _LATENESS)
        lengths = [min(_LONGEST_STAY, max(1, int(busy * size / sum(sizes)))) for size in sizes]
        idle = sorted(rng.whole(0, HORIZON - _LATENESS - sum(lengths)) for _ in lengths)
        starts = map(sum, zip(idle, accumulate(lengths, initial=_LATENESS), strict=False))
        stays += zip(mothers, starts, lengths, strict=True)
    return [
        HiddenStay(f"{'M' if mother else 'F'}{number:02}", mother, start, steps)
        for number, (mother, start, steps) in enumerate(rng.shuffled(stays), 1)
    ]


def transshipment(rng: RandomStream, calls: Sequence[HiddenStay]) -> tuple[Flow, ...]:
    """Draw the containers that change vessel, mostly between a mother and a feeder."""
    mothers = [call for call in calls if call.mother] or calls
    containers: Counter[tuple[str, str]] = Counter()
    for call in calls:
        for _ in range(8 if call.mother else 4):
            other = rng.pick(calls if call.mother or rng.share() < 0.4 else mothers)
            if other is not call:
                source, target = rng.shuffled([call.name, other.name])
                containers[source, target] += rng.whole(2, 20) * min(call.steps, other.steps)
    return tuple(
        Flow.model_validate({"from": source, "to": target, "containers": count})
        for (source, target), count in sorted(containers.items())
    )


def _vessel(rng: RandomStream, call: HiddenStay, in_use: list[int], profiles: int) -> Vessel:
    fewest, most = _MOTHER_CRANES if call.mother else _FEEDER_CRANES
    planted = _planted_cranes(rng, call, in_use, fewest, most)
    work = sum(planted)
    shapes = {(planted, call.start % STEPS_PER_SHIFT): None}
    for attempt in range(1, 20 * profiles):
        if len(shapes) < profiles:
            offset = (call.start + attempt) % STEPS_PER_SHIFT
            shapes[_random_cranes(rng, work, offset, fewest, most), offset] = None
    # The work earns the same under any profile; a shorter stay earns a little more.
    worth = 1800 * work * rng.between(0.95, 1.05)
    per_step = rng.between(330, 400) if call.mother else rng.between(170, 230)
    arrival, latest_start = call.window(rng)
    return Vessel(
        name=call.name,
        arrival=arrival,
        latest_start=latest_start,
        profiles=tuple(
            Profile(
                cranes=cranes,
                value=round(worth - per_step * (len(cranes) - call.steps + rng.share() / 2)),
                shift_offset=offset,
            )
            for cranes, offset in rng.shuffled(list(shapes))
        ),
    )


def _planted_cranes(
    rng: RandomStream, call: HiddenStay, in_use: list[int], fewest: int, most: int
) -> tuple[int, ...]:
    """Draw more cranes in quiet shifts and fewer in busy ones, which keeps the capacity tight."""
    cranes: list[int] = []
    for step in range(call.start, call.start + call.steps):
        if not cranes or step % STEPS_PER_SHIFT == 0:
            shift = in_use[step : step + STEPS_PER_SHIFT - step % STEPS_PER_SHIFT]
            excess = max(shift) - sum(in_use) / HORIZON
            gang = round((fewest + most) / 2 - excess / 2 + rng.between(-0.6, 0.6))
        cranes.append(min(most, max(fewest, gang)))
    for step, count in enumerate(cranes, call.start):
        in_use[step] += count
    return tuple(cranes)


def _random_cranes(
    rng: RandomStream, work: int, offset: int, fewest: int, most: int
) -> tuple[int, ...]:
    """Draw enough crane steps for the work, changing by at most one crane and between shifts."""
    cranes = [rng.whole(fewest, most)]
    while sum(cranes) < work:
        change = rng.whole(-1, 1) if (offset + len(cranes)) % STEPS_PER_SHIFT == 0 else 0
        cranes.append(min(most, max(fewest, cranes[-1] + change)))
    return tuple(cranes)
