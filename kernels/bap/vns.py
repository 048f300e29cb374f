"""The main loop of ``vns``: draw a threshold, make a move, and keep it or undo it."""

from typing import NamedTuple

import numpy as np

from kernels.bap.best_plan import BestQuayPlan, accept, meets_bound
from kernels.bap.neighbourhoods import recreate, ruin, slide_vessel
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial, begin, lift, undo
from kernels.bap.working_plan import QuayPlan
from kernels.bap.workspace import InsertionSpace
from kernels.common.annealing import Annealing, next_threshold
from kernels.common.arrays import Ints, Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below, uniform

_SLIDE_MOVES = 0.1  # The share of moves that only slide. They are quick, but change little.

CONTROL = record(
    move_count=np.int64,  # Made so far.
    ruin_size=np.int64,  # The k of VNS.
    free=np.float64,  # The share of moves that choose freely.
    largest_ruin=np.int64,  # This and the rest are the solver's parameters.
    pushing=np.float64,
    sliding=np.float64,
    retiming=np.float64,
    takes_cranes=np.bool_,
)


class QuaySearchState(NamedTuple):
    control: Records  # One record, like the next.
    move: Records
    annealing: Annealing


@kernel
def iterate(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: InsertionSpace,
    best: BestQuayPlan,
    state: QuaySearchState,
    focus: Ints,
    count: int,
) -> None:
    """Make that many moves, each around a vessel of the focus, or fewer if the bound is met."""
    control, move, tally, rng = state.control[0], state.move[0], trial.tally[0], space.rng
    for _ in range(count):
        if meets_bound(best.score[0]):
            return
        control.move_count += 1
        vessel = focus[below(rng, len(focus))]
        if best.score[0].left_out and below(rng, 2):
            while plan.stays.rows[vessel].placed:
                vessel = (vessel + 1) % len(port.vessels)
        threshold = next_threshold(state.annealing) + move.noise
        is_complete = make_move(port, plan, trial, space, state, vessel, threshold)
        change = tally.delta + move.penalty * tally.left_out
        if is_complete and change <= threshold:
            accept(plan.stays, trial, best)
            control.ruin_size = 0 if change < -threshold else control.ruin_size
        else:
            undo(plan, trial)
        begin(trial)


@kernel
def make_move(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: InsertionSpace,
    state: QuaySearchState,
    vessel: int,
    allowance: float,
) -> bool:
    """Change the plan around a vessel, and return False if that was given up for its cost.

    It is a kernel, so that the two searches that call it compile it once.
    """
    control, move, placed = state.control[0], state.move[0], plan.stays.rows[vessel].placed
    _draw_move(control, move, allowance, space.typical_stay, space.rng)
    if placed and uniform(space.rng) < _SLIDE_MOVES:
        slide_vessel(port, plan, trial, space, vessel)
        return True
    move.retimes &= placed and port.vessels[vessel].moves > 0
    if move.retimes:
        lift(port.vessels, plan, trial, vessel)
    else:
        ruin(port, plan, trial, space, vessel, control.ruin_size)
        control.ruin_size = (control.ruin_size + 1) % (control.largest_ruin + 1)
    return recreate(port, plan, trial, space, move)


@inner
def _draw_move(
    control: Records, move: Records, threshold: float, typical_stay: int, rng: Rng
) -> None:
    move.allowance = threshold
    move.push = 1 + below(rng, typical_stay) if uniform(rng) < control.pushing else 0
    move.slides, move.takes_cranes = uniform(rng) < control.sliding, control.takes_cranes
    move.retimes, move.is_free = uniform(rng) < control.retiming, uniform(rng) < control.free
