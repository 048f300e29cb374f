"""The main loop of ``vns``: draw a threshold, make a move, and keep it or undo it."""

from typing import NamedTuple

from kernels.bap.best_plan import BestStays, accept
from kernels.bap.candidates import Workspace
from kernels.bap.moves import pull_forward, recreate, slide_vessel
from kernels.bap.port import Port
from kernels.bap.ruin import ruin
from kernels.bap.trial import QuayTrial, begin, lift, undo
from kernels.bap.working_plan import QuayPlan
from kernels.common.annealing import Annealing, next_threshold
from kernels.common.arrays import Floats, Ints, Records
from kernels.common.compile import kernel
from kernels.common.rng import below, uniform

MOVES_AN_ITERATION = 8


class QuaySearchState(NamedTuple):
    annealing: Annealing
    move: Records
    found: Ints
    scale: float
    x: Floats


@kernel
def iterate(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: Workspace,
    best: BestStays,
    state: QuaySearchState,
    count: int,
) -> None:
    move, tally, rng, x = state.move[0], trial.tally[0], space.rng, state.x
    for _ in range(count):
        seed = below(rng, len(port.vessels))
        if best.score[0].left_out and below(rng, 2):
            while plan.stays.rows[seed].placed:
                seed = (seed + 1) % len(port.vessels)
        vessel, stay = port.vessels[seed], plan.stays.rows[seed]
        move.threshold = next_threshold(state.annealing) + 1e-9 * state.scale
        move.hope = x[15] * state.scale
        move.noise = state.scale * (0.01 + x[16] * uniform(rng) ** 2)
        move.push = (
            1 + below(rng, int(x[17] * space.typical_stay) + 1) if uniform(rng) < x[18] else 0
        )
        move.slides, move.wild = uniform(rng) < x[19], uniform(rng) < x[20]
        draw, complete = uniform(rng), True
        if stay.placed and draw < x[21]:
            slide_vessel(port, plan, trial, space, seed)
        else:
            move.retimes = stay.placed and vessel.moves > 0 and draw < x[21] + x[22]
            if move.retimes:
                lift(port.vessels, plan, trial, seed)
            else:
                ruin(port, plan, trial, space, seed, below(rng, int(x[23])), x)
            complete = recreate(port, plan, trial, space, move, x)
            if (
                complete
                and x[24]
                and tally.delta + move.penalty * tally.left_out <= move.threshold + move.hope
            ):
                pull_forward(port, plan, trial, space, state.found, x)
        if complete and tally.delta + move.penalty * tally.left_out <= move.threshold:
            accept(plan.stays, trial, best)
        else:
            undo(plan, trial)
        begin(trial)
