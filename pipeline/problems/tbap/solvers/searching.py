"""What the tactical searches share: a week as their arrays, the best plan, and the warm-up."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from kernels.common.arrays import Floats, Records
from kernels.tbap.first_come import first_come, forbid_unusable_berths
from kernels.tbap.week import PROFILE, STAY, UNASSIGNED, VESSEL, Week
from kernels.tbap.working_plan import BestPlan, WorkingPlan, empty_plan, keep_if_best, no_best_plan
from pipeline.model.fields import mode_of
from pipeline.model.plan import Plan
from pipeline.problems.tbap.arrays import InstanceArrays, range_starts
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.solving.contract import MovePrices, Outcome, Request
from pipeline.toolkit.solving.slices import (
    ResumableSearch,
    SearchState,
    compile_once,
    run_in_slices,
)

Solve = Callable[[TbapInstance, Request], Outcome]
_WARM_UP_ITERATIONS = 2_000  # Enough for the bound to reach its last kernel.


class NoStayError(Exception):
    """Some vessel cannot be served, even with the quay to itself."""


class WeekArrays(InstanceArrays):
    """Converts a ranked instance to a ``Week``, and the searches' stays to plans.

    A plan's objective is ``ideal_objective`` less its cost.
    """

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
        """Return the value lost if every vessel had its worst profile."""
        return float(self.week.profiles["loss"][self.week.vessels["end_profile"] - 1].sum())

    @cached_property
    def above_any_cost(self) -> float:
        """Return more than any plan costs: a power of two, so that sums of it are exact."""
        week = self.week
        housekeeping = week.flows["sent"].sum() * week.rate.max() + week.own_cost.sum()
        return 2.0 ** math.frexp(2 * (self.most_lost + housekeeping) or 1)[1]

    def empty_plan(self) -> WorkingPlan:
        """Make an empty plan, with weights so high that no gain in value makes up for a clash."""
        return empty_plan(self.week, self.above_any_cost)

    def first_come(self, start: Plan | None) -> WorkingPlan:
        """Keep as much of ``start`` as can stand, and serve the other vessels as they come."""
        plan, given = self.empty_plan(), np.zeros(len(self.week.vessels), STAY)
        given["berth"] = given["profile"] = UNASSIGNED
        for row in start.vessels if isinstance(start, TbapPlan) else ():
            if row.vessel in self.vessel_number and row.berth in self.berth_number:
                vessel = self.vessel_number[row.vessel]
                given[vessel] = (self.berth_number[row.berth], *self._given_stay(vessel, row))
        first_come(self.week, plan, given)
        return plan

    def objective(self, best: BestPlan) -> float | None:
        """Return the plan's objective, or None if it is not valid."""
        clashes, cost = best.score.item(0)[:2]
        return None if clashes else self.ideal_objective - cost

    def plan_of(self, stays: Records) -> TbapPlan:
        return self.plan(stays["berth"], self._legal[stays["profile"]], stays["start"])

    def _charge_other_berths(self, move_prices: MovePrices) -> None:
        for row in move_prices.earlier.rows:
            if row.vessel in self.vessel_number and row.berth in self.berth_number:
                others = [k for name, k in self.berth_number.items() if name != row.berth]
                self.week.own_cost[self.vessel_number[row.vessel], others] += move_prices.place

    def _legal_profiles(self, vessels: Records) -> tuple[Records, Floats]:
        """Return the profiles with a legal start, best first, and each vessel's best value."""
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
        """Return the flows between two vessels, and the containers that each sends to itself."""
        (owner, flows), count = self.flows(), len(vessels)
        is_own = owner == flows["partner"]
        to_itself = np.bincount(owner[is_own], flows["sent"][is_own], count).astype(float)
        owner, flows = owner[~is_own], flows[~is_own]
        starts, exchanged = owner.searchsorted(range(count + 1)), flows["sent"] + flows["received"]
        vessels["first_flow"], vessels["end_flow"] = starts[:-1], starts[1:]
        vessels["flow_norm"] = np.sqrt(np.bincount(owner, exchanged**2, count))
        return flows, to_itself

    def _given_stay(self, vessel: int, row: Berthing) -> tuple[int, int, int]:
        """Return a row's profile, start and finish. The finish is 0 if the start does not suit."""
        start = min(max(0, math.ceil(row.start)), self.instance.horizon)
        first, end = self.week.vessels.item(vessel)[:2]
        listed_as = self._legal[first:end] - self.first_profile[vessel]
        for profile in first + np.flatnonzero(listed_as == row.profile):
            first_start, last_start, stride, length = self.week.profiles.item(profile)[:4]
            suits = row.start == start and start in range(first_start, last_start + 1, stride)
            return profile, start, start + length if suits else 0
        return UNASSIGNED, start, 0


