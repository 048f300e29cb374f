"""The moves of the search. Each leaves its change in cost in the trial."""

import numpy as np

from kernels.bap.candidates import Workspace, find_stay
from kernels.bap.choices import AT_EITHER_END, choose_plainly
from kernels.bap.insertion import insert
from kernels.bap.obstacles import gather, measure_slack, slide
from kernels.bap.port import Port, clamp
from kernels.bap.trial import QuayTrial, lift
from kernels.bap.working_plan import QuayPlan, find_vessels
from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner
from kernels.common.rng import below, uniform

MOVE = record(
    threshold=np.float64,
    hope=np.float64,
    noise=np.float64,
    penalty=np.float64,
    push=np.int64,
    slides=np.bool_,
    retimes=np.bool_,
    wild=np.bool_,
    since=np.int64,
)
_MOST_LIFTED = 30


@inner
def _longest(port: Port, plan: QuayPlan, number: int) -> int:
    stay = plan.stays.rows[number]
    if not port.vessels[number].moves:
        return 0
    shortest = port.places[stay.place].shortest
    return min(plan.stays.cranes.shape[1], max(shortest, stay.work_steps) + shortest // 2 + 2)


@inner
def _choose(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: Workspace,
    move: Records,
    turn: int,
    x: Floats,
) -> None:
    number, choices, rng = trial.queue[turn], space.choices[0], space.rng
    vessel, stay = port.vessels[number], plan.stays.rows[number]
    place, departure = port.places[stay.place], stay.end - port.changeover
    choose_plainly(choices, number, _longest(port, plan, number))
    may_lift = trial.tally[0].lifted < min(x[4], len(port.vessels))
    choices.push, choices.noise = move.push if may_lift else 0, move.noise
    choices.in_place = (move.retimes and turn == 0) or trial.marks[number].lost_cranes
    if turn >= move.since and uniform(rng) < x[5]:
        choices.in_place = True
    if choices.in_place:
        choices.not_before, choices.noise = stay.start - space.typical_stay, 0.0
        choices.takes_cranes = (
            may_lift and vessel.moves > 0 and uniform(rng) < (x[6] if turn else x[7])
        )
        if turn == 0:
            choices.leave_at = (
                departure + below(rng, 4) - 2
                if choices.takes_cranes
                else departure + below(rng, 3) - 1
            )
        elif choices.takes_cranes:
            choices.leave_at = departure
    else:
        choices.not_before, choices.slides = stay.start - 16 * space.typical_stay, move.slides
        draw = uniform(rng)
        if draw < x[8]:
            choices.aim = stay.left
        elif not vessel.distance or draw < x[8] + x[9]:
            choices.aim = AT_EITHER_END
        if vessel.moves and uniform(rng) < x[10]:
            choices.extra_steps = 1 + below(rng, place.shortest // 2 + 1)
        choices.takes_cranes = may_lift and vessel.moves > 0 and uniform(rng) < x[11]
    if vessel.moves:
        choices.trims_early = uniform(rng) < x[12]
        if uniform(rng) < x[13]:
            choices.crane_side = below(rng, 2)
    if move.wild:
        if below(rng, 2):
            choices.not_before = max(vessel.arrival, stay.start - 2) + below(rng, 5)
        if below(rng, 2):
            choices.aim = place.lowest + below(rng, place.highest - place.lowest + 1)
        if vessel.moves:
            quay = port.quays[stay.quay]
            choices.longest = min(plan.stays.cranes.shape[1], choices.longest << below(rng, 8))
            choices.extra_steps = below(rng, 2) * below(rng, 3 * place.shortest)
            choices.crane_side = uniform(rng)
            if below(rng, 2):
                cranes = quay.end_crane - quay.first_crane
                choices.shunned = ((1 << (1 + below(rng, cranes))) - 1) ^ (
                    (1 << below(rng, cranes)) - 1
                )
                choices.shunned_from = below(rng, stay.work_steps + 1)
                choices.shunned_until = choices.shunned_from + 1 + below(rng, stay.work_steps + 1)


@inner
def recreate(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: Workspace, move: Records, x: Floats
) -> bool:
    """Give each queued vessel a stay. Give up as soon as the move cannot be accepted."""
    tally, turn = trial.tally[0], 0
    move.since = tally.lifted
    while turn < tally.lifted:
        vessel = port.vessels[trial.queue[turn]]
        spare = move.threshold + move.hope - tally.delta - move.penalty * tally.left_out
        _choose(port, plan, trial, space, move, turn, x)
        if find_stay(
            port,
            plan,
            trial,
            space,
            spare + vessel.least_cost - vessel.least_crane_cost + move.noise,
        ):
            insert(port, plan, trial, space)
        elif spare + vessel.least_cost >= move.penalty:
            tally.delta -= vessel.least_cost
            tally.left_out += 1
        else:
            return False
        turn += 1
    return True


@inner
def pull_forward(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: Workspace, found: Ints, x: Floats
) -> None:
    """Let vessels depart sooner where the move has freed the quay or its cranes."""
    tally, choices, row = trial.tally[0], space.choices[0], 0
    while row < tally.changed and tally.lifted < min(_MOST_LIFTED, 2 * len(port.vessels)):
        was, now = trial.before.rows[row], plan.stays.rows[trial.changed[row]]
        row += 1
        if not was.placed:
            continue
        same_place = now.left == was.left and now.quay == was.quay
        if same_place and now.end == was.end and now.start == was.start:
            continue
        for each in range(find_vessels(plan, was.quay, was.start, was.end, found)):
            number = found[each]
            vessel, stay = port.vessels[number], plan.stays.rows[number]
            if trial.marks[number].settled or tally.lifted == len(trial.queue):
                continue
            follows = (
                stay.start == was.end
                and stay.start > vessel.arrival
                and stay.left < was.right
                and was.left < stay.right
            )
            follows = follows and not (same_place and now.end >= was.end)
            slow = (
                vessel.moves > 0
                and stay.start < was.end
                and stay.end - port.changeover - vessel.arrival > port.places[stay.place].shortest
            )
            if not (follows or (slow and uniform(space.rng) < x[14])):
                continue
            choose_plainly(choices, number, _longest(port, plan, number))
            choices.in_place, choices.not_before = True, stay.start - space.typical_stay
            choices.trims_early = uniform(space.rng) < x[12]
            if find_stay(port, plan, trial, space, (stay.cost - stay.crane_cost) * (1 - 1e-9)):
                lift(port.vessels, plan, trial, number)
                insert(port, plan, trial, space)


@inner
def slide_vessel(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: Workspace, number: int
) -> None:
    """Slide a vessel along the quay with its cranes, and push its neighbours along."""
    stay, near, rng = plan.stays.rows[number], space.near, space.rng
    place, window = port.places[stay.place], near.window[0]
    window.since, window.until = (
        stay.start - 2 * space.typical_stay,
        stay.end + 2 * space.typical_stay,
    )
    gather(port, plan, trial.marks, near, stay.quay, -1, 0)
    measure_slack(plan.stays.rows, near)
    by = place.preferred - stay.left
    if not port.vessels[number].distance or not by:
        by = place.width * (2 * below(rng, 2) - 1)
    if below(rng, 2):
        by = (1 if by > 0 else -1) * int(abs(by) ** uniform(rng))
    for row in range(window.count):
        each = near.rows[row]
        if each.vessel == number:
            if below(rng, 2):
                for other in near.rows[: window.count]:
                    if other.start < each.end and each.start < other.end:
                        if other.left > each.left:
                            by = min(by, other.left - each.right) if other.left > each.right else by
                        elif other.right < each.left:
                            by = max(by, other.right - each.left)
            by = clamp(by, -each.to_left, each.to_right)
            if by:
                slide(port, plan.stays, trial, near, row, by)
