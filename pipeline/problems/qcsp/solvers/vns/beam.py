"""The large neighbourhood: share out all tasks afresh, crane by crane, to meet a target."""

import mmap
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from kernels.common.rng import Rng, uniform
from kernels.qcsp.beam.branch import CURSOR, STEP, Plans, Tree, branch
from kernels.qcsp.beam.fluid import Fluid
from kernels.qcsp.beam.portions import LONGEST_CUT_TWICE, PORTION, Menu
from kernels.qcsp.beam.routes import TRAIL, find_routes
from kernels.qcsp.beam.visits import ROUTE, VISIT, Board
from kernels.qcsp.schedule import Schedule
from kernels.qcsp.vessel import NOBODY, Ints, Times
from pipeline.problems.qcsp.solvers.vns.effort import STEP_WORK, Effort
from pipeline.problems.qcsp.solvers.vns.view import View


class _Tuning(NamedTuple):
    # Rows in the table of children, for each plan that goes on.
    rows: int
    # Price and noise are in travel times, or in thousandths of the target if that is more.
    price: float
    noise: float
    # Rows that one set of tasks may fill, and shares judged for a parent, for each unit of width.
    variants: int
    quota: int


_ONE_WAY = _Tuning(rows=8, price=0.5, noise=0.5, variants=1, quota=100)
_TURNING = _Tuning(rows=40, price=0.3, noise=6.0, variants=16, quota=400)
# Each beam draws, between these shares of the target, the work that a stand-in crane is given.
_STAND_IN_SHARES = (0.4, 0.85)
_MOST_TABLE_BYTES = 2**25
_HUGE_PAGES_FROM_BYTES = 2**22
# What the interpreter's part of a beam, a crane and a call cost, in the kernels' units of work.
_BEAM_WORK, _CRANE_WORK, _CALL_WORK = 15_000, 10_000, 1_500


class Size(NamedTuple):
    # How irregular one crane's share may be, and how many partial plans go on to the next crane.
    allowance: int
    width: int


class Beam:
    """One attempt at one target. With ``turning``, cranes may visit their bays in any order.

    ``place`` orders the tasks within a bay as the schedule does that is being shaken.
    """

    def __init__(
        self, view: View, target: float, size: Size, turning: bool, place: Ints, rng: Rng
    ) -> None:
        self._view, self._size, self._turning, self._rng = view, size, turning, rng
        self._slots = view.slots(place, rng)
        self._sweep = view.sweep(self._slots, target, turning)
        least, most = _STAND_IN_SHARES
        self._stand_in_load = target * (least + (most - least) * uniform(rng))
        tasks, bays = len(self._slots), view.bay_count
        portions = np.empty(tasks * (LONGEST_CUT_TWICE + 2 if turning else 1), PORTION)
        self._menu = Menu(_ints(bays), np.empty(bays), np.zeros(bays + 1, np.int64), portions)
        self._tree = Tree(np.empty(bays + 1, STEP), np.empty(bays), np.zeros(1, CURSOR))
        wall = np.empty(view.column_count)
        self._fluid = Fluid(self._menu.bays, np.empty(bays), wall, np.empty(bays))

    def search(self) -> Generator[Effort, None, Schedule | None]:
        """Yields its effort in small steps, and returns a schedule if it finds one."""
        yield Effort(_BEAM_WORK + 20 * len(self._slots), 0)
        plans = self._table(1)
        plans.owner[:], plans.wall[:], plans.key[:] = NOBODY, -np.inf, 0
        starts = np.zeros(plans.owner.shape)
        for crane in range(len(self._sweep.cranes) - 1, 0, -1):
            children = yield from self._children(plans, crane)
            rows = np.flatnonzero(children.score > -np.inf)
            rows = rows[np.argsort(-children.score[rows], kind="stable")]
            if self._turning:
                rows, starts = yield from self._routed(children, rows, starts, crane)
            if not len(rows):
                return None
            plans = Plans._make(column[rows[: self._size.width]] for column in children)
        start = starts[0] if self._turning else None
        return self._view.schedule(self._slots, plans.owner[0].astype(np.int64), start)

    def _table(self, rows: int) -> Plans:
        tasks, columns = len(self._slots), self._view.column_count
        rows = min(rows, _MOST_TABLE_BYTES // (tasks + 8 * columns))
        owner, wall = _sparse_table(rows, tasks, np.int8), _sparse_table(rows, columns, np.float64)
        return Plans(owner, wall, _ints(rows), _ints(rows), np.full(rows, -np.inf))

    def _children(self, plans: Plans, crane: int) -> Generator[Effort, None, Plans]:
        tuning, cursor = _TURNING if self._turning else _ONE_WAY, self._tree.cursor
        children = self._table(self._size.width * tuning.rows)
        unit = max(self._sweep.travel_time, self._sweep.target / 1000)
        scoring = (unit * tuning.price, unit * tuning.noise, tuning.variants)
        quota = tuning.quota * self._size.width
        cursor[0] = (crane, self._turning, self._size.allowance, *scoring, quota, 0, 0, 1, 0, 0, 0)
        arrays = (self._sweep, self._slots, self._menu, self._tree, self._fluid, plans, children)
        overhead = _CRANE_WORK + 10 * len(children.key)
        while cursor["parent"][0] < len(plans.key):
            cursor["evaluations"] = 0
            work = branch(*arrays, self._rng, STEP_WORK)
            yield Effort(work + overhead, int(cursor["evaluations"][0]))
            overhead = _CALL_WORK
        return children

    def _routed(
        self, children: Plans, rows: Ints, parents_starts: Times, crane: int
    ) -> Generator[Effort, None, tuple[Ints, Times]]:
        """The best rows whose cranes can be timed within the target, and their starts."""
        board, width = self._board(), self._size.width if crane > 1 else 1
        # One row for each set of tasks, since those that share one mostly share their future.
        kept: dict[int, int] = {}
        starts: list[Times] = []
        for row, key in zip(rows.tolist(), children.key[rows].tolist(), strict=True):
            if len(kept) == width:
                break
            if key not in kept:
                owner, start = children.owner[row], parents_starts[children.parent[row]].copy()
                work = find_routes(self._sweep, self._slots, board, owner, start, crane)
                if work > 0:
                    kept[key] = row
                    starts.append(start)
                yield Effort(abs(work) + _CALL_WORK, 1)
        return np.array([*kept.values()], dtype=np.int64), np.array(starts)

    def _board(self) -> Board:
        tasks = len(self._slots)
        return Board(
            visits=np.empty(tasks, VISIT),
            routes=np.empty(len(self._sweep.cranes), ROUTE),
            by_position=_ints(tasks),
            visit_of=_ints(tasks),
            ties=self._view.ties(self._slots),
            stand_in_load=self._stand_in_load,
            untried=np.empty((tasks, tasks)),
            trail=np.empty(tasks, TRAIL),
        )


def _sparse_table(rows: int, columns: int, dtype: type) -> Any:
    """numpy would ask for huge pages, whose first use can stall one step past a time limit."""
    size = rows * columns * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM_BYTES:
        return np.empty((rows, columns), dtype)
    return np.frombuffer(mmap.mmap(-1, size), dtype).reshape(rows, columns)


def _ints(count: int) -> Ints:
    return np.empty(count, dtype=np.int64)
