"""Fair assignments and schedules that take no search, for the searches to start from."""

import numpy as np

from kernels.common.arrays import Ints
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.schedule import CraneSchedule, decode, new_schedule
from kernels.qcsp.vessel import NONE, TaskLinks, VesselArrays, one_way_key
from pipeline.problems.qcsp.numbering import respecting_precedence


def nearest_cranes(vessel: VesselArrays) -> Ints:
    """Return for each task the crane that starts nearest among those that may do it."""
    borders = (vessel.crane_bay[:-1] + vessel.crane_bay[1:]) / 2
    nearest = np.searchsorted(borders, vessel.bay).astype(np.int64)
    return np.clip(nearest, vessel.first_crane, vessel.last_crane)


def equal_finishes(vessel: VesselArrays) -> Ints:
    """Cut the vessel into stretches that end together: a fair plan at once, however large it is."""
    cranes, pinned = len(vessel.ready), vessel.first_crane == vessel.last_crane
    # A pinned task takes its bay along, since cranes that share a bay must wait for each other.
    bay = np.unique(vessel.bay, return_inverse=True)[1]
    owner_of_bay = np.full(len(bay), NONE)
    owner_of_bay[bay[pinned]] = vessel.first_crane[pinned]
    owner = owner_of_bay[bay]
    free = np.where(owner == NONE, vessel.duration, 0.0)
    middle = free.cumsum() - free / 2
    # The travel is estimated from a cut into equal work.
    ends = np.searchsorted(middle, free.sum() * np.arange(1, cranes + 1) / cranes)
    travel = vessel.travel_time * np.abs(vessel.bay[(ends - 1).clip(min=0)] - vessel.crane_bay)
    busy = vessel.ready + travel + np.bincount(owner.clip(min=0), vessel.duration - free, cranes)
    finish = ((free.sum() + np.sort(busy).cumsum()) / np.arange(1, cranes + 1)).min()
    crane = np.searchsorted((finish - busy).clip(min=0).cumsum()[:-1], middle)
    # Cranes that move right need a shared bay's first tasks on the crane to the right.
    reversed_in_bay = np.lexsort((-np.arange(len(middle)), vessel.bay))
    crane = np.where(owner == NONE, crane[reversed_in_bay], owner)
    return crane.astype(np.int64).clip(vessel.first_crane, vessel.last_crane)


def one_way_schedule(vessel: VesselArrays, crane: Ints) -> CraneSchedule:
    """Return the better of the schedules in which these cranes all move right, or all left."""
    key = one_way_key(vessel, np.arange(len(crane)), crane)
    orders = (respecting_precedence(vessel.successors, (sign * key).tolist()) for sign in (1, -1))
    schedules = (new_schedule(vessel, order, crane) for order in orders)
    return min(schedules, key=lambda schedule: decode(vessel, schedule))


def sweep(vessel: VesselArrays, crane: Ints, direction: int) -> CraneSchedule:
    """Return a schedule in which these cranes move right (1) or left (−1), where pairs allow."""
    key = direction * one_way_key(vessel, np.arange(len(crane)), crane)
    return new_schedule(vessel, order_by_time(vessel, np.argsort(key, kind="stable"), crane), crane)


def random_sweep(vessel: VesselArrays, makespan: float, rng: Rng) -> CraneSchedule:
    """Return a sweep in either direction, over stretches cut as if cranes were late at random."""
    longest_delay = makespan * uniform(rng)
    delays = [longest_delay * uniform(rng) for _ in vessel.ready]
    crane = equal_finishes(vessel._replace(ready=vessel.ready + delays))
    return sweep(vessel, crane, 2 * below(rng, 2) - 1)


def order_by_time(vessel: VesselArrays, one_way: Ints, crane: Ints) -> Ints:
    """Sort the tasks by when they would start in a one-way order, each after its predecessors.

    A one-way order lists a crane's last tasks before the next crane's first. One pair between those
    would make the second crane wait for all that the first does. In order of time, only the pair's
    later task waits.
    """
    no_links = TaskLinks(np.zeros_like(vessel.predecessors.begin), vessel.predecessors.task)
    unlinked = new_schedule(vessel, one_way, crane)
    decode(vessel._replace(predecessors=no_links, non_simultaneous=no_links), unlinked)
    return respecting_precedence(vessel.successors, unlinked.start.tolist())
