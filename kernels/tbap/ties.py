"""Among valid plans of equal cost, a search for the one nearest to the *wanted* stays.

A wanted stay without a berth asks only for its start, and the distance from it is the wait.
"""

import numpy as np

from kernels.common.annealing import draw_threshold, geometric
from kernels.common.arrays import Records, copy
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below, uniform
from kernels.tbap.first_come import fits
from kernels.tbap.neighbourhoods import remove_around
from kernels.tbap.week import TOLERANCE, UNASSIGNED, Week, cost_of
from kernels.tbap.working_plan import Trial, WorkingPlan, begin, place, remove, undo

LARGEST_GROUP = 6  # Of vessels placed anew together. Larger groups seldom all fit again.
_HOT, _COLD = 1.0, 0.05  # In lengths of a stay. Some waits end only after another has grown.
_STEPS_AN_EVALUATION = 16  # Long stays and many flows count as more, so that effort follows time.


@kernel
def regroup(
    week: Week,
    plan: WorkingPlan,
    trial: Trial,
    wanted: Records,
    nearest: Records,
    effort: int,
    rng: Rng,
) -> None:
    """Anneal for about ``effort`` evaluations, and copy each nearest plan so far to ``nearest``."""
    score, behind = plan.score[0], 0.0  # How much further away the plan is than the nearest.
    while score.evaluations < effort:
        score.evaluations += 1
        first = below(rng, len(wanted))
        if _is_away(week, plan.stays[first], wanted[first]):
            level = geometric(_HOT, _COLD, score.evaluations / effort)
            threshold = draw_threshold(level * week.vessels[first].shortest, rng)
            since = min(plan.stays[first].start, wanted[first].start)
            begin(trial)
            remove_around(week, plan, trial, first, since, 1 + below(rng, LARGEST_GROUP - 1), rng)
            further = _place_removed(week, plan, trial, wanted, rng)
            if further > threshold:
                undo(week, plan, trial)
            elif (behind := behind + further) < 0:
                behind = 0.0
                copy(plan.stays, nearest)


@kernel
def move_singly(week: Week, plan: WorkingPlan, trial: Trial, wanted: Records, rng: Rng) -> float:
    """Move vessels until none can get nearer alone. Returns the plan's cost, from scratch."""
    moved = True
    while moved:
        moved = False
        for vessel in range(len(wanted)):
            if _is_away(week, plan.stays[vessel], wanted[vessel]):
                begin(trial)
                remove(week, plan, trial, vessel)
                if _place_removed(week, plan, trial, wanted, rng) < 0:
                    moved = True
                else:
                    undo(week, plan, trial)
    return cost_of(week, plan.stays)


@inner
def _is_away(week: Week, stay: Records, wanted: Records) -> bool:
    return _distance(week, wanted, stay.berth, stay.profile, stay.start) > 0


@inner
def _place_removed(week: Week, plan: WorkingPlan, trial: Trial, wanted: Records, rng: Rng) -> float:
    """Place them at the same total cost. Returns the distance added, infinite if one does not fit.

    What one vessel saves, a later one may spend, and the last one must.
    """
    count, saved, further = trial.counts[0].removed, 0.0, 0.0
    for entry in range(count):
        vessel, was = trial.removed[entry], trial.old_stays[entry]
        allowed = saved + week.profiles[was.profile].loss + plan.housekeeping[vessel, was.berth]
        least = allowed if entry == count - 1 else -np.inf
        distance = _place_nearest(week, plan, vessel, wanted[vessel], least, allowed, rng)
        stay = plan.stays[vessel]
        saved = allowed - week.profiles[stay.profile].loss - plan.housekeeping[vessel, stay.berth]
        further += distance - _distance(week, wanted[vessel], was.berth, was.profile, was.start)
    return further


@inner
def _place_nearest(
    week: Week, plan: WorkingPlan, vessel: int, wanted: Records, least: float, most: float, rng: Rng
) -> float:
    """Give a vessel the nearest stay that fits and costs least … most, and return its distance.

    Equal ones are drawn at random. With none it stays as it was, and the distance is infinite.
    """
    ship, stay, margin = week.vessels[vessel], plan.stays[vessel], TOLERANCE * abs(most)
    nearest, chosen = (np.inf, 0.0), (stay.berth, stay.profile, stay.start)
    for berth in range(len(week.closes)):
        for number in range(ship.first_profile, ship.end_profile):
            profile = week.profiles[number]
            cost = profile.loss + plan.housekeeping[vessel, berth]
            plan.score[0].evaluations += 1
            if cost > most + margin:
                break
            if cost < least - margin:
                continue
            lot = uniform(rng)
            for start in range(profile.first_start, profile.last_start + 1, profile.stride):
                plan.score[0].evaluations += 1 + profile.length // _STEPS_AN_EVALUATION
                rank = (_distance(week, wanted, berth, number, start), lot)
                if rank < nearest and fits(week, plan, vessel, berth, number, start):
                    nearest, chosen = rank, (np.int32(berth), np.int32(number), np.int32(start))
                if rank >= nearest and start >= wanted.start:
                    break  # Later starts are further still.
    plan.score[0].evaluations += ship.end_flow - ship.first_flow
    place(week, plan, vessel, chosen[0], chosen[1], chosen[2])
    return nearest[0]


@inner
def _distance(week: Week, wanted: Records, berth: int, profile: int, start: int) -> float:
    """Return how far a stay lies from the wanted one, in steps.

    Leaving a wanted stay at all counts as a horizon, and leaving its berth as another.
    """
    steps = float(abs(start - wanted.start))
    if wanted.berth == UNASSIGNED:
        return steps
    has_moved = berth != wanted.berth or profile != wanted.profile or steps > 0
    return steps + len(week.capacity) * (int(has_moved) + int(berth != wanted.berth))
