"""Plans for a real quay with the least mean cost in replays."""

import math
from collections.abc import Iterator
from itertools import count

from pydantic import Field

from kernels.bap import robust
from kernels.bap.replay.events import new_events
from kernels.bap.replay.simulation import new_block
from kernels.bap.working_plan import new_stays
from kernels.common.annealing import CoolingCycle
from kernels.common.racing import new_race
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.replay.simulation import in_steps, most_events, work_rows
from pipeline.problems.bap.solvers import vns
from pipeline.problems.bap.solvers.construction import Construction, toy_quay
from pipeline.problems.bap.solvers.given_plan import plan_cost
from pipeline.problems.bap.solvers.port_arrays import plan_of
from pipeline.toolkit.solving.contract import Request
from pipeline.toolkit.solving.robust import RobustParams, RobustSearch, blocks_for, robust_solver
from pipeline.toolkit.solving.sampling import Sampler

# Temperatures and the next two are in what a vessel costs in replays above its least cost.
_COOLING = CoolingCycle(moves=60, hot=0.2, cold=0.01)
_NOISE_OF_A_BLOCK = 0.05  # A lower one rejects trials sooner, and more good ones among them.
_ALLOWANCE = 0.4  # A higher one finds safe plans that cost more as planned, and replays more.
_SPELLS_A_VESSEL = 8  # Room for so many more than the first plan has. A trial with more is dropped.


class Params(RobustParams):
    samples: int = Field(256, ge=1, le=100_000, description="Samples that judge each plan.")


class RobustQuaySearch(RobustSearch):
    moves_per_iteration = 1

    def __init__(
        self, instance: BapInstance, plan: BapPlan, sampler: Sampler, params: Params, seed: int
    ) -> None:
        super().__init__()
        self._built = built = Construction(instance, seed)
        built.build(plan)
        port, stays, vessels = built.port, built.working.stays, len(instance.vessels)
        self._state = vns.new_state(port, vns.Params(), seed)
        self._best = new_stays(vessels, built.work_steps)
        blocks, events = blocks_for(params, 2 * vessels), most_events(stays)
        events += _SPELLS_A_VESSEL * vessels
        self._samples = robust.QuaySamples(
            times=in_steps(vessels, sampler.stratified(blocks, seed)),
            works=work_rows(instance, port),
            events=new_events(vessels, events),
            block=new_block(vessels, events),
            allowance=0.0,
        )
        first = new_race(blocks, 0, seed)
        robust.adopt(port, stays, self._samples, first, self._best, math.inf)
        self._first_cost = float(first.best[0])
        self._excess = max(vns.finest_price(port), (self._first_cost - built.bound) / vessels)
        self._samples = self._samples._replace(allowance=_ALLOWANCE * self._excess)
        margin = new_race(blocks, _NOISE_OF_A_BLOCK * self._excess, seed).rejection_margin
        self.race = first._replace(rejection_margin=margin)

    def cycles(self) -> Iterator[CoolingCycle]:
        for number in count():
            yield _COOLING.scaled(number, len(self._best.rows), self._excess)

    def anneal(self, moves: int) -> None:
        built = self._built
        arrays = built.port, built.working, built.trial, built.space
        robust.anneal(*arrays, self._state, self._samples, self.race, self._best, moves)

    def plan(self) -> BapPlan | None:
        if self.race.best[0] == self._first_cost or not self._best.rows["placed"].all():
            return None
        plan = plan_of(self._built.instance, self._best)
        return plan.model_copy(update={"objective": plan_cost(self._built.instance, plan)})


def _toy() -> tuple[BapInstance, BapPlan]:
    quay = toy_quay()
    plan = vns.solve(quay, Request(iterations=1)).plan
    assert isinstance(plan, BapPlan)
    return quay, plan


SOLVER = robust_solver(vns.SOLVER, Params, RobustQuaySearch, _toy)
