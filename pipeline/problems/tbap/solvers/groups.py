"""The least housekeeping within a group of vessels, if cranes were unlimited.

Vessels share a berth only if it could serve them one after another. The method is Russian doll
search: the optimum for the last m vessels bounds the search for the last m + 1.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from kernels.common.arrays import Floats, Ints, Ints32
from kernels.tbap import branch_and_bound as branching
from kernels.tbap.week import UNASSIGNED, Week

# Effort is an estimate in microseconds. A wrong one only gives a part too much time or too little.
CALL_EFFORT = 20  # Of calling a kernel from Python.
SLICE_EFFORT = 300  # Of the work in one call. More wastes less on calls, but delays the search.
_SETS_PER_SLICE, _SETS_PER_EFFORT = 1 << 14, 500
_NODE_EFFORT, _COSTS_PER_EFFORT = 0.01, 2500  # A node also updates a table of added costs.


class VesselGroup:
    """Consecutive vessels. Those with the largest flows are branched on first."""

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
        self._tree = branching.BerthTree(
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
        earliest = np.full((count, len(self._week.capacity) + 1), branching.NEVER, np.int16)
        for row, vessel in zip(earliest, self._members.tolist(), strict=True):
            branching.fill_earliest_finish(self._week, vessel, row)
        yield 3 * CALL_EFFORT * count  # With the building of the group.
        for first in range(1, 1 << count, _SETS_PER_SLICE):
            end = min(1 << count, first + _SETS_PER_SLICE)
            branching.fill_set_finish(earliest, tree.set_finish, first, end)
            yield CALL_EFFORT + (end - first) / _SETS_PER_EFFORT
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
        """The choice just found, for the members in the order in which they were given."""
        return self._tree.berth[np.argsort(self._order)]

    def _branch(
        self, root: int, costs: Floats, limit: Callable[[], float]
    ) -> Iterator[tuple[float, bool]]:
        """Yield each slice's effort and whether it found berths. ``costs`` is [vessel, berth]."""
        tree, depth = self._tree, root
        tree.added_cost[root], tree.cost_before[root] = costs, 0
        node_effort = _NODE_EFFORT + costs[root:].size / _COSTS_PER_EFFORT
        most_nodes = math.ceil(SLICE_EFFORT / node_effort)
        while depth >= root:
            depth, nodes = branching.next_berths(tree, root, depth, limit(), most_nodes)
            yield CALL_EFFORT + nodes * node_effort, depth == len(tree.berth)
