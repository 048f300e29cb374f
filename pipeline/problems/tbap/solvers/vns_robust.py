"""Berth plans with the best value less a price on delay and on missed windows."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from pydantic import Field

from kernels.common.annealing import CoolingCycle
from kernels.common.racing import new_race
from kernels.tbap.robust.moves import Occupancy, occupy
from kernels.tbap.robust.search import (
    MOST_LIFTED,
    Plans,
    Samples,
    adopt_trial,
    anneal,
    set_promises,
)
from pipeline.model.fields import Amount
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.instance import Berth, Profile, TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.problems.tbap.replay.simulation import BerthReplay, arrival_steps
from pipeline.problems.tbap.solvers import vns
from pipeline.problems.tbap.solvers.robust_options import options_of
from pipeline.solving.robust import RobustParams, RobustSearch, blocks_for, robust_solver
from pipeline.solving.sampling import Sampler

# Prices that are not stated, as parts of the mean profile value.
_MISS_PRICE, _DELAY_PRICE = 0.1, 0.001
# With no stated price to go by, no more than this percentage of the value is given up.
_MOST_LOSS = 0.4
# Temperatures and noise are in units of Samples.typical_price.
_COOLING = CoolingCycle(moves=200, hot=0.08, cold=0.003)
_NOISE_OF_A_BLOCK = 0.1
_STEPS_LIKE_A_MISS = 10


class Params(RobustParams):
    miss_price: Amount | None = Field(None, description="Of one avoidable missed window.")
    delay_price: Amount | None = Field(None, description="Of one vessel starting a step late.")
    max_loss_percent: Amount | None = Field(None, description="Of the value that vns reached.")

    def most_loss(self, value: float) -> float:
        percent = self.max_loss_percent
        if percent is None and self.miss_price is None and self.delay_price is None:
            percent = _MOST_LOSS
        return math.inf if percent is None else percent / 100 * abs(value)


class RobustBerthSearch(RobustSearch):
    moves_per_iteration = 0.25

    def __init__(
        self, instance: TbapInstance, plan: TbapPlan, sampler: Sampler, params: Params, seed: int
    ) -> None:
        super().__init__()
        vessels, berths = len(instance.vessels), len(instance.berths)
        self._replay = replay = BerthReplay(instance, sampler.high.max())
        self._options = options_of(replay)
        mean_value = float(np.abs(self._options.value).mean()) or 1.0
        miss = _MISS_PRICE * mean_value if params.miss_price is None else params.miss_price
        delay = _DELAY_PRICE * mean_value if params.delay_price is None else params.delay_price
        self.message = f"a missed window was priced at {miss:.6g}, a step of delay at {delay:.6g}"
        blocks = blocks_for(params, vessels)
        self._samples = Samples(
            arrivals=arrival_steps(sampler.stratified(blocks, seed)),
            delay_price=float(delay),
            miss_price=float(miss),
            typical_price=max(miss, _STEPS_LIKE_A_MISS * delay, mean_value / 100),
            happened=replay.happened,
            risk=np.zeros(vessels),
            trial_risk=np.zeros(vessels),
        )
        self.race = new_race(blocks, _NOISE_OF_A_BLOCK * self._samples.typical_price, seed)
        self._plans = Plans(
            current=replay.stays_of(plan),
            trial=replay.stays_of(plan),
            best=replay.stays_of(plan),
            occupancy=Occupancy(
                busy=np.zeros((berths, instance.horizon), np.bool_),
                in_use=np.zeros(instance.horizon, np.int64),
                berth_cost=np.zeros(berths),
            ),
            loss=np.zeros(1),
            most_loss=params.most_loss(check(instance, plan).objective or 0.0),
            lifted=np.zeros(MOST_LIFTED, np.int64),
            order_key=np.zeros(vessels, np.int64),
        )
        for vessel in range(vessels):
            occupy(replay.quay, self._plans.trial, self._plans.occupancy, vessel, 1)
        set_promises(replay.quay, self._options, self._samples)
        adopt_trial(replay.quay, self._samples, self._plans, self.race, 0.0, math.inf)
        self._first_cost = float(self.race.best[0])

    def cycles(self) -> Iterator[CoolingCycle]:
        for cycle in count():
            yield _COOLING.scaled(cycle, len(self._samples.risk), self._samples.typical_price)

    def anneal(self, moves: int) -> None:
        anneal(self._replay.quay, self._options, self._samples, self._plans, self.race, moves)

    def plan(self) -> TbapPlan | None:
        if self.race.best[0] == self._first_cost:
            return None
        plan = self._replay.plan_of(self._plans.best)
        return plan.model_copy(update={"objective": check(self._replay.instance, plan).objective})


def _toy() -> tuple[TbapInstance, TbapPlan]:
    profile = Profile(cranes=(1,), value=1)
    toy = TbapInstance(
        horizon=1,
        crane_capacity=1,
        berths=(Berth(name="berth", opens=0, closes=1),),
        housekeeping_cost=((0,),),
        vessels=(Vessel(name="vessel", arrival=0, latest_start=0, profiles=(profile,)),),
    )
    plan = TbapPlan(vessels=(Berthing(vessel="vessel", berth="berth", profile=0, start=0),))
    return toy, plan


SOLVER = robust_solver(vns.SOLVER, Params, RobustBerthSearch, _toy)
