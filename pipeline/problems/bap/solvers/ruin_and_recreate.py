"""The search that serves every quay: its parameters, and its cycles of cooling."""

import math
import random
from collections.abc import Iterator
from itertools import count

import numpy as np

from kernels.bap.best_plan import make_best, meets_bound, new_best, recombine
from kernels.bap.port import Port
from kernels.bap.recreate import MOVE
from kernels.bap.vns import CONTROL, QuaySearchState, iterate
from kernels.common.annealing import CoolingCycle, CoolingSchedule, new_annealing
from pipeline.model.plan import Plan
from pipeline.problems.bap import limits
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.construction import Construction
from pipeline.problems.bap.solvers.params import Params
from pipeline.problems.bap.solvers.plan_rows import plan_of
from pipeline.solving.slices import Progress

X = dict(hot=2, cold=0.5, hope=0.3, free=0.03, grow=1.3, window=0, wshare=1, wmoves=1, wlow=0.1, knee=10, split=0.75, fpow=0, hret=0.3, hfree=1)
_MOVES_AN_ITERATION = 4
_LEAST_COOLING = 30
_TIE = 1e-4  # Of the finest price: the noise that breaks ties.


class RuinAndRecreate:
    def __init__(
        self, instance: BapInstance, seed: int, params: Params, start: Plan | None
    ) -> None:
        self._built, self._params = Construction(instance, seed), params
        self.bound, vessels = self._built.bound, len(instance.vessels)
        self._best = new_best(vessels, self._built.work_steps, self.bound)
        self._random, self._focus = random.Random(seed), np.arange(vessels)
        control, move = np.zeros(1, CONTROL), np.zeros(1, MOVE)
        for name in params.model_dump().keys() & (CONTROL.names or ()):
            control[name] = getattr(params, name)
        control["free"] = max(X["free"], 1 / vessels**1.5 * 2)
        self._finest = _finest_price(self._built.port)
        move["penalty"], move["noise"] = _penalty(self._built.port), _TIE * self._finest
        found = np.zeros(vessels + 1, np.int64)
        self._state = QuaySearchState(control, move, new_annealing(seed + 1), found)
        if self.bound < math.inf:
            self.start_from(start)

    def start_from(self, plan: Plan | None) -> None:
        self._built.build(plan)
        make_best(self._built.working, self._best)
        self._schedule = CoolingSchedule(self._cycles(plan is not None))

    def advance(self, iterations: int) -> Progress:
        if not self._is_finished():
            self._schedule.run(
                self._state.annealing, self._anneal, iterations * _MOVES_AN_ITERATION
            )
        score = self._best.score[0]
        has_plan = self.bound < math.inf and not score["best_left_out"]
        return Progress(
            iterations=math.ceil(self._state.control["moves"][0] / _MOVES_AN_ITERATION),
            evaluations=int(self._built.trial.tally["evaluations"][0]),
            objective=float(score["best_cost"]) if has_plan else None,
            finished=self._is_finished(),
        )

    def plan(self) -> BapPlan | None:
        return None if self.advance(0).objective is None else self.closest()

    def closest(self) -> BapPlan:
        """The best plan, which may lack vessels."""
        return plan_of(self._built.instance, self._best.stays)

    def _is_finished(self) -> bool:
        return self.bound == math.inf or bool(meets_bound(self._best.score[0]))

    def _anneal(self, moves: int) -> None:
        built = self._built
        iterate(
            built.port,
            built.working,
            built.trial,
            built.space,
            self._best,
            self._state,
            self._focus,
            moves,
        )

    def _cycles(self, is_replan: bool) -> Iterator[CoolingCycle]:
        everyone = np.arange(len(self._best.differs))
        if is_replan:
            yield from self._cycle(everyone, self._params.first_cycle, 0.05)
        for number in count():
            moves = self._params.first_cycle * X["grow"] ** min(number, 40)
            yield from self._cycle(everyone, moves, 1)
            size = min(len(everyone), X["window"])
            for _ in range(math.ceil(X["wshare"] * len(everyone) / size) if size else 0):
                by_start = np.argsort(self._best.stays.rows["start"], kind="stable")
                first = min(
                    len(everyone) - size, max(0, self._random.randrange(len(everyone)) - size // 2)
                )
                yield from self._cycle(
                    by_start[first : first + size],
                    min(moves, X["wmoves"]),
                    X["wlow"] ** self._random.random(),
                )

    def _cycle(self, focus: np.ndarray, moves: float, warmth: float) -> Iterator[CoolingCycle]:
        stays, least = self._best.stays.rows[focus], self._built.port.vessels["least_cost"][focus]
        excess = max(self._finest, math.fsum((stays["cost"] - least)[stays["placed"]]) / len(focus))
        hot = self._params.heat * X["hot"] * warmth * excess
        self._focus, self._state.control["hope"] = focus, X["hope"] * excess
        cold = min(hot / _LEAST_COOLING, X["cold"] * self._finest)
        knee = hot / X["knee"]
        control = self._state.control
        free = float(control["free"][0])
        control["retiming"], control["free"] = X["hret"], free * X["hfree"]
        if X["fpow"]:
            ex = np.maximum(0, stays["cost"] - least)
            near = (stays["start"][:, None] < stays["end"]) & (stays["start"] < stays["end"][:, None])
            local = (near @ ex) / np.maximum(1, near.sum(1))
            w = (ex if X["fpow"] > 0 else local) / excess
            self._focus = np.repeat(focus, 1 + (8 * w ** abs(X["fpow"])).astype(int))
        yield CoolingCycle(math.ceil(X["split"] * moves * len(focus)), hot, knee)
        control["retiming"], control["free"], self._focus = self._params.retiming, free, focus
        yield CoolingCycle(math.ceil((1 - X["split"]) * moves * len(focus)), knee, cold)
        if not self._is_finished():
            recombine(
                self._built.working,
                self._best,
                self._state.found,
                float(self._state.move["penalty"][0]),
            )


def _finest_price(port: Port) -> float:
    """The least that a typical vessel pays for a step, a gang or a tenth of its length."""
    vessels = port.vessels
    worked, hull = (
        vessels[vessels["moves"] > 0],
        port.places["hull"].sum() / max(1, len(port.places)),
    )
    prices = [vessels[name] for name in ("waiting", "alongside", "late")]
    prices += [vessels["distance"] * max(1, hull / 10), worked["crane_step"], worked["gang"]]
    return min((float(np.median(each[each > 0])) for each in prices if each.any()), default=1.0)


def _penalty(port: Port) -> float:
    """For a vessel that is left out. It is more than the others could ever save by that."""
    vessels = port.vessels
    a_step = vessels["waiting"] + vessels["alongside"] + vessels["late"] + vessels["distance"]
    a_step += (vessels["crane_step"] + vessels["gang"]) * vessels["max_cranes"]
    return 1 + limits.MAX_STEP * math.fsum(a_step)
