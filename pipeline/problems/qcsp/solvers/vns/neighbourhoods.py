"""The neighbourhoods of the search. Each runs for ever, and yields its effort in small steps."""

from collections.abc import Generator, Iterator

import numpy as np

from kernels.common.rng import Rng, below
from kernels.qcsp.exhaustive import enumerate_on, new_enumeration
from kernels.qcsp.local import new_walk, wander
from kernels.qcsp.schedule import Schedule, decode, new_schedule
from kernels.qcsp.vessel import Ints, Vessel
from pipeline.problems.qcsp.solvers.greedy import swept
from pipeline.problems.qcsp.solvers.incumbent import Incumbent
from pipeline.problems.qcsp.solvers.vns.beam import Beam, Size
from pipeline.problems.qcsp.solvers.vns.effort import STEP_WORK, Effort
from pipeline.problems.qcsp.solvers.vns.view import View

_SMALLEST = Size(allowance=4, width=4)
_SIZES = 14
# Bisection ends within this share of the makespan; from there each target is one grain lower.
_CLOSE = 0.0005
# The width grows by this with each size, and by that for each irregularity that is given up.
_WIDENING, _TRADE = 1.5, 2.0
# A size that has failed this often gets half the work of a new one.
_PATIENCE = 4


def even_shares(vessel: Vessel) -> Ints:
    """Cut the vessel into stretches of equal work: a fair plan at once, however large it is."""
    middle = vessel.duration.cumsum() - vessel.duration / 2
    crane = middle * len(vessel.ready) / (vessel.duration.sum() + vessel.grain)
    # A sweep to the right needs a shared bay's first tasks on the crane to the right.
    in_turn = np.lexsort((-np.arange(len(middle)), vessel.bay))
    return crane.astype(np.int64)[in_turn].clip(vessel.first_crane, vessel.last_crane)


def _by_time(vessel: Vessel, schedule: Schedule) -> Schedule:
    """The same schedule in order of time, in which a task's conflicts are quickest to find."""
    order = np.lexsort((schedule.place, schedule.start + vessel.duration, schedule.start))
    in_order = new_schedule(vessel, order, schedule.crane)
    decode(vessel, in_order)
    return in_order


def small_moves(best: Incumbent, k_max: int, rng: Rng) -> Iterator[Effort]:
    """Shake by k moves of tasks and descend, starting anew from each better schedule."""
    vessel = best.vessel
    best.offer(swept(vessel, even_shares(vessel)))
    while True:
        walk, moves = new_walk(_by_time(vessel, best.schedule), best.target, k_max), 0
        while walk.state["target"][0] == best.target:
            timed = wander(vessel, walk, rng, STEP_WORK // 8)
            if walk.state["makespan"][0] <= best.target:
                best.offer(walk.current)
            before, moves = moves, int(walk.state["moves"][0])
            yield Effort(8 * timed + 5_000, moves - before)


def every_schedule(best: Incumbent) -> Iterator[Effort]:
    """Try all schedules that could be better, and raise the bound when none is left."""
    search, tasks = new_enumeration(best.schedule), len(best.schedule.order)
    while True:
        nodes = enumerate_on(best.vessel, search, best.target, STEP_WORK // 10)
        if search.depth[0] == tasks:
            best.offer(search.schedule)
        if search.depth[0] < 0:
            best.bound = best.makespan
        yield Effort(10 * nodes + 2_000, nodes)


class Beams:
    """Beams of growing size k. Each is run many times, since no two runs are alike."""

    def __init__(self, best: Incumbent, views: list[View], turning: bool, rng: Rng) -> None:
        self._best, self._views, self._turning, self._rng = best, views, turning, rng
        self._spent, self._runs = [0.0] * _SIZES, [0] * _SIZES

    def __iter__(self) -> Iterator[Effort]:
        if not self._turning:
            yield from self._descend(0, self._views)
        while True:
            k = self._next_size()
            view = self._views[self._runs[k] % 2]
            self._runs[k] += 1
            if (yield from self._attempt(k, view, self._best.target)):
                yield from self._descend(k, [view])
                self._spent[k], self._runs[k] = 0, 0

    def _next_size(self) -> int:
        """All sizes get the same work, except that one which keeps failing gets ever less."""
        opened = [k for k in range(_SIZES) if k == 0 or self._runs[k - 1] >= 2]
        return min(opened, key=lambda k: self._spent[k] * (_PATIENCE + self._runs[k]))

    def _descend(self, k: int, views: list[View]) -> Iterator[Effort]:
        """Bisect between the bound and the best makespan. Tight targets are the quickest."""
        best, failed = self._best, self._best.bound - self._best.vessel.grain
        stride = best.vessel.grain + best.bound / 100
        while best.makespan - failed > max(2 * best.vessel.grain, best.makespan * _CLOSE):
            target = failed + min(stride, (best.makespan - failed) / 2)
            for view in views:
                if (yield from self._attempt(k, view, target)):
                    break
            else:
                failed, stride = target, 2 * stride

    def _attempt(self, k: int, view: View, target: float) -> Generator[Effort, None, bool]:
        # Some vessels need odd shares and some need many plain ones, at about the same price.
        traded = below(self._rng, k // 2 + 1)
        width = _SMALLEST.width * _WIDENING**k * _TRADE**traded
        size = Size(_SMALLEST.allowance + k - traded, round(width))
        place = self._best.schedule.place
        steps = Beam(view, target, size, self._turning, place, self._rng).search()
        try:
            while target <= self._best.target:
                effort = next(steps)
                self._spent[k] += effort.work
                yield effort
        except StopIteration as end:
            return end.value is not None and self._best.offer(end.value)
        return False
