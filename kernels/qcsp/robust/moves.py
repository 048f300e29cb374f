"""Changes to a crane plan's assignment and order.

``direction`` is 1 or -1 when all cranes sweep right or left, so that the assignment fixes the
order, and ``FREE`` when the order is searched too.
"""

from typing import NamedTuple

from kernels.common.arrays import Ints
from kernels.common.compile import inner
from kernels.common.rng import Rng, below
from kernels.qcsp.replay import Sequence, Vessel

FREE = 0
MOST_HANDOVERS = 4


class Choices(NamedTuple):
    first_crane: Ints
    last_crane: Ints
    # Each task's place when sorted by bay, and within a bay by precedence.
    rank: Ints
    # Of the current plan: crane k does work[k, : work_count[k]], by rank.
    work: Ints
    work_count: Ints
    # The tasks that the trial gives to another crane.
    moved: Ints
    sweep_key: Ints


@inner
def hand_over(vessel: Vessel, choices: Choices, crane: Ints, direction: int, rng: Rng) -> int:
    """Pass work along a short chain of neighbouring cranes. Returns how many tasks moved."""
    cranes, moved = len(choices.work_count), 0
    giver, side = below(rng, cranes), 2 * below(rng, 2) - 1
    for _ in range(1 + below(rng, MOST_HANDOVERS)):
        if not 0 <= giver + side < cranes:
            side = -side
        if cranes > 1 and choices.work_count[giver]:
            moved = _give(vessel, choices, crane, giver, side, direction, moved, rng)
        if cranes > 1 and below(rng, 4):
            giver += side
            side *= 2 * below(rng, 2) - 1
    return moved


@inner
def _give(
    vessel: Vessel,
    choices: Choices,
    crane: Ints,
    giver: int,
    side: int,
    direction: int,
    moved: int,
    rng: Rng,
) -> int:
    """Give a task, or the head or tail of a bay up to it, to the crane on that side."""
    work, count = choices.work[giver], choices.work_count[giver]
    depth = below(rng, 1 + below(rng, count))  # Mostly near the receiving crane.
    place = depth if side < 0 else count - 1 - depth
    bay, alone = vessel.bay[work[place]], below(rng, 4) == 0
    # The crane that leads a sweep reaches the bay first, and so must take its head.
    step = -side * direction if direction != FREE else 2 * below(rng, 2) - 1
    while 0 <= place < count and vessel.bay[work[place]] == bay:
        task = work[place]
        allowed = choices.first_crane[task] <= giver + side <= choices.last_crane[task]
        if allowed and crane[task] == giver:
            crane[task], choices.moved[moved] = giver + side, task
            moved += 1
        if alone:
            break
        place += step
    return moved


@inner
def set_sweep_keys(vessel: Vessel, choices: Choices, crane: Ints, direction: int) -> None:
    """By shifted position, then the leading crane first, then by precedence within the bay."""
    for task in range(len(crane)):
        shifted = vessel.bay[task] - vessel.spacing * crane[task]
        along = direction * (shifted * len(choices.work_count) - crane[task])
        choices.sweep_key[task] = along * len(crane) + choices.rank[task]


@inner
def reorder(vessel: Vessel, choices: Choices, trial: Sequence, task: int, rng: Rng) -> None:
    """Put a task beside another that is worked nearby, as far as precedence allows."""
    order, crane = trial.order, trial.crane[task]
    if below(rng, 4) == 0:
        crane = min(max(crane + 2 * below(rng, 2) - 1, 0), len(choices.work_count) - 1)
    beside, distance = task, 1 << 62
    for _ in range(min(choices.work_count[crane], 1 + below(rng, 12))):
        other = choices.work[crane, below(rng, choices.work_count[crane])]
        if other != task and abs(vessel.bay[other] - vessel.bay[task]) < distance:
            beside, distance = other, abs(vessel.bay[other] - vessel.bay[task])
    place = target = 0
    for at in range(len(order)):
        place = at if order[at] == task else place
        target = at if order[at] == beside else target
    step = 1 if target > place else -1
    if target != place:
        target -= step * below(rng, 2)
    while place != target and not _bound_together(vessel, task, order[place + step]):
        order[place] = order[place + step]
        place += step
    order[place] = task


@inner
def _bound_together(vessel: Vessel, task: int, other: int) -> bool:
    for pair in range(vessel.first_partner[task], vessel.first_partner[task + 1]):
        if vessel.partner[pair] == other and vessel.relation[pair] != 0:
            return True
    return False
