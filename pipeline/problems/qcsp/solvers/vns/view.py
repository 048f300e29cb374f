"""A vessel laid out for the beam, in one direction of sweep."""

import numpy as np

from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.beam.lineup import chain_slots, draw_order
from kernels.qcsp.beam.sweep import CRANE, SLOT, Sweep, measure_reach
from kernels.qcsp.schedule import Schedule, new_schedule
from kernels.qcsp.vessel import Ints, Links, Records, Times, Vessel
from pipeline.problems.qcsp.solvers.arrays import respecting_precedence

# Fewer points at which a crane may leave a bay make its route quicker to find.
_MOST_JOINED = 0.6


class View:
    """The beam only sweeps to the right, so for direction −1 the vessel is mirrored."""

    def __init__(self, vessel: Vessel, direction: int) -> None:
        self.vessel, self._direction = vessel, direction
        cranes = len(vessel.ready)
        shifts = vessel.spacing * np.arange(cranes)
        bay = direction * vessel.bay
        origin = bay.min() - shifts[-1]
        self._cranes = np.zeros(cranes, CRANE)
        self._cranes["bay"] = direction * vessel.crane_bay[::direction] - origin
        self._cranes["ready"] = vessel.ready[::direction]
        self._ties = _ties(vessel)
        self.tied = len(self._ties) > 0
        self._tasks = self._task_slots(bay - origin)
        bays = np.unique(self._tasks["bay"])
        taken = np.zeros(bays[-1] + 1, dtype=np.int64)
        taken[bays[:, None] - shifts] = 1
        self._column = taken.cumsum() - 1
        self.bay_count, self.column_count = len(bays), int(self._column[-1]) + 1

    def slots(self, place: Ints, rng: Rng) -> Records:
        """The tasks by bay, and within a bay by ``place``, but for a random stretch of bays."""
        order, bay = np.empty_like(place), self._tasks["bay"]
        draw_order(self.vessel, order, np.empty_like(place), rng)
        middle, edge = bay[below(rng, len(bay))], bay[below(rng, len(bay))]
        shaken = np.abs(bay - middle) <= abs(edge - middle)
        slots = self._tasks[np.lexsort((np.where(shaken, np.argsort(order), place), bay))]
        chain_slots(slots, _MOST_JOINED * uniform(rng), rng)
        return slots

    def sweep(self, slots: Records, target: float, turning: bool) -> Sweep:
        vessel = self.vessel
        pace = 0.0 if turning else vessel.travel_time
        sweep = Sweep(
            self._cranes.copy(), self._column, vessel.spacing, vessel.travel_time, pace, target
        )
        measure_reach(sweep, slots)
        return sweep

    def ties(self, slots: Records) -> Ints:
        ties = self._ties.copy()
        ties[:, :2] = np.argsort(slots["task"])[ties[:, :2]]
        return ties

    def schedule(self, slots: Records, owner: Ints, start: Times | None) -> Schedule:
        """The schedule of a finished plan: by its starts if it has any, and else as one sweep."""
        vessel, slot_of = self.vessel, np.argsort(slots["task"])
        owner = owner.clip(min=0)
        position = slots["bay"] - vessel.spacing * owner
        by_time = np.lexsort((-owner, position) if start is None else (start,))
        if self.tied:
            order = respecting_precedence(vessel.successors, np.argsort(by_time)[slot_of].tolist())
        else:
            order = slots["task"][by_time]
        return new_schedule(vessel, order, self._seen(owner[slot_of]))

    def _seen(self, crane: Ints) -> Ints:
        """Crane numbers in the mirror, or back out of it."""
        return crane if self._direction > 0 else len(self._cranes) - 1 - crane

    def _task_slots(self, bay: Ints) -> Records:
        vessel = self.vessel
        slots = np.zeros(len(bay), SLOT)
        slots["task"], slots["bay"] = np.arange(len(bay)), bay
        # The beam tells that a crane visits a bay by its work there, so no task may take no time.
        trifle = max(vessel.grain * 2.0**-20, vessel.duration.sum() * 2.0**-48)
        slots["duration"] = np.maximum(vessel.duration, trifle)
        first, last = (vessel.first_crane, vessel.last_crane)[:: self._direction]
        slots["first_crane"], slots["last_crane"] = self._seen(first), self._seen(last)
        slots["tied"][self._ties[:, :2]] = True
        return slots


def _ties(vessel: Vessel) -> Ints:
    """What the order within bays does not cover: precedence across bays, and rivals."""

    def rows(links: Links, must_come_first: int) -> Ints:
        task = np.repeat(np.arange(len(vessel.bay), dtype=np.int64), np.diff(links.begin))
        ties = np.column_stack([task, links.task, np.full_like(task, must_come_first)])
        return ties[vessel.bay[task] != vessel.bay[links.task]]

    return np.concatenate([rows(vessel.successors, 1), rows(vessel.rivals, 0)])
