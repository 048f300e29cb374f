"""One run of the beam search, which assigns all tasks afresh, one crane a level.

``Beam`` loops over the levels and calls the kernels. In those all cranes move to the right, so
``OrientedVessel`` lays the vessel out in either direction.
"""

import mmap
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from kernels.common.annealing import geometric
from kernels.common.arrays import Floats, Ints, Records
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.beam.expansion import (
    LEVEL,
    MOST_TASKS_FOR_MIDDLES,
    STEP,
    TASK_SET,
    CandidateTaskSets,
    Expansion,
    PartialPlans,
    expand,
)
from kernels.qcsp.beam.model import (
    CRANE,
    TASK,
    BeamModel,
    draw_order,
    prepare_tasks,
    set_total_capacities,
)
from kernels.qcsp.beam.relaxation import RemainingWork
from kernels.qcsp.beam.routing import ROUTE, TALLY, UNDO, VISIT, Routing, Selection, select_routed
from kernels.qcsp.schedule import CraneSchedule, decode, new_schedule
from kernels.qcsp.vessel import NONE, TaskLinks, VesselArrays
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.starts import order_by_time
from pipeline.problems.qcsp.solvers.vns.effort import ITERATION_EFFORT, Effort

_TRAVEL_TIMES_A_TARGET = 1000  # At most, as scores count them, so that noise never vanishes.
# Each beam draws the load guessed for an unplanned crane between these shares of the target. Too
# little leaves it no room. Too much gives it another crane's work, and good plans are refused.
_GUESSED_LOADS = (0.4, 0.85)
# Each beam draws between these how many nodes routing may spend on backtracking. The tightest plans
# need many, which are wasted on all children that have no routes.
_EXTRA_NODES = (100, 700)
_MOST_TABLE_BYTES = 2**25  # Trades the children that a wide beam keeps against memory.
_HUGE_PAGES_FROM_BYTES = 2**22  # numpy's own threshold.
# Estimates of Python's effort: for a beam and each of its tasks, a level and each row, and a call.
_BEAM_EFFORT, _TASK_EFFORT, _LEVEL_EFFORT, _ROW_EFFORT, _CALL_EFFORT = 15_000, 20, 10_000, 10, 1_500

# The greatest chance that a crane may not leave a bay between two tasks. With fewer breaks, routes
# are quicker to find, but some are missed.
_MOST_NO_BREAK_CHANCE = 0.4
# The chance that a turning beam's release times ignore that some cranes are late. It then finds the
# plans in which a crane works before a late one ahead of it, but its scores are less exact.
_IGNORE_LATE_CHANCE = 0.5
# The beam tells that a crane visits a bay by its load there, so every task takes at least these
# shares of the resolution and of all work: too little to matter, too much to vanish in a sum.
_LEAST_OF_RESOLUTION, _LEAST_OF_WORK = 2.0**-20, 2.0**-48


class _Tuning(NamedTuple):
    """Sets the fields of ``LEVEL``. Rows and children are for each unit of width."""

    rows: int  # In the table of children. More lose fewer to collisions, but take longer to sort.
    penalty: float  # In travel times. More prefers plain assignments to those with more slack.
    noise: float  # Likewise. More makes runs differ, and each of them less greedy.
    rows_per_hash: int  # More give a set of tasks more chances to be routed, and crowd out others.
    most_children: int  # More search a loose target more fully, and more slowly.


_ONE_WAY = _Tuning(rows=8, penalty=0.5, noise=0.5, rows_per_hash=1, most_children=100)
_TURNING = _Tuning(rows=25, penalty=0.3, noise=10.0, rows_per_hash=16, most_children=2000)


class BeamSize(NamedTuple):
    discrepancy_limit: int  # How far one crane's tasks may depart from a run of whole bays.
    width: int  # How many partial plans go on to the next level.


# Its limit lets a crane share a bay with each neighbour. More would delay the first plan.
SMALLEST_BEAM = BeamSize(discrepancy_limit=4, width=4)


