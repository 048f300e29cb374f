"""The least housekeeping within a group of vessels, if cranes were unlimited.

Vessels share a berth only if it could serve them one after another. The method is Russian doll
search: the optimum for the last m vessels bounds the search for the last m + 1.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Floats, Ints32
from kernels.tbap.branching import NEVER, Tree, next_berths, sequence_sets, soonest_finishes
from kernels.tbap.week import AT_SEA, Week

# The effort of one call from Python, and of the longest piece of work.
CALL, PIECE = 20, 300
_SETS_A_PIECE = 1 << 14


class Group:
    def __init__(self, week: Week, members: NDArray[np.int64]) -> None:
        """The members are consecutive vessels."""
        count, berths = len(members), len(week.closes)
        flows = np.zeros((count, count))
        for vessel, (first, end) in enumerate(week.vessels[members][["first_link", "end_link"]]):
            links = week.links[first:end]
            links = links[(members[0] <= links["partner"]) & (links["partner"] <= members[-1])]
            flows[vessel, links["partner"] - members[0]] = links["sent"]
        self._order = np.argsort(-(flows + flows.T).sum(axis=1), kind="stable")
        self._week, self._members = week, members[self._order]
        self._barred = np.where(week.opens[self._members] < len(week.capacity), 0, np.inf)
        self._tree = Tree(
            free_at=np.zeros(1 << count, np.int16),
            flows=np.ascontiguousarray(flows[np.ix_(self._order, self._order)]),
            box_cost=week.box_cost,
            fees=np.zeros((count + 1, count, berths)),
            spent=np.zeros(count + 1),
            least_among=np.zeros(count + 1),
            berth=np.full(count, AT_SEA, np.int32),
            guests=np.zeros(berths, np.int32),
        )
        # Proved so far. Infinite if the berths cannot take the group.
        self.least = 0.0

    def solve(self) -> Iterator[float]:
        """Raise ``least`` to the optimum, and yield the effort of each piece."""
        tree, count = self._tree, len(self._members)
        soonest = np.full((count, len(self._week.capacity) + 1), NEVER, np.int16)
        for row, vessel in zip(soonest, self._members.tolist(), strict=True):
            soonest_finishes(self._week, vessel, row)
        yield 3 * CALL * count
        for first in range(1, 1 << count, _SETS_A_PIECE):
            end = min(1 << count, first + _SETS_A_PIECE)
            sequence_sets(soonest, tree.free_at, first, end)
            yield CALL + (end - first) / 500
        for root in reversed(range(count)):
            tree.least_among[root] = np.inf
            for effort, found in self._branch(
                root, self._barred, tree.least_among[root : root + 1].item
            ):
                if found:
                    tree.least_among[root] = tree.spent[-1]
                yield effort
            self.least = float(tree.least_among[root])

    def berths_below(self, limit: Callable[[], float]) -> Iterator[tuple[float, bool]]:
        """Once solved: the effort of each piece, and whether it has found new ``berths``."""
        return self._branch(0, self._barred + self._week.own_cost[self._members, :-1], limit)

    def berths(self) -> Ints32:
        """For each member, in the order in which they were given."""
        return self._tree.berth[np.argsort(self._order)]

    def _branch(
        self, root: int, fees: Floats, limit: Callable[[], float]
    ) -> Iterator[tuple[float, bool]]:
        tree, depth = self._tree, root
        tree.fees[root], tree.spent[root] = fees, 0
        effort_each = 0.01 + fees[root:].size / 2500
        most_nodes = math.ceil(PIECE / effort_each)
        while depth >= root:
            depth, nodes = next_berths(tree, root, depth, limit(), most_nodes)
            yield CALL + nodes * effort_each, depth == len(tree.berth)