class BerthSearch(ResumableSearch):
    """Keeps a working plan and the best so far. Subclasses add ``advance``."""

    def __init__(self, arrays: WeekArrays, working: WorkingPlan) -> None:
        self.arrays, self.week, self.working = arrays, arrays.week, working
        self.best, self.iterations = no_best_plan(self.week), 0
        keep_if_best(self.week, working, self.best)

    def progress(self, finished: bool = False) -> SearchState:
        evaluations = int(self.working.score["evaluations"][0])
        return SearchState(self.iterations, evaluations, self.arrays.objective(self.best), finished)

    def plan(self) -> TbapPlan | None:
        return None if self.best.score["clashes"][0] else self.arrays.plan_of(self.best.stays)

    def run(self, request: Request) -> Outcome:
        """Search until the budget ends. Without a valid plan, give the one that clashes least."""
        outcome = run_in_slices(self, request)
        if outcome.plan is None:
            return replace(outcome, closest=self.arrays.plan_of(self.best.stays))
        return outcome


def with_arrays(search: Callable[[WeekArrays, Request], Outcome]) -> Solve:
    """Make a solver of a function that needs every vessel to have a legal stay."""

    def solve(instance: TbapInstance, request: Request) -> Outcome:
        try:
            return search(WeekArrays(instance, request.move_prices), request)
        except NoStayError:
            return Outcome(None, infeasible=True)

    return solve


def net_value_of(instance: TbapInstance, plan: TbapPlan) -> float:
    """Return a complete plan's value less its housekeeping. The checker counts it again."""
    numbers = {berth.name: number for number, berth in enumerate(instance.berths)}
    berth_of = {row.vessel: numbers[row.berth] for row in plan.vessels}
    profiles = {vessel.name: vessel.profiles for vessel in instance.vessels}
    value = math.fsum(profiles[row.vessel][row.profile].value for row in plan.vessels)
    housekeeping = math.fsum(
        instance.housekeeping_cost[berth_of[flow.source]][berth_of[flow.target]] * flow.containers
        for flow in instance.flows
    )
    return value - housekeeping / 2


def warm_up(solve: Solve) -> None:
    """Compile a solver's kernels by running it on the toy week."""
    compile_once("tbap", lambda: solve(toy_week(), Request(iterations=_WARM_UP_ITERATIONS)))


def toy_week() -> TbapInstance:
    """Return a week to compile on, which is just hard enough to need every kernel."""
    profiles = [{"cranes": [2], "value": 2.5}, {"cranes": [1], "value": 1}]
    vessel = {"arrival": 0, "latest_start": 0, "profiles": profiles}
    return TbapInstance.model_validate(
        {
            "horizon": 1,
            "crane_capacity": 3,
            "berths": [{"name": name, "opens": 0, "closes": 1} for name in "12"],
            "housekeeping_cost": [[0, 1], [1, 0]],
            "vessels": [{"name": name, **vessel} for name in "AB"],
            "flows": [{"from": "A", "to": "B", "containers": 1}],
        }
    )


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
