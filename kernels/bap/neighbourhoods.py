"""The moves of the search: ruin lifts some vessels and recreate puts them back, or one slides."""

import numpy as np

from kernels.bap.candidates import WINDOW_MARGIN, find_stay
from kernels.bap.choices import (
    ANYWHERE,
    LOOK_BACK,
    choose_anywhere,
    choose_freely,
    choose_in_place,
    choose_plainly,
)
from kernels.bap.insertion import insert
from kernels.bap.obstacles import Obstacles, at_one_time, gather, measure_slack, slide
from kernels.bap.port import Port, clamp
from kernels.bap.trial import QuayTrial, lift
from kernels.bap.working_plan import QuayPlan, Stays, find_vessels
from kernels.bap.workspace import InsertionSpace
from kernels.common.arrays import Records, record
from kernels.common.compile import inner
from kernels.common.rng import below, shuffle, uniform

_ELSEWHERE = 0.7  # The share of ruins that also make room for the first vessel at another spot.
_FIRST_GOES_FIRST = 0.3  # The share in which that vessel gets the first choice.
_BLUR = 0.4  # Added at random to distances. More lifts vessels that are less related.
_ROW_BITS, _KEY_UNIT = 20, 1024  # A sort key holds a whole distance above the bits of its vessel.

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
def ruin(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, first: int, others: int
) -> None:
    """Lift a vessel, and others near its stay or near one that it might have instead."""
    vessel, stay, rng = port.vessels[first], plan.stays.rows[first], space.rng
    elsewhere = 0 if stay.placed else others
    if stay.placed and uniform(rng) < _ELSEWHERE:
        elsewhere = others - below(rng, others // 2 + 1)
    lift(port.vessels, plan, trial, first)
    place, nearby = port.places[stay.place], others - elsewhere
    _lift_nearest(port.vessels, plan, trial, space, place, stay.left, stay.start, nearby)
    place = port.places[vessel.first_place + below(rng, vessel.end_place - vessel.first_place)]
    left = place.lowest + below(rng, place.highest - place.lowest + 1)
    since = max(place.earliest_start, stay.start - LOOK_BACK * space.typical_stay)
    start = since + below(rng, max(0, stay.start - since) + space.typical_stay // 2 + 1)
    _lift_nearest(port.vessels, plan, trial, space, place, left, start, elsewhere)
    shuffle(rng, trial.queue[int(uniform(rng) < _FIRST_GOES_FIRST) : trial.tally[0].lifted])


@inner
def recreate(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, move: Records
) -> bool:
    """Give each lifted vessel a stay, and return False if the move is given up for its cost.

    The queue grows as vessels displace others.
    """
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
def slide_vessel(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, number: int
) -> None:
    """Slide a vessel along the quay with its times and cranes, pushing others if need be.

    It slides towards its preferred position, or its planned one, or either way.
    """
    stay, near, rng = plan.stays.rows[number], space.near, space.rng
    place, margin = port.places[stay.place], WINDOW_MARGIN * space.typical_stay
    near.window[0].since, near.window[0].until = stay.start - margin, stay.end + margin
    gather(port, plan, trial.marks, near, stay.quay, -1, 0)
    measure_slack(plan.stays.rows, near)
    by, row = place.preferred - stay.left, 0
    while near.rows[row].vessel != number:
        row += 1
    if not (by and port.vessels[number].distance):
        by = place.width * (2 * below(rng, 2) - 1)
    if port.vessels[number].move_price and 0 <= place.planned != stay.left and below(rng, 2):
        by = place.planned - stay.left
    elif below(rng, 2):
        most = 1 + (below(rng, abs(by)) >> below(rng, 6))  # Short slides find the exact metre.
        by = clamp(by, -most, most)
    if below(rng, 2):
        by = _up_to_next_neighbour(near, row, by)
    by = clamp(by, -near.rows[row].to_left, near.rows[row].to_right)
    if by:
        slide(port, plan.stays, trial, near, row, by)


@inner
def _lift_nearest(
    vessels: Records,
    plan: QuayPlan,
    trial: QuayTrial,
    space: InsertionSpace,
    place: Records,
    left: int,
    start: int,
    count: int,
) -> None:
    """Lift that many vessels around a stay at this place, position and start."""
    if not count:
        return
    keys, rng, reach = space.near.found, space.rng, 2 * space.typical_stay
    step, middle = start + below(rng, place.shortest + 1), left + place.width // 2
    found = find_vessels(plan, place.quay, step - reach, step + reach, keys)
    weight = uniform(rng)  # Of time against space, so that some moves lift a row and some a column.
    for row in range(found):
        stay = plan.stays.rows[keys[row]]
        stays = max(0, stay.start - step, step - stay.end) / space.typical_stay
        hulls = max(0, stay.left - middle, middle - stay.right) / place.width
        distance = 2 * weight * stays + (1 - weight) * hulls + _BLUR * uniform(rng)
        keys[row] |= int(_KEY_UNIT * distance) << _ROW_BITS
    for turn in range(min(count, found)):
        for row in range(turn + 1, found):
            if keys[row] < keys[turn]:
                keys[row], keys[turn] = keys[turn], keys[row]
        lift(vessels, plan, trial, keys[turn] & ((1 << _ROW_BITS) - 1))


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


@inner
def _up_to_next_neighbour(near: Obstacles, row: int, by: int) -> int:
    """Shorten a slide so that it ends at the first obstacle that the vessel does not yet touch."""
    own = near.rows[row]
    for each in range(near.window[0].count):
        other = near.rows[each]
        if at_one_time(own, other) and other.left > own.right:
            by = min(by, other.left - own.right)
        elif at_one_time(own, other) and other.right < own.left:
            by = max(by, other.right - own.left)
    return by
