"""Berth plans with the best value less a price on delay and on missed windows."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from pydantic import Field

from kernels.common.annealing import CoolingCycle
from kernels.common.racing import new_race
from kernels.tbap.robust import (
    MOST_REMOVED,
    ArrivalSamples,
    BerthPlans,
    Occupancy,
    StayOptions,
    adopt_trial,
    anneal,
    estimate_options,
    occupy,
)
from pipeline.model.fields import Amount
from pipeline.problems.tbap.arrays import range_starts
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.replay.simulation import BerthReplay, arrival_steps
from pipeline.problems.tbap.solvers import vns
from pipeline.problems.tbap.solvers.searching import WeekArrays, net_value_of, toy_week
from pipeline.toolkit.solving.robust import RobustParams, RobustSearch, blocks_for, robust_solver
from pipeline.toolkit.solving.sampling import Sampler

_MISS_PRICE, _DELAY_PRICE = 0.1, 0.001  # Of the mean profile value. Higher ones buy more safety.
_MOST_LOSS_PERCENT = 0.4  # With no stated price to go by, no more of the value is given up.
# The typical price is that of a miss, of so many steps of delay, or of a share of the mean value.
_STEPS_LIKE_A_MISS, _VALUE_DIVISOR = 10, 100
_COOLING = CoolingCycle(moves=200, hot=0.08, cold=0.003)  # In typical prices, like the next.
_NOISE_OF_A_BLOCK = 0.1  # A lower one rejects trials sooner, and more good ones among them.


class Params(RobustParams):
    miss_price: Amount | None = Field(None, description="Of one avoidable missed window.")
    delay_price: Amount | None = Field(None, description="Of one vessel starting a step late.")
    max_loss_percent: Amount | None = Field(None, description="Of the value that vns reached.")

    def most_loss(self, value: float) -> float:
        """Return how much of a plan's value may be given up for safety."""
        percent = self.max_loss_percent
        if percent is None and self.miss_price is None and self.delay_price is None:
            percent = _MOST_LOSS_PERCENT
        return math.inf if percent is None else percent / 100 * abs(value)


class RobustBerthSearch(RobustSearch):
    moves_per_iteration = 0.25

    def __init__(
        self, instance: TbapInstance, plan: TbapPlan, sampler: Sampler, params: Params, seed: int
    ) -> None:
        super().__init__()
        vessels, berths, steps = len(instance.vessels), len(instance.berths), instance.horizon
        self._replay = replay = BerthReplay(instance, sampler.high.max())
        self._options = _options_of(replay)
        mean_value = float(np.abs(self._options.value).mean()) or 1.0
        miss = _MISS_PRICE * mean_value if params.miss_price is None else params.miss_price
        delay = _DELAY_PRICE * mean_value if params.delay_price is None else params.delay_price
        self.message = f"a missed window was priced at {miss:.6g}, a step of delay at {delay:.6g}"
        blocks = blocks_for(params, vessels)
        self._samples = ArrivalSamples(
            arrivals=arrival_steps(sampler.stratified(blocks, seed)),
            delay_price=float(delay),
            miss_price=float(miss),
            typical_price=max(miss, _STEPS_LIKE_A_MISS * delay, mean_value / _VALUE_DIVISOR),
            block=replay.block,
            risk=np.zeros(vessels),
            trial_risk=np.zeros(vessels),
        )
        self.race = new_race(blocks, _NOISE_OF_A_BLOCK * self._samples.typical_price, seed)
        busy = np.zeros((berths, steps), np.bool_)
        self._plans = BerthPlans(
            current=replay.stays_of(plan),
            trial=replay.stays_of(plan),
            best=replay.stays_of(plan),
            occupancy=Occupancy(busy, np.zeros(steps, np.int64), np.zeros(berths)),
            loss=np.zeros(1),
            most_loss=params.most_loss(net_value_of(instance, plan)),
            removed=np.zeros(MOST_REMOVED, np.int64),
            order_key=np.zeros(vessels, np.int64),
        )
        for vessel in range(vessels):
            occupy(replay.week, self._plans.trial, self._plans.occupancy, vessel, 1)
        estimate_options(replay.week, self._options, self._samples)
        adopt_trial(replay.week, self._samples, self._plans, self.race, 0.0, math.inf)
        self._first_cost = float(self.race.best[0])

    def cycles(self) -> Iterator[CoolingCycle]:
        for number in count():
            yield _COOLING.scaled(number, len(self._samples.risk), self._samples.typical_price)

    def anneal(self, moves: int) -> None:
        week = self._replay.week
        anneal(week, self._options, self._samples, self._plans, self.race, moves)

    def plan(self) -> TbapPlan | None:
        if self.race.best[0] == self._first_cost:
            return None
        plan = self._replay.plan_of(self._plans.best)
        return plan.model_copy(update={"objective": net_value_of(self._replay.instance, plan)})


def _options_of(replay: BerthReplay) -> StayOptions:
    """List every start from a vessel's arrival to its last chance, with each profile that suits."""
    arrays, starts, profiles = replay.arrays, [], []
    for i, arrival in enumerate(arrays.arrival):
        own = np.arange(*arrays.first_profile[i : i + 2])
        steps = np.arange(arrival, replay.week.last_chance[i] + 1)[:, None]
        in_shift = steps % arrays.stride[own] == arrays.offset[own]
        step, profile = np.nonzero(
            in_shift & (steps + arrays.length[own] <= replay.instance.horizon)
        )
        starts.append(arrival + step)
        profiles.append(own[profile])
    first_option, (owner, flows) = range_starts([*map(len, starts)]), arrays.flows()
    return StayOptions(
        first_option=first_option,
        start=np.concatenate(starts),
        profile=np.concatenate(profiles),
        estimate=np.zeros(first_option[-1]),
        value=arrays.value,
        opens=arrays.opens,
        first_flow=owner.searchsorted(range(len(starts) + 1)),
        flows=flows,
        rate=arrays.rate,
    )


def _toy() -> tuple[TbapInstance, TbapPlan]:
    arrays = WeekArrays(toy_week())
    return arrays.instance, arrays.plan_of(arrays.first_come(None).stays)


SOLVER = robust_solver(vns.SOLVER, Params, RobustBerthSearch, _toy)
