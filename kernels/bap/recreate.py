"""Gives the lifted vessels their stays, as long as the move may still be accepted."""

import numpy as np

from kernels.bap.candidates import find_stay
from kernels.bap.choices import (
    ANYWHERE,
    choose_anywhere,
    choose_freely,
    choose_in_place,
    choose_plainly,
)
from kernels.bap.insertion import insert
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial
from kernels.bap.working_plan import QuayPlan, Stays
from kernels.bap.workspace import InsertionSpace
from kernels.common.arrays import Records, record
from kernels.common.compile import inner
from kernels.common.rng import below, uniform

# From so many lifted vessels on, a move lifts no more. Longer chains are seldom accepted.
_LONGEST_CHAIN = 16
# The shares of insertions that take a neighbour's cranes, if the move allows it.
_TAKES_IN_PLACE, _TAKES_ANYWHERE = 0.65, 0.2

MOVE = record(
    allowance=np.float64,  # The move is given up once it must raise the cost by more.
    penalty=np.float64,  # The cost of leaving a vessel out.
    noise=np.float64,  # This and the next two are passed on to the choices of each insertion.
    push=np.int64,
    slides=np.bool_,
    takes_cranes=np.bool_,
    retimes=np.bool_,  # Its first vessel keeps its position, and aims at another departure.
    is_free=np.bool_,  # See ``choose_freely``.
)


@inner
def recreate(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, move: Records
) -> bool:
    """Empty the queue, which grows as vessels displace others. False if the move is given up."""
    tally, turn = trial.tally[0], 0
    while turn < tally.lifted:
        vessel = port.vessels[trial.queue[turn]]
        limit = move.allowance - tally.delta - move.penalty * tally.left_out + vessel.least_cost
        _draw_choices(port, plan.stays, trial, space, move, turn)
        if find_stay(port, plan, trial, space, limit - vessel.least_crane_cost + move.noise):
            insert(port, plan, trial, space)
        elif limit >= move.penalty:
            tally.delta -= vessel.least_cost
            tally.left_out += 1
        else:
            return False
        turn += 1
    return tally.delta + move.penalty * tally.left_out <= move.allowance


@inner
def _draw_choices(
    port: Port, stays: Stays, trial: QuayTrial, space: InsertionSpace, move: Records, turn: int
) -> None:
    number, choices, rng = trial.queue[turn], space.choices[0], space.rng
    vessel, stay = port.vessels[number], stays.rows[number]
    may_lift, is_retimed = trial.tally[0].lifted < _LONGEST_CHAIN, move.retimes and turn == 0
    may_take = may_lift and move.takes_cranes and vessel.moves > 0
    choose_plainly(choices, port, stays, number)
    choices.push, choices.noise = move.push if may_lift else 0, move.noise
    if is_retimed or trial.marks[number].lost_cranes:
        choose_in_place(choices, stay, space.typical_stay, rng)
        choices.takes_cranes = may_take and uniform(rng) < _TAKES_IN_PLACE
        if is_retimed or choices.takes_cranes:
            shift = below(rng, 4) - 2 if is_retimed else 0
            choices.leave_at = stay.end - port.changeover + shift
    else:
        choose_anywhere(choices, vessel, stay, space.typical_stay, rng)
        choices.takes_cranes = may_take and uniform(rng) < _TAKES_ANYWHERE
    if move.is_free:
        choose_freely(choices, port, stays, rng)
    choices.slides = move.slides and choices.place == ANYWHERE
