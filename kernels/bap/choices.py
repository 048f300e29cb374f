"""How one vessel is to get its stay. The search draws these choices at random for every insertion.

The cheapest stay for one vessel is often not the best for all. Most choices therefore make it take
less than it could, or more than is free.
"""

import numpy as np

from kernels.bap.port import Port
from kernels.bap.working_plan import Stays
from kernels.common.arrays import Records, record
from kernels.common.compile import inner
from kernels.common.rng import Rng, below, uniform

ANYWHERE = -1
AT_PREFERRED, AT_EITHER_END, AT_PLANNED = -1, -2, -3
LOOK_BACK = 16  # Typical stays by which a start may come forward at once. More is slower in queues.
# Shares of the insertions. The rest take the stay that is cheapest for the vessel itself.
_KEEPS_POSITION, _AT_AN_END, _WORKS_SLOWER = 0.3, 0.2, 0.12
_AS_PLANNED = 0.7  # When replanning, this share aims at the earlier position before all else.

CHOICES = record(
    vessel=np.int64,
    place=np.int64,  # ANYWHERE, or the only place to try. There it lies exactly at its aim.
    aim=np.int64,  # The position to come near in each gap, or one of the three rules above.
    not_before=np.int64,  # For its start.
    leave_at=np.int64,  # It takes no more cranes than it needs to depart then,
    extra_steps=np.int64,  # or to stay this much longer than it must.
    longest=np.int64,  # The most steps of work that are tried.
    noise=np.float64,  # Up to this much is added to each candidate's cost, to break ties.
    push=np.int64,  # The steps by which it may push a vessel later.
    slides=np.bool_,  # Whether it may slide vessels along the quay.
    takes_cranes=np.bool_,  # Whether it may take cranes that its neighbours use.
    crane_side=np.float64,  # From 0 for the leftmost cranes to 1. If negative, those by its hull.
    trims_early=np.bool_,  # Whether it gives up surplus cranes early in its stay, or late.
    shunned=np.int64,  # Cranes that it does without,
    shunned_from=np.int64,  # from this step of its work
    shunned_until=np.int64,  # until this one.
)


@inner
def choose_plainly(choices: Records, port: Port, stays: Stays, number: int) -> None:
    """Ask for the cheapest stay that disturbs no other vessel."""
    stay, longest = stays.rows[number], stays.cranes.shape[1]
    if stay.work_steps:  # Much longer work than it has now is seldom worth the time to try.
        shortest = port.places[stay.place].shortest
        worked = stay.work_start + stay.work_steps - stay.start
        longest = min(longest, max(shortest, worked) + shortest // 2 + 1)
    choices.vessel, choices.place = number, ANYWHERE
    choices.aim = AT_PLANNED if port.vessels[number].move_price else AT_PREFERRED
    choices.not_before, choices.leave_at, choices.extra_steps = 0, 0, 0
    choices.longest, choices.noise = longest if port.vessels[number].moves else 0, 0.0
    choices.push, choices.slides, choices.takes_cranes = 0, False, False
    choices.crane_side, choices.trims_early, choices.shunned = -1.0, False, 0


@inner
def choose_in_place(choices: Records, stay: Records, typical_stay: int, rng: Rng) -> None:
    """Ask for new times and cranes at the position that the vessel has."""
    choices.place, choices.aim = stay.place, stay.left
    choices.not_before = stay.start - typical_stay
    _choose_cranes(choices, rng)


@inner
def choose_anywhere(
    choices: Records, vessel: Records, stay: Records, typical_stay: int, rng: Rng
) -> None:
    """Ask for a stay at any place, and draw where in each gap it is to lie."""
    choices.not_before = stay.start - LOOK_BACK * typical_stay
    draw, choices.aim = uniform(rng), AT_PREFERRED
    if vessel.move_price and uniform(rng) < _AS_PLANNED:
        choices.aim = AT_PLANNED
    elif draw < _KEEPS_POSITION:
        choices.aim = stay.left
    elif draw < _KEEPS_POSITION + _AT_AN_END or not vessel.distance:
        choices.aim = AT_EITHER_END
    if vessel.moves and uniform(rng) < _WORKS_SLOWER:
        choices.extra_steps = 1 + below(rng, stay.work_steps // 2 + 1)
    _choose_cranes(choices, rng)


@inner
def choose_freely(choices: Records, port: Port, stays: Stays, rng: Rng) -> None:
    """Add choices that seldom pay but that an optimum may need, such as a wait or a pause."""
    vessel, stay = port.vessels[choices.vessel], stays.rows[choices.vessel]
    place = port.places[stay.place]
    if _one_in(3, rng):
        choices.place = vessel.first_place + below(rng, vessel.end_place - vessel.first_place)
        place = port.places[choices.place]
        choices.aim = place.lowest + below(rng, place.highest - place.lowest + 1)
    if _one_in(3, rng):
        since = stay.start - place.shortest if _one_in(2, rng) else choices.not_before
        choices.not_before = max(vessel.arrival, since) + below(rng, 2 * place.shortest + 4)
    if not vessel.moves:
        return
    choices.longest = min(stays.cranes.shape[1], (choices.longest + 2) << below(rng, 3))
    choices.crane_side = uniform(rng)
    if _one_in(2, rng):
        choices.extra_steps = below(rng, choices.longest)
    if _one_in(2, rng):
        cranes = port.quays[place.quay].end_crane - port.quays[place.quay].first_crane
        choices.shunned = (2 << below(rng, cranes)) - 1
        choices.shunned ^= (1 << below(rng, cranes + 1)) - 1
        choices.shunned_from = 0 if _one_in(2, rng) else below(rng, stay.work_steps + 1)
        choices.shunned_until = choices.shunned_from + 1 + below(rng, 2 * stay.work_steps + 2)


@inner
def _choose_cranes(choices: Records, rng: Rng) -> None:
    choices.trims_early = _one_in(2, rng)
    if _one_in(2, rng):
        choices.crane_side = below(rng, 2)


@inner
def _one_in(count: int, rng: Rng) -> bool:
    return below(rng, count) == 0
