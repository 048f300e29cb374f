"""A bound on the objective that tightens while the search runs.

Each line of work is a generator that does a short piece and yields its effort, a count that stands
for microseconds. No clock is read, so a run stays repeatable.
"""

import math
from collections.abc import Iterator

import numpy as np

from kernels.tbap.branching import next_stays
from kernels.tbap.prices import BERTHS, CRANES, buy_all
from kernels.tbap.quay import Best, keep_if_best
from pipeline.problems.tbap.solvers.groups import CALL, PIECE, Group
from pipeline.problems.tbap.solvers.layout import Layout

# Weeks up to this size are often proved optimal, so they get more effort a turn.
_SMALL_WEEK = 14
_EFFORT_IF_SMALL, _EFFORT = 700, 60
_GROUP_SIZES = (8, 14, 20)
_PRICE_ROUNDS = 200
# The step grows after a round that raises the bound, and shrinks after any other.
_BOLDER, _SHYER = 1.05, 0.8


class Bound:
    """Least cost = least lost value + least housekeeping, until a full enumeration knows better."""

    def __init__(self, layout: Layout, best: Best) -> None:
        self._layout, self._best = layout, best
        self._lost = self._housekeeping = self._enumerated = 0.0
        self._lines = [self._group_housekeeping(), self._price_cranes()]
        self._spent, self._credit = [0.0, 0.0], 0.0
        self.is_met = self._meets_best()

    def take_turn(self) -> None:
        self._credit += _EFFORT_IF_SMALL if len(self._best.stays) <= _SMALL_WEEK else _EFFORT
        while self._credit > 0 and min(self._spent) < math.inf and not self._meets_best():
            line = self._spent.index(min(self._spent))
            effort = next(self._lines[line], None)
            self._spent[line] += effort or math.inf
            self._credit -= effort or 0
        self.is_met = self._meets_best()

    def objective(self) -> float:
        """No plan is worth more. The margin covers rounding, and vanishes for round numbers."""
        ceiling, cost = self._layout.ceiling, self._least_cost()
        bound = ceiling - cost
        return bound if bound % 0.25 == 0 else bound + 1e-14 * (abs(ceiling) + cost)

    def _least_cost(self) -> float:
        return max(self._lost + self._housekeeping, self._enumerated)

    def _cost_to_beat(self) -> float:
        clash, cost = self._best.score.item(0)[:2]
        return self._layout.above_any_cost if clash else cost * (1 - 1e-12)

    def _meets_best(self) -> bool:
        return self._least_cost() >= self._cost_to_beat()

    def _price_cranes(self) -> Iterator[float]:
        """Subgradient steps towards the prices at which the vessels want no more than there is."""
        week, most_lost = self._layout.week, self._layout.most_lost
        profiles, vessels, steps = week.profiles, len(week.vessels), np.arange(len(week.capacity))
        supply = np.empty((2, len(steps)))
        supply[CRANES] = week.capacity
        opens = np.minimum(week.opens.min(axis=0), week.closes)
        supply[BERTHS] = sum(
            sign * np.searchsorted(np.sort(times), steps, side="right")
            for sign, times in ((1, opens), (-1, week.closes))
        )
        starts = (profiles["last_start"] - profiles["first_start"]) // profiles["stride"] + 1
        effort_each = (starts.astype(float) @ profiles["length"]) / vessels / 1500
        at_once = math.ceil(PIECE / effort_each)
        whole = (profiles["loss"] % 1 == 0).all()
        prices, hoped_gain = np.zeros_like(supply), most_lost / 100 or 1.0
        previous = 0.0
        for _ in range(_PRICE_ROUNDS):
            demand, bills = np.zeros_like(supply), 0.0
            for first in range(0, vessels, at_once):
                end = min(vessels, first + at_once)
                bills += buy_all(week, first, end, prices, demand)
                yield 2 * CALL + effort_each * (end - first) + len(steps) / 50
            lost = bills * (1 - 1e-10) - float((prices * supply).sum())
            self._lost = max(self._lost, math.ceil(lost) if whole else lost)
            if lost > most_lost:
                self._lost = math.inf
            excess = np.where((prices > 0) | (demand > supply), demand - supply, 0)
            if not excess.any():
                return
            prices = np.maximum(0, prices + hoped_gain * excess / (excess**2).sum())
            hoped_gain, previous = hoped_gain * (_BOLDER if lost > previous else _SHYER), lost

    def _group_housekeeping(self) -> Iterator[float]:
        """Sum the least housekeeping within ever larger groups of vessels that arrive together."""
        week, vessels = self._layout.week, len(self._best.stays)
        for size in _GROUP_SIZES:
            if size < vessels <= _SMALL_WEEK:
                continue
            settled = 0.0
            for members in np.array_split(np.arange(vessels), math.ceil(vessels / size)):
                group = Group(week, members)
                for effort in group.solve():
                    self._housekeeping = max(self._housekeeping, settled + group.least)
                    yield effort
                settled += group.least
                self._housekeeping = max(self._housekeeping, settled)
            if size >= vessels:
                yield from self._enumerate(group)
                return

    def _enumerate(self, whole: Group) -> Iterator[float]:
        """Try every plan that could beat the best, and keep any that does."""
        week, quay = self._layout.week, self._layout.strict_quay()
        for effort, found in whole.berths_below(lambda: self._cost_to_beat() - self._lost):
            yield effort
            berths, depth = whole.berths(), 0 if found else -1
            while depth >= 0:
                depth, nodes = next_stays(week, quay, berths, depth, self._cost_to_beat(), PIECE)
                if depth == len(berths):
                    keep_if_best(week, quay, self._best)
                yield CALL + nodes / 4
        self._enumerated = math.inf
