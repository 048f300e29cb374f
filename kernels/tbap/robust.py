"""Anneals a berth plan on its value, less the price of its sampled delays and missed windows.

A trial is a ruin and recreate that keeps the plan valid: it removes a few vessels, and reinserts
them.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import next_threshold
from kernels.common.arrays import Flags, Floats, Ints, Ints32, Records, copy, sort_nearly_sorted
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.common.racing import Race, accept, survives
from kernels.common.rng import Rng, below, shuffle, uniform
from kernels.tbap.replay import BerthDecisions, ReplayBlock, ReplayWeek, replay
from kernels.tbap.week import UNASSIGNED

MOST_REMOVED = 5  # More reach further, but fit back in less often.
# In typical prices. The skew makes most draws far smaller, while a few outweigh any gain in value.
_MOST_FINISH_PRICE, _MOST_NOISE, _SKEW = 0.2, 2.0, 4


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
    """Holds the berths and cranes that the trial plan uses."""

    busy: Flags  # [berth, step]
    cranes: Ints  # [step]
    berth_cost: Floats  # Working memory: one vessel's housekeeping at each berth.


class ArrivalSamples(NamedTuple):
    arrivals: Ints32  # [block, vessel, lane]
    delay_price: float  # Of one vessel starting a step late.
    miss_price: float  # Of one avoidable missed window.
    typical_price: float  # The size of the changes in cost that matter.
    block: ReplayBlock
    risk: Floats  # [vessel], the price of its delays and misses in the first block.
    trial_risk: Floats


class BerthPlans(NamedTuple):
    current: BerthDecisions
    trial: BerthDecisions
    best: BerthDecisions
    occupancy: Occupancy
    loss: Floats  # An array of one: the objective that the current plan has lost against the first.
    most_loss: float
    removed: Ints  # Working memory, like the next.
    order_key: Ints


@kernel
def anneal(
    week: ReplayWeek,
    options: StayOptions,
    samples: ArrivalSamples,
    plans: BerthPlans,
    race: Race,
    moves: int,
) -> None:
    """Try that many changes to the current plan, which ``trial`` equals before and after."""
    current, trial, occupancy, rng = plans.current, plans.trial, plans.occupancy, race.annealing.rng
    for _ in range(moves):
        threshold, loss = next_threshold(race.annealing), plans.loss[0]
        removed = plans.removed[: _choose_removals(samples, plans, rng)]
        for vessel in removed:
            loss += _net_value(options, trial, vessel)
            occupy(week, trial, occupancy, vessel, -1)
            trial.berth[vessel] = UNASSIGNED
        finish_price = samples.typical_price * _MOST_FINISH_PRICE * uniform(rng) ** _SKEW
        noise = samples.typical_price * _MOST_NOISE * uniform(rng) ** _SKEW
        noise += race.annealing.temperature[0]
        placed = 0
        for vessel in removed:
            if not _reinsert(week, options, trial, occupancy, vessel, finish_price, noise, rng):
                break
            occupy(week, trial, occupancy, vessel, 1)
            loss -= _net_value(options, trial, vessel)
            placed += 1
        is_new = placed == len(removed) and loss <= plans.most_loss and _differs(plans, removed)
        if is_new and adopt_trial(week, samples, plans, race, loss, threshold):
            continue
        for vessel in removed[:placed]:
            occupy(week, trial, occupancy, vessel, -1)
        _copy_plan(current, trial)
        for vessel in removed:
            occupy(week, trial, occupancy, vessel, 1)


@kernel
def adopt_trial(
    week: ReplayWeek,
    samples: ArrivalSamples,
    plans: BerthPlans,
    race: Race,
    loss: float,
    threshold: float,
) -> bool:
    """Make the trial the current plan, unless it is worse by more than allowed."""
    trial, vessels = plans.trial, len(plans.order_key)
    for vessel in range(vessels):
        plans.order_key[vessel] = trial.start[vessel] * vessels + vessel
    sort_nearly_sorted(trial.order, plans.order_key)
    total = 0.0
    for block in range(len(samples.arrivals)):
        replay(week, trial, samples.arrivals[block], samples.block)
        for vessel in range(vessels):
            last = week.closes[trial.berth[vessel]] - week.length[trial.profile[vessel]]
            risk = _risk(week, samples, block, vessel, trial.start[vessel], last)
            total += risk
            if block == 0:
                samples.trial_risk[vessel] = risk
        if not survives(race, block, loss + total / (block + 1), threshold):
            return False
    if accept(race):
        _copy_plan(trial, plans.best)
    _copy_plan(trial, plans.current)
    copy(samples.trial_risk, samples.risk)
    plans.loss[0] = loss
    return True


@kernel
def estimate_options(week: ReplayWeek, options: StayOptions, samples: ArrivalSamples) -> None:
    """Estimate each option's value less its risk, as if its vessel had the quay to itself."""
    closes = 0
    for step in week.closes:
        closes = max(closes, step)
    for vessel in range(len(week.latest_start)):
        arrival, start, priced = samples.arrivals[0, vessel], samples.block.start[vessel], (-1, -1)
        for option in range(options.first_option[vessel], options.first_option[vessel + 1]):
            planned, profile = options.start[option], options.profile[option]
            stride = week.stride[profile]
            if priced != (planned, stride):
                for lane in range(LANES):
                    late = max(0, arrival[lane] - planned)
                    start[lane] = planned + (late + stride - 1) // stride * stride
                priced = (planned, stride)
            risk = _risk(week, samples, 0, vessel, planned, closes - week.length[profile])
            options.estimate[option] = options.value[profile] - risk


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
def _choose_removals(samples: ArrivalSamples, plans: BerthPlans, rng: Rng) -> int:
    """List the riskier of two random vessels and some that start near it, and count them."""
    order, removed = plans.current.order, plans.removed
    centre, other = below(rng, len(order)), below(rng, len(order))
    if samples.risk[order[other]] > samples.risk[order[centre]]:
        centre = other
    reach = 1 + below(rng, len(plans.occupancy.berth_cost) + 2)  # About a vessel a berth.
    first, end = max(0, centre - reach), min(len(order), centre + reach + 1)
    removed[0], count = order[centre], 1
    for _ in range(below(rng, MOST_REMOVED)):
        removed[count], place = order[first + below(rng, end - first)], 0
        while removed[place] != removed[count]:
            place += 1
        count += place == count  # Unless it was listed already.
    shuffle(rng, removed[:count])
    return count


