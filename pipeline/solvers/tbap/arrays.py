"""Between instances and plans, and the arrays that the kernels work on."""

import math
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from kernels.tbap.week import Allocation, Floats, Ints, Week
from pipeline.problems.fields import mode_of
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan


def week_of(instance: TbapInstance) -> Week | None:
    """None if some vessel has no legal stay, even with the quay to itself."""
    profiles = [profile for vessel in instance.vessels for profile in vessel.profiles]
    opens, closes = _opening_times(instance)
    first_stay, start, profile = _stays(instance, opens, closes)
    if (first_stay[1:] == first_stay[:-1]).any():
        return None
    first_partner, partner, sent, received, kept = _links(instance)
    box_cost = np.array(instance.housekeeping_cost, np.float64) / 2
    return Week(
        first_stay=first_stay,
        start=start,
        profile=profile,
        value=np.array([p.value for p in profiles], np.float64),
        first_step=_firsts([len(p.cranes) for p in profiles]),
        cranes=np.fromiter(chain.from_iterable(p.cranes for p in profiles), np.int32),
        capacity=np.array(instance.capacities(), np.int32),
        opens=opens,
        closes=closes,
        first_partner=first_partner,
        partner=partner,
        sent=sent,
        received=received,
        box_cost=box_cost,
        own_cost=np.outer(kept, box_cost.diagonal()),
    )


def arrival_order(instance: TbapInstance) -> Ints:
    windows = [(mode_of(vessel.arrival), vessel.latest_start) for vessel in instance.vessels]
    return np.array(sorted(range(len(windows)), key=windows.__getitem__), np.int32)


def plan_of(instance: TbapInstance, week: Week, allocation: Allocation) -> TbapPlan:
    rows, first_profile = [], 0
    for vessel, berth, stay in zip(instance.vessels, *allocation, strict=True):
        profile, start = int(week.profile[stay]) - first_profile, int(week.start[stay])
        rows.append(
            Berthing(
                vessel=vessel.name,
                berth=instance.berths[berth].name,
                profile=profile,
                start=start,
                finish=start + len(vessel.profiles[profile].cranes),
            )
        )
        first_profile += len(vessel.profiles)
    return TbapPlan(vessels=tuple(rows))


def _firsts(counts: ArrayLike) -> Ints:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def _opening_times(instance: TbapInstance) -> tuple[Ints, Ints]:
    berths, never = instance.berths, instance.horizon
    opens = np.empty((len(instance.vessels), len(berths)), np.int32)
    opens[:] = [min(berth.opens, never) for berth in berths]
    for row, vessel in zip(opens, instance.vessels, strict=True):
        if vessel.berths is not None:
            row[[berth.name not in vessel.berths for berth in berths]] = never
    return opens, np.array([min(berth.closes, never) for berth in berths], np.int32)


def _stays(instance: TbapInstance, opens: Ints, closes: Ints) -> tuple[Ints, Ints, Ints]:
    shift = instance.steps_per_shift
    starts, profiles, number = [], [], 0
    for vessel, vessel_opens in zip(instance.vessels, opens, strict=True):
        steps = np.arange(
            math.ceil(mode_of(vessel.arrival)), min(vessel.latest_start + 1, instance.horizon)
        )
        room = np.where(vessel_opens <= steps[:, None], closes, 0).max(axis=1) - steps
        length = np.array([len(p.cranes) for p in vessel.profiles])
        offset = np.array(
            [-1 if p.shift_offset is None else p.shift_offset for p in vessel.profiles]
        )
        legal = (length <= room[:, None]) & ((offset < 0) | (offset == steps[:, None] % shift))
        step, profile = legal.nonzero()
        starts.append(steps[step].astype(np.int32))
        profiles.append((profile + number).astype(np.int32))
        number += len(length)
    return _firsts([len(s) for s in starts]), np.concatenate(starts), np.concatenate(profiles)


def _links(instance: TbapInstance) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Each pair of vessels that exchange boxes, seen from both; and each one's flow to itself."""
    count = len(instance.vessels)
    number = {vessel.name: i for i, vessel in enumerate(instance.vessels)}
    source = np.array([number[flow.source] for flow in instance.flows], np.int64)
    target = np.array([number[flow.target] for flow in instance.flows], np.int64)
    boxes = np.array([flow.containers for flow in instance.flows], np.float64)
    own = source == target
    kept = np.bincount(source[own], boxes[own], count).astype(np.float64)
    source, target, boxes = source[~own], target[~own], boxes[~own]
    both_ways = np.concatenate((source * count + target, target * count + source))
    pairs, link = np.unique(both_ways, return_inverse=True)
    sent = np.bincount(link[: len(boxes)], boxes, len(pairs)).astype(np.float64)
    received = np.bincount(link[len(boxes) :], boxes, len(pairs)).astype(np.float64)
    first_partner = _firsts(np.bincount(pairs // count, minlength=count))
    return first_partner, (pairs % count).astype(np.int32), sent, received, kept
