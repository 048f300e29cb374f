"""Changes that keep a berth plan valid: a few neighbouring vessels are lifted and put back."""

import math
from typing import NamedTuple

from kernels.common.arrays import Flags, Floats, Ints
from kernels.common.compile import inner
from kernels.common.rng import Rng, uniform
from kernels.tbap.replay import Quay, Stays, stay_length

AT_SEA = -1


class Options(NamedTuple):
    """Vessel v may take the starts and profiles at first_option[v] : first_option[v + 1]."""

    first_option: Ints
    start: Ints
    profile: Ints
    # Per option: its value, less the price of the vessel's own lateness on an empty quay.
    promise: Floats
    value: Floats  # Per profile.
    # Per vessel and berth. A berth that the vessel may not use never opens.
    opens: Ints
    # Vessel v exchanges boxes with partner[first_partner[v] : first_partner[v + 1]].
    first_partner: Ints
    partner: Ints
    sent: Floats
    received: Floats
    box_cost: Floats


class Occupancy(NamedTuple):
    """Of the trial plan."""

    busy: Flags
    in_use: Ints
    # Working memory: one vessel's housekeeping at each berth.
    berth_cost: Floats


@inner
def housekeeping(options: Options, stays: Stays, vessel: int, berth: int) -> float:
    """Between a vessel at that berth and all that are not at sea."""
    cost = 0.0
    for link in range(options.first_partner[vessel], options.first_partner[vessel + 1]):
        partner = options.partner[link]
        other = berth if partner == vessel else stays.berth[partner]
        if other != AT_SEA:
            cost += options.sent[link] * options.box_cost[berth, other]
            cost += options.received[link] * options.box_cost[other, berth]
    return cost


@inner
def occupy(quay: Quay, stays: Stays, occupancy: Occupancy, vessel: int, sign: int) -> None:
    profile, start = stays.profile[vessel], stays.start[vessel]
    for offset in range(stay_length(quay, profile)):
        occupancy.busy[stays.berth[vessel], start + offset] = sign > 0
        occupancy.in_use[start + offset] += sign * quay.cranes[quay.first_step[profile] + offset]


@inner
def net_value(options: Options, stays: Stays, vessel: int) -> float:
    cost = housekeeping(options, stays, vessel, stays.berth[vessel])
    return options.value[stays.profile[vessel]] - cost


@inner
def put_back(
    quay: Quay,
    options: Options,
    stays: Stays,
    occupancy: Occupancy,
    vessel: int,
    haste: float,
    whim: float,
    rng: Rng,
) -> bool:
    """Choose the most promising free stay. False if there is none.

    ``haste`` is a price on each step until the finish, since slack behind a vessel protects the
    next. ``whim`` is the size of the random noise on every choice.
    """
    cheapest, best = math.inf, -math.inf
    for berth in range(len(quay.closes)):
        cost = housekeeping(options, stays, vessel, berth) + whim * uniform(rng)
        occupancy.berth_cost[berth], cheapest = cost, min(cheapest, cost)
    for option in range(options.first_option[vessel], options.first_option[vessel + 1]):
        start, profile = options.start[option], options.profile[option]
        finish = start + stay_length(quay, profile)
        promise = options.promise[option] - haste * finish + whim * uniform(rng)
        if promise - cheapest <= best or not _has_cranes(quay, occupancy, profile, start):
            continue
        for berth in range(len(quay.closes)):
            worth = promise - occupancy.berth_cost[berth]
            is_open = options.opens[vessel, berth] <= start and finish <= quay.closes[berth]
            if worth > best and is_open and _is_free(occupancy.busy[berth], start, finish):
                best = worth
                stays.berth[vessel] = berth
                stays.profile[vessel], stays.start[vessel] = profile, start
    return best > -math.inf


@inner
def _has_cranes(quay: Quay, occupancy: Occupancy, profile: int, start: int) -> bool:
    for offset in range(stay_length(quay, profile)):
        needed = occupancy.in_use[start + offset] + quay.cranes[quay.first_step[profile] + offset]
        if needed > quay.capacity[start + offset]:
            return False
    return True


@inner
def _is_free(busy: Flags, start: int, finish: int) -> bool:
    while start < finish and not busy[start]:
        start += 1
    return start == finish
