"""The default search at a real quay.

``solve`` runs one of two searches in slices. ``RuinAndRecreate`` serves every quay, and calls the
loop in ``kernels.bap.vns``. Discrete berths with handling times get ``discrete.SequenceSearch``.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from pydantic import Field

from kernels.bap.best_plan import make_best, meets_bound, new_best, recombine
from kernels.bap.neighbourhoods import MOVE
from kernels.bap.port import Port
from kernels.bap.vns import CONTROL, QuaySearchState, iterate
from kernels.common.annealing import CoolingCycle, CoolingSchedule, new_annealing
from pipeline.model.fields import Count, Number, Record
from pipeline.model.plan import Plan
from pipeline.problems.bap import limits
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers import discrete
from pipeline.problems.bap.solvers.bound import QuayBound
from pipeline.problems.bap.solvers.construction import Construction, warm_up
from pipeline.problems.bap.solvers.port_arrays import plan_of
from pipeline.problems.bap.solvers.side_by_side import with_cranes_side_by_side
from pipeline.toolkit.solving.contract import MovePrices, Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.slices import SearchState, run_in_slices

_MOVES_AN_ITERATION = 4
# After so many moves the bound gets so much effort: about a tenth of the time, while it rises.
_MOVES_A_TURN, _BOUND_EFFORT_A_TURN = 400, 150_000
# Cycles grow, since long ones search deeper. Faster growth wastes more of a budget's last cycle.
_GROWTH, _LAST_GROWING_CYCLE = 1.3, 40
# Temperatures, times the mean excess. Between the two, the order and the places of vessels settle.
_HOT, _SETTLED = 2.0, 0.2
_HOT_SHARE = 0.75  # Of a cycle's moves. The rest cools further, and settles metres and cranes.
_COLD, _LEAST_COOLING = 0.5, 3  # Times the finest price; and a factor, should that be warmer.
# The opening cycle is short and cool, so that a small budget or a given plan gains at once.
_OPENING_SHARE, _OPENING_HEAT = 0.15, 0.05
# How much more often a vessel of mean excess is drawn than one of none, and how that grows.
_FOCUS, _FOCUS_POWER = 8, 0.7
_LEAST_FREE = 0.03  # The share of free moves. Tiny weeks get more, since only those can use them.
_TIE = 1e-4  # Of the finest price: the noise that breaks ties.


class Params(Record):
    # One set of defaults serves every quay.
    largest_ruin: Count = Field(5, le=50, description="The most vessels lifted beside the first.")
    first_cycle: Count = Field(
        100, ge=1, le=1_000_000, description="Moves a vessel in the first cycle of cooling."
    )
    heat: Number = Field(1, ge=0, le=100, description="How readily a worse plan is accepted.")
    pushing: Number = Field(
        0.8, ge=0, le=1, description="The share of moves that may push vessels later."
    )
    sliding: Number = Field(
        0.85, ge=0, le=1, description="The share that may slide vessels aside to make room."
    )
    retiming: Number = Field(
        0.3, ge=0, le=1, description="The share that give one vessel other cranes where it lies."
    )
    takes_cranes: bool = Field(True, description="Whether a vessel may take a neighbour's cranes.")
    focuses: bool = Field(True, description="Whether costly vessels are moved more often.")
    recombines: bool = Field(True, description="Whether each cycle's plan is joined with the best.")
    sequences: bool = Field(
        True, description="At discrete berths: whether to search the berths' sequences."
    )
    relaxation: bool = Field(
        True, description="Whether a relaxation gives a bound, and guides the berths' sequences."
    )


def solve(instance: BapInstance, request: Request) -> Outcome:
    search = new_search(instance, request)
    outcome = run_in_slices(search, request)
    if math.isinf(search.bound):
        return replace(outcome, infeasible=True)
    if isinstance(outcome.plan, BapPlan) and request.start is None:
        outcome = replace(outcome, plan=with_cranes_side_by_side(instance, outcome.plan))
    if isinstance(search, RuinAndRecreate):
        outcome = replace(outcome, bottlenecks=search.bottlenecks())
    return replace(outcome, bound=search.bound, closest=None if outcome.plan else search.closest())


def new_search(
    instance: BapInstance, request: Request
) -> "RuinAndRecreate | discrete.SequenceSearch":
    params = Params.model_validate(request.params)
    if params.sequences and discrete.applies_to(instance) and not request.move_prices:
        return discrete.SequenceSearch(instance, request.seed, params.relaxation, request.start)
    return RuinAndRecreate(instance, request.seed, params, request.start, request.move_prices)


class RuinAndRecreate:
    """The search that serves every quay: it lifts vessels and puts them back, in cycles of cooling.

    A vessel's *excess* is what it costs above its least cost at an empty quay.
    """

    def __init__(
        self,
        instance: BapInstance,
        seed: int,
        params: Params,
        start: Plan | None,
        move_prices: MovePrices | None = None,
    ) -> None:
        self._built, self._params = Construction(instance, seed, move_prices), params
        self.bound, vessels = self._built.bound, len(instance.vessels)
        self._best = new_best(vessels, self._built.work_steps, self.bound)
        self._focus, self._finest = np.arange(vessels), finest_price(self._built.port)
        self._state = new_state(self._built.port, params, seed)
        self._schedule = CoolingSchedule(self._cycles())
        self._is_bounded = params.relaxation and not move_prices
        self._relaxation: QuayBound | None = None
        if self.bound < math.inf:
            self._built.build(start)
            make_best(self._built.working, self._best)

    def advance(self, iterations: int) -> SearchState:
        last = self._moves_made + iterations * _MOVES_AN_ITERATION
        while (made := self._moves_made) < last and not self._is_finished():
            move_count = min(last - made, _MOVES_A_TURN - made % _MOVES_A_TURN)
            self._schedule.run(self._state.annealing, self._anneal, move_count)
            if self._moves_made % _MOVES_A_TURN == 0:
                self._raise_bound()
        score = self._best.score[0]
        has_plan = self.bound < math.inf and not score["best_left_out"]
        return SearchState(
            iterations=math.ceil(self._moves_made / _MOVES_AN_ITERATION),
            evaluations=int(self._built.trial.tally["evaluations"][0]),
            objective=float(score["best_cost"]) if has_plan else None,
            finished=self._is_finished(),
        )

    def plan(self) -> BapPlan | None:
        return None if self.advance(0).objective is None else self.closest()

    def closest(self) -> BapPlan:
        """Return the best plan, which may lack vessels."""
        return plan_of(self._built.instance, self._best.stays)

    def bottlenecks(self) -> list[str]:
        return self._relaxation.bottlenecks() if self._relaxation else []

    @property
    def _moves_made(self) -> int:
        return int(self._state.control["move_count"][0])

    def _raise_bound(self) -> None:
        """Give the relaxation its turn. It needs the cost of a whole plan to aim at."""
        score, built = self._best.score[0], self._built
        if not self._is_bounded or score["best_left_out"] or self._is_finished():
            return
        if self._relaxation is None:
            last_step = int(self._best.stays.rows["end"].max())
            self._relaxation = QuayBound(built.instance, built.port, last_step)
        self._relaxation.improve(float(score["best_cost"]), _BOUND_EFFORT_A_TURN)
        self.bound = score["bound"] = max(self.bound, self._relaxation.value)

    def _is_finished(self) -> bool:
        return self.bound == math.inf or bool(meets_bound(self._best.score[0]))

    def _anneal(self, move_count: int) -> None:
        built = self._built
        arrays = built.port, built.working, built.trial, built.space
        iterate(*arrays, self._best, self._state, self._focus, move_count)

    def _cycles(self) -> Iterator[CoolingCycle]:
        move_count, heat = self._params.first_cycle * len(self._best.differs), self._params.heat
        yield from self._cycle(_OPENING_SHARE * move_count, _OPENING_HEAT * heat)
        for number in count():
            yield from self._cycle(move_count * _GROWTH ** min(number, _LAST_GROWING_CYCLE), heat)

    def _cycle(self, move_count: float, heat: float) -> Iterator[CoolingCycle]:
        """Cool in two stages. Then both plans become the best that they can make together."""
        stays, built = self._best.stays.rows, self._built
        excesses = np.maximum(0, stays["cost"] - built.port.vessels["least_cost"])
        excesses[~stays["placed"]] = 0
        mean, everyone = max(self._finest, math.fsum(excesses) / len(stays)), np.arange(len(stays))
        hot, settled = _HOT * heat * mean, _SETTLED * heat * mean
        if self._params.focuses:
            draws = 1 + _FOCUS * (excesses / mean) ** _FOCUS_POWER
            self._focus = np.repeat(everyone, draws.astype(np.int64))
        yield CoolingCycle(math.ceil(_HOT_SHARE * move_count), hot, settled)
        self._focus, cold = everyone, min(settled / _LEAST_COOLING, _COLD * self._finest)
        yield CoolingCycle(math.ceil((1 - _HOT_SHARE) * move_count), settled, cold)
        if self._params.recombines and not self._is_finished():
            penalty = float(self._state.move["penalty"][0])
            recombine(built.working, self._best, built.space.near.found, penalty)


def new_state(port: Port, params: Params, seed: int) -> QuaySearchState:
    control, move = np.zeros(1, CONTROL), np.zeros(1, MOVE)
    for name in params.model_dump().keys() & (CONTROL.names or ()):
        control[name] = getattr(params, name)
    control["free"] = max(_LEAST_FREE, 2 / len(port.vessels) ** 1.5)
    move["penalty"], move["noise"] = _penalty_for_no_stay(port), _TIE * finest_price(port)
    return QuaySearchState(control, move, new_annealing(seed + 1))


def finest_price(port: Port) -> float:
    """Return the least that a typical vessel pays for a step, a gang or a tenth of its length.

    Temperatures and noise are multiples of it, so that no parameter has a currency.
    """
    vessels, hull = port.vessels, port.places["hull"].sum() / max(1, len(port.places))
    worked = vessels[vessels["moves"] > 0]
    prices = [vessels[name] for name in ("waiting", "alongside", "late")]
    prices += [vessels["distance"] * max(1, hull / 10), worked["crane_step"], worked["gang"]]
    return min((float(np.median(each[each > 0])) for each in prices if each.any()), default=1.0)


def _penalty_for_no_stay(port: Port) -> float:
    """Return the cost of leaving a vessel out: more than the others could ever save by that."""
    vessels = port.vessels
    a_step = vessels["waiting"] + vessels["alongside"] + vessels["late"] + vessels["distance"]
    a_step += (vessels["crane_step"] + vessels["gang"]) * vessels["max_cranes"]
    moving = math.fsum(vessels["move_price"] + vessels["retime_price"])
    return 1 + limits.MAX_STEP * math.fsum(a_step) + moving


def _warm_up() -> None:
    warm_up(solve)
    discrete.warm_up()


SOLVER = Solver(
    solve,
    Params,
    _warm_up,
    default_iterations=30_000,
    traits=SolverTraits(releases_gil=True, mends_plans=True),
)
