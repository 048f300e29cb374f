"""Translates between instances and plans, and the arrays that the berth searches work on."""

import math
from functools import cached_property

import numpy as np

from kernels.common.arrays import Floats, Records
from kernels.tbap.first_come import first_come, forbid_unusable_berths
from kernels.tbap.week import PROFILE, STAY, UNASSIGNED, VESSEL, Week
from kernels.tbap.working_plan import BestPlan, WorkingPlan, empty_plan
from pipeline.model.fields import mode_of
from pipeline.model.plan import Plan
from pipeline.problems.tbap.arrays import InstanceArrays, range_starts
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.solving.contract import MovePrices


class NoStayError(Exception):
    """Some vessel cannot be served, even with the quay to itself."""


class WeekArrays(InstanceArrays):
    """A ranked instance as a ``Week``. A plan's objective is ``ideal_objective`` less its cost."""

    def __init__(self, instance: TbapInstance, move_prices: MovePrices | None = None) -> None:
        by_arrival = sorted(instance.vessels, key=lambda v: (mode_of(v.arrival), v.latest_start))
        super().__init__(instance, by_arrival)
        vessels = np.zeros(len(by_arrival), VESSEL)
        profiles, best_values = self._legal_profiles(vessels)
        _set_time_ranges(vessels, profiles)
        flows, to_itself = self._flows_between(vessels)

        rate, own_rate = self.rate, self.rate.diagonal()
        unavoidable = flows["sent"].sum() * rate.min() + to_itself.sum() * own_rate.min()
        self.ideal_objective = math.fsum([*best_values.tolist(), -unavoidable])
        above_cheapest = np.zeros((len(rate) + 1, len(rate) + 1))
        above_cheapest[:-1, :-1] = rate - rate.min()
        self.week = Week(
            vessels=vessels,
            profiles=profiles,
            flows=flows,
            cranes=self.cranes,
            capacity=np.array(instance.capacities(), np.int32),
            opens=self.opens.astype(np.int32),
            closes=self.closes.astype(np.int32),
            rate=above_cheapest,
            own_cost=np.outer(to_itself, np.append(own_rate - own_rate.min(), 0)),
        )
        if move_prices:
            self._charge_other_berths(move_prices)
        forbid_unusable_berths(self.week, empty_plan(self.week, 0))
        if (self.week.opens == instance.horizon).all(axis=1).any():
            raise NoStayError

    @cached_property
    def most_lost(self) -> float:
        """The value lost if every vessel had its worst profile."""
        return float(self.week.profiles["loss"][self.week.vessels["end_profile"] - 1].sum())

    @cached_property
    def above_any_cost(self) -> float:
        """A power of two, so that sums of it are exact."""
        week = self.week
        housekeeping = week.flows["sent"].sum() * week.rate.max() + week.own_cost.sum()
        return 2.0 ** math.frexp(2 * (self.most_lost + housekeeping) or 1)[1]

    def empty_plan(self) -> WorkingPlan:
        """With weights so high that no gain in value makes up for a clash."""
        return empty_plan(self.week, self.above_any_cost)

    def first_come(self, start: Plan | None) -> WorkingPlan:
        """As much of ``start`` as can stand, and the other vessels first come, first served."""
        plan, given = self.empty_plan(), np.zeros(len(self.week.vessels), STAY)
        given["berth"] = given["profile"] = UNASSIGNED
        for row in start.vessels if isinstance(start, TbapPlan) else ():
            if row.vessel in self.vessel_number and row.berth in self.berth_number:
                vessel = self.vessel_number[row.vessel]
                given[vessel] = (self.berth_number[row.berth], *self._given_stay(vessel, row))
        first_come(self.week, plan, given)
        return plan

    def objective(self, best: BestPlan) -> float | None:
        """None if the plan is not valid."""
        clashes, cost = best.score.item(0)[:2]
        return None if clashes else self.ideal_objective - cost

    def plan_of(self, stays: Records) -> TbapPlan:
        return self.plan(stays["berth"], self._legal[stays["profile"]], stays["start"])

    def _charge_other_berths(self, prices: MovePrices) -> None:
        for row in prices.earlier.rows:
            if row.vessel in self.vessel_number and row.berth in self.berth_number:
                others = [k for name, k in self.berth_number.items() if name != row.berth]
                self.week.own_cost[self.vessel_number[row.vessel], others] += prices.place

    def _legal_profiles(self, vessels: Records) -> tuple[Records, Floats]:
        """The profiles that have a legal start, best first, and each vessel's best value."""
        earliest = np.maximum(self.arrival, self.opens.min(axis=1))[self.owner]
        first = earliest + (self.offset - earliest) % self.stride
        last = self.last_starts(self.closes.max())
        order = np.lexsort((self.length, -self.value, self.owner))
        self._legal = legal = order[(first <= last)[order]]
        counts = np.bincount(self.owner[legal], minlength=len(vessels))
        if not counts.all():
            raise NoStayError
        starts = range_starts(counts)
        vessels["first_profile"], vessels["end_profile"] = starts[:-1], starts[1:]
        best_values, profiles = self.value[legal[starts[:-1]]], np.zeros(len(legal), PROFILE)
        profiles["first_start"], profiles["last_start"] = first[legal], last[legal]
        profiles["stride"], profiles["length"] = self.stride[legal], self.length[legal]
        profiles["first_crane"] = self.first_crane[legal]
        profiles["loss"] = (best_values[self.owner] - self.value)[legal]
        return profiles, best_values

    def _flows_between(self, vessels: Records) -> tuple[Records, Floats]:
        """The flows between two vessels, and the containers that each sends to itself."""
        (owner, flows), count = self.flows(), len(vessels)
        is_own = owner == flows["partner"]
        to_itself = np.bincount(owner[is_own], flows["sent"][is_own], count).astype(float)
        owner, flows = owner[~is_own], flows[~is_own]
        starts, exchanged = owner.searchsorted(range(count + 1)), flows["sent"] + flows["received"]
        vessels["first_flow"], vessels["end_flow"] = starts[:-1], starts[1:]
        vessels["flow_norm"] = np.sqrt(np.bincount(owner, exchanged**2, count))
        return flows, to_itself

    def _given_stay(self, vessel: int, row: Berthing) -> tuple[int, int, int]:
        """A row's profile, start and finish. The finish is 0 unless the start suits the profile."""
        start = min(max(0, math.ceil(row.start)), self.instance.horizon)
        first, end = self.week.vessels.item(vessel)[:2]
        listed_as = self._legal[first:end] - self.first_profile[vessel]
        for profile in first + np.flatnonzero(listed_as == row.profile):
            first_start, last_start, stride, length = self.week.profiles.item(profile)[:4]
            suits = row.start == start and start in range(first_start, last_start + 1, stride)
            return profile, start, start + length if suits else 0
        return UNASSIGNED, start, 0


def _set_time_ranges(vessels: Records, profiles: Records) -> None:
    """Fill in when each vessel can be in port, and which others can be there with it."""
    own = vessels["first_profile"]
    since = np.minimum.reduceat(profiles["first_start"], own)
    until = np.maximum.reduceat(profiles["last_start"] + profiles["length"], own)
    vessels["first_start"], vessels["last_finish"] = since, until
    vessels["last_start"] = np.maximum.reduceat(profiles["last_start"], own)
    vessels["shortest"] = np.minimum.reduceat(profiles["length"], own)
    vessels["first_concurrent"] = np.searchsorted(np.maximum.accumulate(until), since)
    none_before = np.minimum.accumulate(since[::-1])[::-1]
    vessels["end_concurrent"] = np.searchsorted(none_before, until, side="right")