class Beam:
    """Makes one attempt at one target. With ``turning``, cranes may visit bays in any order.

    ``place`` orders the tasks within a bay as the schedule does that is being shaken.
    """

    def __init__(
        self,
        vessel: "OrientedVessel",
        target: float,
        size: BeamSize,
        turning: bool,
        place: Ints,
        rng: Rng,
    ) -> None:
        self._vessel, self._size, self._turning, self._rng = vessel, size, turning, rng
        self._tasks = vessel.shaken_tasks(place, rng)
        self._model = vessel.model(self._tasks, target, turning, rng)
        least, most = _GUESSED_LOADS
        self._most_guessed_load = target * (least + (most - least) * uniform(rng))
        self._most_extra_nodes = round(geometric(*_EXTRA_NODES, uniform(rng)))
        bays, steps = vessel.bay_count, vessel.bay_count + 1
        sets = np.empty(len(place) * (MOST_TASKS_FOR_MIDDLES + 2 if turning else 1), TASK_SET)
        candidates = CandidateTaskSets(_ints(bays), np.empty(bays), np.zeros(steps, np.int64), sets)
        self._level = np.zeros(1, LEVEL)
        self._expansion = Expansion(candidates, np.empty(steps, STEP), np.empty(bays), self._level)
        release_times = np.empty(vessel.column_count)
        self._rest = RemainingWork(candidates.bays, np.empty(bays), release_times, np.empty(bays))

    def search(self) -> Generator[Effort, None, CraneSchedule | None]:
        """Yield the effort in small steps, and return a schedule if one is found."""
        yield Effort(_BEAM_EFFORT + _TASK_EFFORT * len(self._tasks), 0)
        plans = self._table(1)
        plans.crane_of[:], plans.release_times[:], plans.hash[:] = NONE, -np.inf, 0
        starts = np.zeros(plans.crane_of.shape)
        for crane in range(len(self._model.cranes) - 1, 0, -1):
            children = yield from self._children(plans, crane)
            rows = np.flatnonzero(children.score > -np.inf)
            rows = rows[np.argsort(-children.score[rows], kind="stable")]
            if self._turning:
                rows, starts = yield from self._routed(children, rows, starts, crane)
            if not len(rows):
                return None
            plans = PartialPlans._make(column[rows[: self._size.width]] for column in children)
        start = starts[0] if self._turning else None
        return self._vessel.schedule(self._tasks, plans.crane_of[0].astype(np.int64), start)

    def _table(self, rows: int) -> PartialPlans:
        tasks, columns = len(self._tasks), self._vessel.column_count
        rows = min(rows, _MOST_TABLE_BYTES // (tasks + self._rest.release_times.nbytes))
        crane_of, releases = _matrix(rows, tasks, np.int8), _matrix(rows, columns, np.float64)
        return PartialPlans(crane_of, releases, _ints(rows), _ints(rows), np.full(rows, -np.inf))

    def _children(self, parents: PartialPlans, crane: int) -> Generator[Effort, None, PartialPlans]:
        """Return the table of the parents' children. Rows that stay empty have a score of −∞."""
        tuning, level = _TURNING if self._turning else _ONE_WAY, self._level
        limit, width = self._size
        children = self._table(width * tuning.rows)
        unit = max(self._model.travel_time, self._model.target / _TRAVEL_TIMES_A_TARGET)
        scoring = (unit * tuning.penalty, unit * tuning.noise, tuning.rows_per_hash)
        before_first_parent = (0, 0, 1, 0, 0, 0)
        settings = (crane, self._turning, limit, *scoring, tuning.most_children * width)
        level[0] = (*settings, *before_first_parent)
        arrays = (self._model, self._tasks, self._expansion, self._rest, parents, children)
        overhead = _LEVEL_EFFORT + _ROW_EFFORT * len(children.hash)
        while level["parent"][0] < len(parents.hash):
            level["evaluations"] = 0
            effort = expand(*arrays, self._rng, ITERATION_EFFORT)
            yield Effort(effort + overhead, int(level["evaluations"][0]))
            overhead = _CALL_EFFORT
        return children

    def _routed(
        self, children: PartialPlans, rows: Ints, old_starts: Floats, crane: int
    ) -> Generator[Effort, None, tuple[Ints, Floats]]:
        """Return the best rows whose cranes can be routed in time, and their tasks' starts."""
        width = self._size.width if crane > 1 else 1
        starts, tally = np.empty((width, len(self._tasks))), np.zeros(1, TALLY)
        arrays = (self._model, self._tasks, self._routing(), children)
        selection, tried, kept = Selection(rows, old_starts, starts, tally), 0, 0
        while tried < len(rows) and kept < width:
            effort = select_routed(*arrays, selection, crane, ITERATION_EFFORT)
            before, (tried, kept) = tried, tally[0].item()
            yield Effort(effort + _CALL_EFFORT, tried - before)
        return rows[:kept], starts

    def _routing(self) -> Routing:
        tasks = len(self._tasks)
        return Routing(
            visits=np.empty(tasks, VISIT),
            routes=np.empty(len(self._model.cranes), ROUTE),
            by_position=_ints(tasks),
            visit_of=_ints(tasks),
            pairs=self._vessel.pairs(self._tasks),
            most_guessed_load=self._most_guessed_load,
            most_extra_nodes=self._most_extra_nodes,
            untried=np.empty((tasks, tasks)),
            undo=np.empty(tasks, UNDO),
        )


class OrientedVessel:
    """Lays a vessel out for the beam. Direction −1 mirrors it, to find plans that move left."""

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
        """Sort the tasks by bay, and within a bay by ``place``, but at random in some bays."""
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
        """Return the pairs across bays, by their places among these tasks."""
        pairs = self._pairs.copy()
        pairs[:, :2] = np.argsort(tasks["number"])[pairs[:, :2]]
        return pairs

    def schedule(self, tasks: Records, crane_of: Ints, start: Floats | None) -> CraneSchedule:
        """Return a finished plan's schedule: in the order of its starts if any, or one-way."""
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
        """Convert the vessel's crane numbers to the beam's, or the beam's to the vessel's."""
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
    """Return the precedence and non-simultaneous pairs that the order in bays does not cover."""

    def rows(links: TaskLinks, must_come_first: int) -> Ints:
        task = np.repeat(np.arange(len(vessel.bay), dtype=np.int64), np.diff(links.begin))
        pairs = np.column_stack([task, links.task, np.full_like(task, must_come_first)])
        return pairs[vessel.bay[task] != vessel.bay[links.task]]

    return np.concatenate([rows(vessel.successors, 1), rows(vessel.non_simultaneous, 0)])


def _matrix(rows: int, columns: int, dtype: type) -> Any:
    """Allocate like ``np.empty``, but off huge pages, whose first use can pass a time limit."""
    size = rows * columns * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM_BYTES:
        return np.empty((rows, columns), dtype)
    return np.frombuffer(mmap.mmap(-1, size), dtype).reshape(rows, columns)


def _ints(count: int) -> Ints:
    return np.empty(count, dtype=np.int64)
