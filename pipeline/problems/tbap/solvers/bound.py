"""An upper bound on the objective that tightens while the search runs.

A plan's cost is lost value plus housekeeping, so lower bounds on the two add up. Each has a
generator, which does a slice of work and yields its effort. No clock is read, so runs repeat.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from kernels.common.arrays import Floats, Ints, Ints32
from kernels.tbap.bounds import (
    BERTHS,
    CRANES,
    NEVER,
    BerthTree,
    fill_earliest_finish,
    fill_set_finish,
    next_berths,
    next_stays,
    solve_subproblems,
)
from kernels.tbap.week import TOLERANCE, UNASSIGNED, Week
from kernels.tbap.working_plan import BestPlan, keep_if_best
from pipeline.problems.tbap.solvers.searching import WeekArrays

_SMALL_WEEK = 14  # Up to so many vessels a proof is likely, and worth more of the search's time.
_TURN_EFFORT_IF_SMALL, _TURN_EFFORT = 700, 60
_GROUP_SIZES = (8, 14, 20)  # Larger groups see more flows, in exponentially more time and memory.
_SUBGRADIENT_STEPS = 200  # More gain little, and take time from the groups.
_FIRST_STEP_DIVISOR = 100  # The first step aims at the most that can be lost, divided by this.
_STEP_UP, _STEP_DOWN = 1.05, 0.8  # After a gain and after none. A faster fall may stall too soon.
# Relative margins that loosen a bound, so that rounding cannot make it false. Quarters need none.
_DUAL_MARGIN, _FINAL_MARGIN, _EXACT_UNIT = 1e-10, 1e-14, 0.25
_SAME_VALUE = 2 * TOLERANCE  # Of the amounts summed. The search itself gives up one TOLERANCE.

# Effort is an estimate in microseconds. A wrong one only gives a bound too much time or too little.
_CALL_EFFORT = 20  # Of calling a kernel from Python.
_SLICE_EFFORT = 300  # Of the work in one call. More wastes less on calls, but delays the search.
_STAY_STEPS_PER_EFFORT, _MULTIPLIERS_PER_EFFORT, _NODES_PER_EFFORT = 1500, 50, 4  # Kernels' speeds.
_SETS_PER_SLICE, _SETS_PER_EFFORT = 1 << 14, 500
_NODE_EFFORT, _COSTS_PER_EFFORT = 0.01, 2500  # A node also updates a table of added costs.


class UpperBound:
    """Works in turns with the search, and may improve ``best``. ``is_met`` ends the run."""

    def __init__(self, arrays: WeekArrays, best: BestPlan) -> None:
        self._arrays, self._best = arrays, best
        self._lost_value = self._housekeeping = 0.0  # The two lower bounds.
        self._enumerated = 0.0  # A third, on the whole cost, once every plan has been tried.
        self._bounding = [self._bound_housekeeping(), self._bound_lost_value()]
        self._spent, self._effort_left = (
            [0.0, 0.0],
            0.0,
        )  # A generator that ends has spent infinity.
        self.is_met = self._meets_best()

    def take_turn(self) -> None:
        """Spend one turn's effort, each slice on the bound that has had less so far."""
        is_small = len(self._best.stays) <= _SMALL_WEEK
        self._effort_left += _TURN_EFFORT_IF_SMALL if is_small else _TURN_EFFORT
        while self._effort_left > 0 and min(self._spent) < math.inf and not self._meets_best():
            behind = self._spent.index(min(self._spent))
            effort = next(self._bounding[behind], None)
            self._spent[behind] += effort or math.inf
            self._effort_left -= effort or 0
        self.is_met = self._meets_best()

    def objective(self) -> float:
        """Return an objective that no plan exceeds."""
        ideal, cost = self._arrays.ideal_objective, self._least_cost()
        bound = ideal - cost
        return bound if bound % _EXACT_UNIT == 0 else bound + _FINAL_MARGIN * (abs(ideal) + cost)

    def beside(self, value: float | None) -> float:
        """Return the bound to report with a plan of that value.

        It is that value only if rounding explains the difference, so a wrong bound stays visible.
        """
        arrays, bound = self._arrays, self.objective()
        summed = abs(arrays.ideal_objective) + np.abs(arrays.value).sum() + self._least_cost()
        if self.is_met and value is not None and abs(bound - value) <= _SAME_VALUE * summed:
            return value
        return bound

    def _least_cost(self) -> float:
        least = max(self._lost_value + self._housekeeping, self._enumerated)
        return min(least, self._arrays.above_any_cost)

    def _cost_to_beat(self) -> float:
        """Return the cost that a plan must stay below to be better than the best."""
        clashes, cost = self._best.score.item(0)[:2]
        return self._arrays.above_any_cost if clashes else cost * (1 - TOLERANCE)

    def _meets_best(self) -> bool:
        return self._least_cost() >= self._cost_to_beat()

    def _bound_lost_value(self) -> Iterator[float]:
        """Relax each step's cranes and berths, and tune the multipliers by subgradients."""
        week, most_lost = self._arrays.week, self._arrays.most_lost
        profiles, vessels, steps = week.profiles, len(week.vessels), np.arange(len(week.capacity))
        opens = np.minimum(week.opens.min(axis=0), week.closes)
        opened, closed = (np.sort(at).searchsorted(steps, "right") for at in (opens, week.closes))
        supply = np.empty((2, len(steps)))
        supply[CRANES], supply[BERTHS] = week.capacity, opened - closed
        starts = (profiles["last_start"] - profiles["first_start"]) // profiles["stride"] + 1
        effort_each = (starts.astype(float) @ profiles["length"]) / vessels / _STAY_STEPS_PER_EFFORT
        per_slice = math.ceil(_SLICE_EFFORT / effort_each)
        update_effort = len(steps) / _MULTIPLIERS_PER_EFFORT
        is_integral = (profiles["loss"] % 1 == 0).all()
        multipliers, previous = np.zeros_like(supply), 0.0
        target_gain = most_lost / _FIRST_STEP_DIVISOR or 1
        for _ in range(_SUBGRADIENT_STEPS):
            demand, total = np.zeros_like(supply), 0.0
            for first in range(0, vessels, per_slice):
                end = min(vessels, first + per_slice)
                total += solve_subproblems(week, first, end, multipliers, demand)
                yield 2 * _CALL_EFFORT + effort_each * (end - first) + update_effort
            dual = total * (1 - _DUAL_MARGIN) - float((multipliers * supply).sum())
            self._lost_value = max(self._lost_value, math.ceil(dual) if is_integral else dual)
            if dual > most_lost:  # No plan can lose that much, so there is none.
                self._lost_value = math.inf
            subgradient = np.where((multipliers > 0) | (demand > supply), demand - supply, 0)
            if not subgradient.any():
                return
            multipliers = np.maximum(
                0, multipliers + target_gain * subgradient / (subgradient**2).sum()
            )
            target_gain *= _STEP_UP if dual > previous else _STEP_DOWN
            previous = dual

    def _bound_housekeeping(self) -> Iterator[float]:
        """Sum the least housekeeping within ever larger groups of vessels that arrive together."""
        week, vessels = self._arrays.week, len(self._best.stays)
        for size in _GROUP_SIZES:
            if size < vessels <= _SMALL_WEEK:
                continue
            solved = 0.0
            for members in np.array_split(np.arange(vessels), math.ceil(vessels / size)):
                group = VesselGroup(week, members)
                for effort in group.solve():
                    self._housekeeping = max(self._housekeeping, solved + group.lower_bound)
                    yield effort
                solved += group.lower_bound
                self._housekeeping = max(self._housekeeping, solved)
            if size >= vessels:
                yield from self._enumerate(group)
                return

    def _enumerate(self, whole_week: "VesselGroup") -> Iterator[float]:
        """Try every plan that could beat the best, and keep any that does."""
        week, plan, to_beat = self._arrays.week, self._arrays.empty_plan(), self._cost_to_beat
        for effort, found in whole_week.berths_below(lambda: to_beat() - self._lost_value):
            yield effort
            berths, depth = whole_week.berths(), 0 if found else -1
            while depth >= 0:
                depth, nodes = next_stays(week, plan, berths, depth, to_beat(), _SLICE_EFFORT)
                if depth == len(berths):
                    keep_if_best(week, plan, self._best)
                yield _CALL_EFFORT + nodes / _NODES_PER_EFFORT
        self._enumerated = to_beat()