@inner
def _reinsert(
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
def _net_value(options: StayOptions, plan: BerthDecisions, vessel: int) -> float:
    """Return what a vessel adds to the objective of those that have berths."""
    cost = _housekeeping(options, plan, vessel, plan.berth[vessel])
    return options.value[plan.profile[vessel]] - cost


@inner
def _housekeeping(options: StayOptions, plan: BerthDecisions, vessel: int, berth: int) -> float:
    """Return the housekeeping between a vessel at that berth and all that have berths."""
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


@inner
def _risk(
    week: ReplayWeek, samples: ArrivalSamples, block: int, vessel: int, planned: int, last: int
) -> float:
    """Return the mean price of a vessel's delay and avoidable misses in the block just replayed.

    ``last`` is the last start at which it leaves before its berth closes.
    """
    arrival, last_chance = samples.arrivals[block, vessel], np.int32(week.last_chance[vessel])
    start, timely = samples.block.start[vessel], np.int32(min(week.latest_start[vessel], last))
    starts = misses = np.int32(0)
    for lane in range(LANES):
        starts = np.int32(starts + start[lane])
        missed = (start[lane] > timely) & (arrival[lane] <= last_chance)
        misses = np.int32(misses + missed)
    delay = starts / LANES - planned
    return float(samples.delay_price * delay + samples.miss_price * misses / LANES)


@inner
def _differs(plans: BerthPlans, removed: Ints) -> bool:
    """Tell whether the trial gives any removed vessel another stay."""
    current, trial, same = plans.current, plans.trial, True
    for vessel in removed:
        same &= current.berth[vessel] == trial.berth[vessel]
        same &= current.profile[vessel] == trial.profile[vessel]
        same &= current.start[vessel] == trial.start[vessel]
    return not same


@inner
def _copy_plan(source: BerthDecisions, target: BerthDecisions) -> None:
    copy(source.order, target.order)
    copy(source.berth, target.berth)
    copy(source.profile, target.profile)
    copy(source.start, target.start)
