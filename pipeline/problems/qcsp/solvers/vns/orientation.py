"""A vessel laid out for the beam search, whose cranes all move to the right."""

import numpy as np

from kernels.common.arrays import Floats, Ints, Records
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.beam.model import CRANE, BeamModel, set_total_capacities
from kernels.qcsp.beam.tasks import TASK, draw_order, prepare_tasks
from kernels.qcsp.schedule import CraneSchedule, decode, new_schedule
from kernels.qcsp.vessel import TaskLinks, VesselArrays
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.vns.starts import order_by_time

# The greatest chance that a crane may not leave a bay between two tasks. With fewer breaks, routes
# are quicker to find, but some are missed.
_MOST_NO_BREAK_CHANCE = 0.4
# The chance that a turning beam's release times ignore that some cranes are late. It then finds the
# plans in which a crane works before a late one ahead of it, but its scores are less exact.
_IGNORE_LATE_CHANCE = 0.5
# The beam tells that a crane visits a bay by its load there, so every task takes at least these
# shares of the resolution and of all work: too little to matter, too much to vanish in a sum.
_LEAST_OF_RESOLUTION, _LEAST_OF_WORK = 2.0**-20, 2.0**-48


class OrientedVessel:
    """With direction −1 the vessel is mirrored, so that the beam finds plans that move left."""

    def __init__(self, vessel: VesselArrays, direction: int) -> None:
        self._vessel, self._direction = vessel, direction
        shifts = vessel.spacing * np.arange(len(vessel.ready))
        bay = direction * vessel.bay
        origin = bay.min() - shifts[-1]
        self._cranes = np.zeros(len(shifts), CRANE)
        self._cranes["bay"] = direction * vessel.crane_bay[::direction] - origin
        self._cranes["ready"] = vessel.ready[::direction]
        self._pairs = _pairs_across_bays(vessel)
        self.has_pairs = len(self._pairs) > 0
        self._tasks = self._task_records(bay - origin)
        bays = np.unique(self._tasks["bay"])
        occurs = np.zeros(bays[-1] + 1, dtype=np.int64)
        occurs[bays[:, None] - shifts] = 1
        self._column = occurs.cumsum() - 1
        self.bay_count, self.column_count = len(bays), int(self._column[-1]) + 1

    def shaken_tasks(self, place: Ints, rng: Rng) -> Records:
        """The tasks by bay, and within a bay by ``place``, but at random in a stretch of bays."""
        order, bay = np.empty_like(place), self._tasks["bay"]
        draw_order(self._vessel, order, np.empty_like(place), rng)
        middle, edge = bay[below(rng, len(bay))], bay[below(rng, len(bay))]
        shaken = np.abs(bay - middle) <= abs(edge - middle)
        tasks = self._tasks[np.lexsort((np.where(shaken, np.argsort(order), place), bay))]
        prepare_tasks(tasks, _MOST_NO_BREAK_CHANCE * uniform(rng), rng)
        return tasks

    def model(self, tasks: Records, target: float, turning: bool, rng: Rng) -> BeamModel:
        spacing, travel = self._vessel.spacing, self._vessel.travel_time
        counted = 0.0 if turning else travel
        model = BeamModel(self._cranes.copy(), self._column, spacing, travel, counted, target)
        ready = model.cranes["ready"]
        ignore_late = turning and uniform(rng) < _IGNORE_LATE_CHANCE
        model.cranes["counted_ready"] = ready.min() if ignore_late else ready
        set_total_capacities(model, tasks)
        return model

    def pairs(self, tasks: Records) -> Ints:
        """The pairs across bays, by their places among these tasks."""
        pairs = self._pairs.copy()
        pairs[:, :2] = np.argsort(tasks["number"])[pairs[:, :2]]
        return pairs

    def schedule(self, tasks: Records, crane_of: Ints, start: Floats | None) -> CraneSchedule:
        """The schedule of a finished plan: in the order of its starts if it has any, or one-way."""
        vessel, index_of = self._vessel, np.argsort(tasks["number"])
        crane_of = crane_of.clip(min=0)  # The leftmost crane does what is left.
        position = tasks["bay"] - vessel.spacing * crane_of
        by_time = np.lexsort((-crane_of, position) if start is None else (start,))
        order, crane = tasks["number"][by_time], self._mirrored(crane_of[index_of])
        if not self.has_pairs:
            return new_schedule(vessel, order, crane)
        orders = [respecting_precedence(vessel.successors, np.argsort(order).tolist())]
        if start is None:
            orders.append(order_by_time(vessel, order, crane))
        schedules = (new_schedule(vessel, order, crane) for order in orders)
        return min(schedules, key=lambda schedule: decode(vessel, schedule))

    def _mirrored(self, crane: Ints) -> Ints:
        """The vessel's crane numbers as the beam's, or the beam's as the vessel's."""
        return crane if self._direction > 0 else len(self._cranes) - 1 - crane

    def _task_records(self, bay: Ints) -> Records:
        vessel, tasks = self._vessel, np.zeros(len(bay), TASK)
        tasks["number"], tasks["bay"] = np.arange(len(bay)), bay
        work = vessel.duration.sum()
        least = max(vessel.resolution * _LEAST_OF_RESOLUTION, work * _LEAST_OF_WORK)
        tasks["duration"] = np.maximum(vessel.duration, least)
        first, last = (vessel.first_crane, vessel.last_crane)[:: self._direction]
        tasks["first_crane"], tasks["last_crane"] = self._mirrored(first), self._mirrored(last)
        tasks["paired"][self._pairs[:, :2]] = True
        return tasks


def _pairs_across_bays(vessel: VesselArrays) -> Ints:
    """The precedence and non-simultaneous pairs that the order within bays does not cover."""

    def rows(links: TaskLinks, must_come_first: int) -> Ints:
        task = np.repeat(np.arange(len(vessel.bay), dtype=np.int64), np.diff(links.begin))
        pairs = np.column_stack([task, links.task, np.full_like(task, must_come_first)])
        return pairs[vessel.bay[task] != vessel.bay[links.task]]

    return np.concatenate([rows(vessel.successors, 1), rows(vessel.non_simultaneous, 0)])
