"""The best plan so far, and how it takes over the better parts of the working plan."""

from typing import NamedTuple

import numpy as np

from kernels.bap.trial import QuayTrial
from kernels.bap.working_plan import (
    QuayPlan,
    Stays,
    clash,
    copy_stay,
    find_vessels,
    new_stays,
    restore,
)
from kernels.common.arrays import Flags, Floats, Ints, Records, record
from kernels.common.compile import inner, kernel

TOLERANCE = 1e-10  # Of a cost. Sums that differ by less are equal.
SCORE = record(
    cost=np.float64,  # Of the working plan.
    left_out=np.int64,
    best_cost=np.float64,
    best_left_out=np.int64,
    differing=np.int64,
    bound=np.float64,
)


class BestQuayPlan(NamedTuple):
    score: Records  # One record.
    stays: Stays
    # The vessels whose stays may differ from the working plan's. Only those are ever copied.
    differing: Ints
    differs: Flags
    groups: Ints  # Room for ``recombine``, like the next.
    gains: Floats


def new_best(vessels: int, work_steps: int, bound: float) -> BestQuayPlan:
    stays, differs = new_stays(vessels, work_steps), np.zeros(vessels, np.bool_)
    differing, groups = np.zeros((2, vessels), np.int64)
    score = np.zeros(1, SCORE)
    score["bound"] = bound
    return BestQuayPlan(score, stays, differing, differs, groups, np.zeros(vessels))


@inner
def meets_bound(score: Records) -> bool:
    gap = score.best_cost - score.bound
    return not score.best_left_out and gap <= TOLERANCE * (1 + score.bound)


@kernel
def make_best(plan: QuayPlan, best: BestQuayPlan) -> None:
    """Take the working plan as the best, and add up its cost afresh."""
    score = best.score[0]
    score.cost, score.left_out, score.differing = 0.0, 0, 0
    for vessel in range(len(best.differs)):
        stay = plan.stays.rows[vessel]
        copy_stay(plan.stays, vessel, best.stays, vessel)
        best.differs[vessel] = False
        score.cost += stay.cost if stay.placed else 0.0
        score.left_out += int(not stay.placed)
    score.best_cost, score.best_left_out = score.cost, score.left_out


@inner
def accept(stays: Stays, trial: QuayTrial, best: BestQuayPlan) -> None:
    """Count a move into the working plan's score, and keep that plan if it is the best."""
    score, tally = best.score[0], trial.tally[0]
    score.cost += tally.delta
    score.left_out += tally.left_out
    for vessel in trial.changed[: tally.changed]:
        if not best.differs[vessel]:
            best.differs[vessel], best.differing[score.differing] = True, vessel
            score.differing += 1
    cheaper = score.cost < score.best_cost - TOLERANCE * (1 + score.best_cost)
    if score.left_out < score.best_left_out or (score.left_out == score.best_left_out and cheaper):
        for vessel in best.differing[: score.differing]:
            copy_stay(stays, vessel, best.stays, vessel)
            best.differs[vessel] = False
        score.best_cost, score.best_left_out, score.differing = score.cost, score.left_out, 0


@kernel
def recombine(plan: QuayPlan, best: BestQuayPlan, found: Ints, penalty: float) -> None:
    """Make both plans one that is at least as good as either (a partition crossover).

    Two vessels are in one group if the stay of one in one plan clashes with that of the other in
    the other plan. Each group can then take its stays from the plan in which they cost less.
    """
    groups, gains = best.groups, best.gains
    for vessel in range(len(groups)):
        groups[vessel], gains[vessel] = vessel, 0.0
    for vessel in range(len(groups)):
        kept = best.stays.rows[vessel]
        count = find_vessels(plan, kept.quay, kept.start, kept.end, found) if kept.placed else 0
        for other in found[:count]:
            if other != vessel and clash(best.stays, vessel, plan.stays, other):
                groups[_group_of(groups, vessel)] = _group_of(groups, other)
    for vessel in range(len(groups)):
        kept, stay = best.stays.rows[vessel], plan.stays.rows[vessel]
        gain = (kept.cost if kept.placed else penalty) - (stay.cost if stay.placed else penalty)
        gains[_group_of(groups, vessel)] += gain
    for vessel in range(len(groups)):
        if gains[_group_of(groups, vessel)] < 0:
            restore(plan, vessel, best.stays, vessel)
    make_best(plan, best)


@inner
def _group_of(groups: Ints, vessel: int) -> int:
    while groups[vessel] != vessel:
        groups[vessel] = groups[groups[vessel]]
        vessel = groups[vessel]
    return vessel