class VesselGroup:
    """Finds the least housekeeping among consecutive vessels, if cranes were unlimited.

    Vessels share a berth only if it could serve them one after another. The method is Russian doll
    search: the optimum for the last m vessels bounds the search for the last m + 1. Those with the
    largest flows are branched on first.
    """

    def __init__(self, week: Week, members: Ints) -> None:
        count, berths = len(members), len(week.closes)
        flows = np.zeros((count, count))
        for vessel, (first, end) in enumerate(week.vessels[members][["first_flow", "end_flow"]]):
            own = week.flows[first:end]
            own = own[(members[0] <= own["partner"]) & (own["partner"] <= members[-1])]
            flows[vessel, own["partner"] - members[0]] = own["sent"]
        self._order = np.argsort(-(flows + flows.T).sum(axis=1), kind="stable")
        self._week, self._members = week, members[self._order]
        self._forbidden = np.where(week.opens[self._members] < len(week.capacity), 0, np.inf)
        self._tree = BerthTree(
            set_finish=np.zeros(1 << count, np.int16),
            flows=np.ascontiguousarray(flows[np.ix_(self._order, self._order)]),
            rate=week.rate,
            added_cost=np.zeros((count + 1, count, berths)),
            cost_before=np.zeros(count + 1),
            least_from=np.zeros(count + 1),
            berth=np.full(count, UNASSIGNED, np.int32),
            vessels_at=np.zeros(berths, np.int32),
        )
        self.lower_bound = 0.0  # Proved so far. Infinite if the berths cannot take the group.

    def solve(self) -> Iterator[float]:
        """Raise ``lower_bound`` to the optimum, and yield the effort of each slice of work."""
        tree, count = self._tree, len(self._members)
        earliest = np.full((count, len(self._week.capacity) + 1), NEVER, np.int16)
        for row, vessel in zip(earliest, self._members.tolist(), strict=True):
            fill_earliest_finish(self._week, vessel, row)
        yield 3 * _CALL_EFFORT * count  # With the building of the group.
        for first in range(1, 1 << count, _SETS_PER_SLICE):
            end = min(1 << count, first + _SETS_PER_SLICE)
            fill_set_finish(earliest, tree.set_finish, first, end)
            yield _CALL_EFFORT + (end - first) / _SETS_PER_EFFORT
        for root in reversed(range(count)):
            least = tree.least_from[root : root + 1]  # A view: each solution lowers the limit.
            least[0] = np.inf
            for effort, found in self._branch(root, self._forbidden, least.item):
                if found:
                    least[0] = tree.cost_before[-1]
                yield effort
            self.lower_bound = least.item()

    def berths_below(self, limit: Callable[[], float]) -> Iterator[tuple[float, bool]]:
        """Once solved, list every choice of berths whose housekeeping is below the limit."""
        return self._branch(0, self._forbidden + self._week.own_cost[self._members, :-1], limit)

    def berths(self) -> Ints32:
        """Return the choice just found, for the members in the order in which they were given."""
        return self._tree.berth[np.argsort(self._order)]

    def _branch(
        self, root: int, costs: Floats, limit: Callable[[], float]
    ) -> Iterator[tuple[float, bool]]:
        """Yield each slice's effort and whether it found berths. ``costs`` is [vessel, berth]."""
        tree, depth = self._tree, root
        tree.added_cost[root], tree.cost_before[root] = costs, 0
        node_effort = _NODE_EFFORT + costs[root:].size / _COSTS_PER_EFFORT
        most_nodes = math.ceil(_SLICE_EFFORT / node_effort)
        while depth >= root:
            depth, nodes = next_berths(tree, root, depth, limit(), most_nodes)
            yield _CALL_EFFORT + nodes * node_effort, depth == len(tree.berth)
