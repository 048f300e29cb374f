"""Algorithm 1 of Melián-Batista et al. (2013), section 4.1.

It runs on a strict quay, where less clash always outweighs more value. A vessel put on a berth
takes the most valuable profile that fits there, at its earliest start.
"""

import numpy as np

from kernels.common.arrays import Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below
from kernels.tbap.moves import reinsert
from kernels.tbap.placing import cheapest_stay
from kernels.tbap.quay import Best, Quay, keep_if_best, moor, place
from kernels.tbap.trial import Trial, begin, is_lifted, lift, take_back
from kernels.tbap.week import AT_SEA, Week

REINSERTION, INTERCHANGE = 0, 1

# The descent has looked at ``fruitless`` vessels in a row without gain, and ``vessel`` is next.
POSITION = record(
    k=np.int32, k_max=np.int32, neighbourhood=np.int32, vessel=np.int32, fruitless=np.int32
)


@inner
def put_on(week: Week, quay: Quay, vessel: int, berth: int) -> None:
    _, profile, start = cheapest_stay(week, quay, vessel, berth, np.inf)
    place(week, quay, vessel, berth, profile, start)


@inner
def may_use(week: Week, vessel: int, berth: int) -> bool:
    return week.opens[vessel, berth] < len(week.capacity)


@inner
def improves(quay: Quay, clash: float, cost: float) -> bool:
    now = quay.score[0]
    return now.clash < clash or (now.clash == clash and now.cost < cost - 1e-10 * (1 + cost))


@kernel
def start_afresh(week: Week, quay: Quay, rng: Rng) -> None:
    """Line 1: a random berth for each vessel."""
    for vessel, stay in enumerate(quay.stays):
        if stay.berth != AT_SEA:
            moor(week, quay, vessel, -1)
    for vessel in range(len(quay.stays)):
        berth = below(rng, len(week.closes))
        while not may_use(week, vessel, berth):
            berth = below(rng, len(week.closes))
        put_on(week, quay, vessel, berth)


@inner
def shake(week: Week, quay: Quay, trial: Trial, k: int, rng: Rng) -> None:
    """Line 4: N_a(ω, k) moves k vessels of one berth to one other berth."""
    vessels, berths = len(quay.stays), len(week.closes)
    source = quay.stays[below(rng, vessels)].berth
    target = (source + 1 + below(rng, berths - 1)) % berths
    begin(trial)
    for _ in range(4 * vessels):
        vessel = below(rng, vessels)
        can_go = quay.stays[vessel].berth == source and may_use(week, vessel, target)
        if can_go and not is_lifted(trial, vessel):
            lift(week, quay, trial, vessel)
            if trial.counts[0].lifted == k:
                break
    for was in trial.lifted[: trial.counts[0].lifted]:
        put_on(week, quay, was.vessel, target)


@inner
def try_reinsertion(week: Week, quay: Quay, vessel: int, rng: Rng) -> bool:
    """N_a(ω, 1): the vessel's best berth. Its own counts too, which repairs its start."""
    score, stay = quay.score[0], quay.stays[vessel]
    clash, cost, penalty = score.clash, score.cost, score.penalty
    moor(week, quay, vessel, -1)
    price = penalty - score.penalty + cost - score.cost + quay.housekeeping[vessel, stay.berth]
    reinsert(week, quay, vessel, price - 1e-12 * price, 0.0, rng)
    return improves(quay, clash, cost)


@inner
def interchange_fee(week: Week, quay: Quay, first: int, second: int) -> float:
    """The change in housekeeping if two vessels swap berths."""
    here, there = quay.stays[first].berth, quay.stays[second].berth
    fees, rate = quay.housekeeping, week.box_cost
    fee = fees[first, there] - fees[first, here] + fees[second, here] - fees[second, there]
    # The table supposes that the other one stays where it is.
    apart = rate[here, there] + rate[there, here] - rate[here, here] - rate[there, there]
    for link in week.links[week.vessels[first].first_link : week.vessels[first].end_link]:
        if link.partner == second:
            fee += (link.sent + link.received) * apart
    return fee


@inner
def try_interchange(week: Week, quay: Quay, trial: Trial, vessel: int) -> bool:
    """N_b(ω): the first exchange with a vessel of another berth that improves the plan."""
    clash, cost = quay.score[0].clash, quay.score[0].cost
    here, loss = quay.stays[vessel].berth, week.profiles[quay.stays[vessel].profile].loss
    for other, stay in enumerate(quay.stays):
        there = stay.berth
        if here == there or not (may_use(week, vessel, there) and may_use(week, other, here)):
            continue
        quay.score[0].evaluations += 1
        most_gained = loss + week.profiles[stay.profile].loss
        if clash == 0 and interchange_fee(week, quay, vessel, other) >= most_gained:
            continue
        begin(trial)
        lift(week, quay, trial, vessel)
        lift(week, quay, trial, other)
        put_on(week, quay, vessel, there)
        put_on(week, quay, other, here)
        if improves(quay, clash, cost):
            return True
        take_back(week, quay, trial)
    return False


@inner
def move_or_not(week: Week, quay: Quay, incumbent: Best, at: Records) -> None:
    """Lines 15 to 20."""
    if improves(quay, incumbent.score[0].clash, incumbent.score[0].cost):
        keep_if_best(week, quay, incumbent)
        at[0].k = 1
        return
    at[0].k += 1
    for vessel, stay in enumerate(incumbent.stays):
        now = quay.stays[vessel]
        if now.berth != stay.berth or now.profile != stay.profile or now.start != stay.start:
            moor(week, quay, vessel, -1)
            place(week, quay, vessel, stay.berth, stay.profile, stay.start)


@kernel
def iterate(
    week: Week,
    quay: Quay,
    trial: Trial,
    plans: tuple[Best, Best],
    position: Records,
    rng: Rng,
    count: int,
) -> None:
    """One iteration looks at one vessel's moves in one neighbourhood (line 7)."""
    (incumbent, best), at, vessels = plans, position[0], len(quay.stays)
    for _ in range(count):
        if at.neighbourhood == REINSERTION:
            improved = try_reinsertion(week, quay, at.vessel, rng)
        else:
            improved = try_interchange(week, quay, trial, at.vessel)
        at.vessel, at.fruitless = (at.vessel + 1) % vessels, at.fruitless + 1
        keep_if_best(week, quay, best)
        if improved:
            at.neighbourhood, at.fruitless = REINSERTION, 0
        elif at.fruitless == vessels and at.neighbourhood == REINSERTION:
            at.neighbourhood, at.fruitless = INTERCHANGE, 0
        elif at.fruitless == vessels:
            at.neighbourhood, at.fruitless = REINSERTION, 0
            move_or_not(week, quay, incumbent, position)
            if at.k < at.k_max:
                shake(week, quay, trial, at.k, rng)
            else:  # The paper stops here. We have a budget to spend.
                incumbent.score[0].clash = np.inf
                start_afresh(week, quay, rng)
