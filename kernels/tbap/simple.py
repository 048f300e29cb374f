"""Placing vessels one at a time where they clash least."""

import numpy as np

from kernels.compile import kernel
from kernels.rng import Rng, below, uniform
from kernels.tbap.week import AT_SEA, Allocation, Ints, Week, finish, is_open


@kernel
def occupy(week: Week, used: Ints, berth: int, stay: int, sign: int) -> int:
    """Add or remove a stay; the last row of ``used`` counts cranes. Returns the change in clash."""
    change, at = 0, week.first_step[week.profile[stay]] - week.start[stay]
    for step in range(week.start[stay], finish(week, stay)):
        change -= max(0, used[berth, step] - 1) + max(0, used[-1, step] - week.capacity[step])
        used[berth, step] += sign
        used[-1, step] += sign * week.cranes[at + step]
        change += max(0, used[berth, step] - 1) + max(0, used[-1, step] - week.capacity[step])
    return change


@kernel
def net_value(week: Week, plan: Allocation, vessel: int, berth: int, stay: int) -> float:
    value = week.value[week.profile[stay]] - week.own_cost[vessel, berth]
    for link in range(week.first_partner[vessel], week.first_partner[vessel + 1]):
        other = plan.berth[week.partner[link]]
        if other != AT_SEA:
            value -= week.sent[link] * week.box_cost[berth, other]
            value -= week.received[link] * week.box_cost[other, berth]
    return value


@kernel
def first_come(week: Week, plan: Allocation, used: Ints, order: Ints) -> tuple[int, float]:
    clash, value = 0, 0.0
    for vessel in order:
        best, chosen = (np.inf, np.inf, np.inf), (0, 0)
        for stay in range(week.first_stay[vessel], week.first_stay[vessel + 1]):
            for berth in range(len(week.closes)):
                if is_open(week, vessel, berth, stay):
                    added = occupy(week, used, berth, stay, 1)
                    occupy(week, used, berth, stay, -1)
                    worth = net_value(week, plan, vessel, berth, stay)
                    rank = (float(added), float(finish(week, stay)), -worth)
                    if rank < best:
                        best, chosen = rank, (berth, stay)
        plan.berth[vessel], plan.stay[vessel] = chosen
        clash += occupy(week, used, chosen[0], chosen[1], 1)
        value -= best[2]
    return clash, value


@kernel
def anneal(
    week: Week, plan: Allocation, best: Allocation, used: Ints, at: np.ndarray, rng: Rng, count: int
) -> None:
    """``at`` holds clash, value, best clash, best value, scale and the move number."""
    for _ in range(count * 100):
        at[5] += 1
        heat = at[4] * 0.01 ** (at[5] / (3000 * len(plan.berth)) % 1)
        vessel, berth = below(rng, len(plan.berth)), below(rng, len(week.closes))
        first = week.first_stay[vessel]
        stay = first + below(rng, week.first_stay[vessel + 1] - first)
        if not is_open(week, vessel, berth, stay):
            continue
        old_berth, old_stay = plan.berth[vessel], plan.stay[vessel]
        clash = occupy(week, used, old_berth, old_stay, -1) + occupy(week, used, berth, stay, 1)
        gain = net_value(week, plan, vessel, berth, stay)
        gain -= net_value(week, plan, vessel, old_berth, old_stay)
        if gain - clash * (at[4] + heat) < heat * np.log(uniform(rng)):
            occupy(week, used, berth, stay, -1)
            occupy(week, used, old_berth, old_stay, 1)
            continue
        plan.berth[vessel], plan.stay[vessel] = berth, stay
        at[0] += clash
        at[1] += gain
        if (at[0], -at[1]) < (at[2], -at[3] - 1e-6):
            at[2], at[3] = at[0], at[1]
            for each in range(len(plan.berth)):
                best.berth[each], best.stay[each] = plan.berth[each], plan.stay[each]
