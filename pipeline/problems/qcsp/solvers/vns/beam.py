"""The beam search's loop over levels: assign all tasks afresh, one crane a level."""

import mmap
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from kernels.common.annealing import geometric
from kernels.common.arrays import Floats, Ints
from kernels.common.rng import Rng, uniform
from kernels.qcsp.beam.expansion import LEVEL, STEP, Expansion, PartialPlans, expand
from kernels.qcsp.beam.relaxation import RemainingWork
from kernels.qcsp.beam.routes import UNDO
from kernels.qcsp.beam.selection import TALLY, Selection, select_routed
from kernels.qcsp.beam.task_sets import MOST_TASKS_FOR_MIDDLES, TASK_SET, CandidateTaskSets
from kernels.qcsp.beam.visits import ROUTE, VISIT, Routing
from kernels.qcsp.schedule import CraneSchedule
from kernels.qcsp.vessel import NONE
from pipeline.problems.qcsp.solvers.vns.effort import ITERATION_EFFORT, Effort
from pipeline.problems.qcsp.solvers.vns.orientation import OrientedVessel


class _Tuning(NamedTuple):
    """The fields of ``LEVEL`` say what these are. Rows and children are for each unit of width."""

    rows: int  # In the table of children. More lose fewer to collisions, but take longer to sort.
    penalty: float  # In travel times. More prefers plain assignments to those with more slack.
    noise: float  # Likewise. More makes runs differ, and each of them less greedy.
    rows_per_hash: int  # More give a set of tasks more chances to be routed, and crowd out others.
    most_children: int  # More search a loose target more fully, and more slowly.


_ONE_WAY = _Tuning(rows=8, penalty=0.5, noise=0.5, rows_per_hash=1, most_children=100)
_TURNING = _Tuning(rows=25, penalty=0.3, noise=10.0, rows_per_hash=16, most_children=2000)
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


class BeamSize(NamedTuple):
    discrepancy_limit: int  # How far one crane's tasks may depart from a run of whole bays.
    width: int  # How many partial plans go on to the next level.


# Its limit lets a crane share a bay with each neighbour. More would delay the first plan.
SMALLEST_BEAM = BeamSize(discrepancy_limit=4, width=4)


class Beam:
    """One attempt at one target. With ``turning``, cranes may visit their bays in any order.

    ``place`` orders the tasks within a bay as the schedule does that is being shaken.
    """

    def __init__(
        self,
        vessel: OrientedVessel,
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
        """Yields its effort in small steps, and returns a schedule if it finds one."""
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
        """The table of the parents' children. Rows that stay empty have a score of −∞."""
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
        """The best rows whose cranes can be routed within the target, and their tasks' starts."""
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


def _matrix(rows: int, columns: int, dtype: type) -> Any:
    """Like ``np.empty``, but off huge pages, whose first use can stall past a time limit."""
    size = rows * columns * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM_BYTES:
        return np.empty((rows, columns), dtype)
    return np.frombuffer(mmap.mmap(-1, size), dtype).reshape(rows, columns)


def _ints(count: int) -> Ints:
    return np.empty(count, dtype=np.int64)
