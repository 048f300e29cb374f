"""Ruin and recreate that keeps a berth plan valid: remove a few vessels, and reinsert them."""

import math
from typing import NamedTuple

from kernels.common.arrays import Flags, Floats, Ints, Records
from kernels.common.compile import inner
from kernels.common.rng import Rng, uniform
from kernels.tbap.replay import BerthDecisions, ReplayWeek
from kernels.tbap.week import UNASSIGNED


class StayOptions(NamedTuple):
    """An option is a start and a profile for one vessel, at any berth."""

    first_option: Ints  # Vessel v has the options first_option[v] … first_option[v + 1] − 1.
    start: Ints  # [option]
    profile: Ints  # [option]
    estimate: Floats  # [option], its value less the price of its vessel's own lateness.
    value: Floats  # [profile]
    opens: Ints  # [vessel, berth]; a berth that the vessel may not use opens at the horizon.
    first_flow: Ints  # Vessel v has flows[first_flow[v] : first_flow[v + 1]].
    flows: Records
    rate: Floats  # [from berth, to berth], the housekeeping of one container.


class Occupancy(NamedTuple):
    """What the trial plan uses."""

    busy: Flags  # [berth, step]
    cranes: Ints  # [step]
    berth_cost: Floats  # Working memory: one vessel's housekeeping at each berth.


@inner
def occupy(
    week: ReplayWeek, plan: BerthDecisions, occupancy: Occupancy, vessel: int, sign: int
) -> None:
    """Add a vessel's stay to the occupancy (sign 1) or remove it (−1)."""
    profile, start = plan.profile[vessel], plan.start[vessel]
    for offset in range(week.length[profile]):
        occupancy.busy[plan.berth[vessel], start + offset] = sign > 0
        occupancy.cranes[start + offset] += sign * week.cranes[week.first_crane[profile] + offset]


@inner
def net_value(options: StayOptions, plan: BerthDecisions, vessel: int) -> float:
    """What a vessel adds to the objective of those that have berths."""
    cost = _housekeeping(options, plan, vessel, plan.berth[vessel])
    return options.value[plan.profile[vessel]] - cost


@inner
def reinsert(
    week: ReplayWeek,
    options: StayOptions,
    plan: BerthDecisions,
    occupancy: Occupancy,
    vessel: int,
    finish_price: float,
    noise: float,
    rng: Rng,
) -> bool:
    """Choose the free stay with the best estimate, give or take ``noise``. False if none is free.

    Each step until the finish costs ``finish_price``, for slack behind a vessel protects the next.
    """
    cheapest, best = math.inf, -math.inf
    for berth in range(len(week.closes)):
        cost = _housekeeping(options, plan, vessel, berth) + noise * uniform(rng)
        occupancy.berth_cost[berth], cheapest = cost, min(cheapest, cost)
    for option in range(options.first_option[vessel], options.first_option[vessel + 1]):
        start, profile = options.start[option], options.profile[option]
        finish = start + week.length[profile]
        estimate = options.estimate[option] - finish_price * finish + noise * uniform(rng)
        if estimate - cheapest <= best or not _has_cranes(week, occupancy, profile, start):
            continue
        for berth in range(len(week.closes)):
            worth = estimate - occupancy.berth_cost[berth]
            is_open = options.opens[vessel, berth] <= start and finish <= week.closes[berth]
            if worth > best and is_open and _is_free(occupancy.busy[berth], start, finish):
                best, plan.berth[vessel] = worth, berth
                plan.profile[vessel], plan.start[vessel] = profile, start
    return best > -math.inf


@inner
def _housekeeping(options: StayOptions, plan: BerthDecisions, vessel: int, berth: int) -> float:
    """Between a vessel at that berth and all that have berths."""
    cost = 0.0
    for flow in options.flows[options.first_flow[vessel] : options.first_flow[vessel + 1]]:
        other = berth if flow.partner == vessel else plan.berth[flow.partner]
        if other != UNASSIGNED:
            cost += flow.sent * options.rate[berth, other]
            cost += flow.received * options.rate[other, berth]
    return cost


@inner
def _has_cranes(week: ReplayWeek, occupancy: Occupancy, profile: int, start: int) -> bool:
    for offset in range(week.length[profile]):
        needed = occupancy.cranes[start + offset] + week.cranes[week.first_crane[profile] + offset]
        if needed > week.capacity[start + offset]:
            return False
    return True


@inner
def _is_free(busy: Flags, start: int, finish: int) -> bool:
    while start < finish and not busy[start]:
        start += 1
    return start == finish
