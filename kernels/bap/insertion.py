"""Gives lifted vessels their stays: all in turn for the first plan, or one at a time."""

import math

from kernels.bap.candidates import find_stay
from kernels.bap.choices import choose_plainly
from kernels.bap.cranes import count_cranes, find_free_cranes, name_cranes, name_team
from kernels.bap.obstacles import slide
from kernels.bap.port import Port, latest_start_by, next_tide
from kernels.bap.trial import QuayTrial, begin, lift
from kernels.bap.working_plan import (
    QuayPlan,
    Stays,
    clash,
    find_vessels,
    hulls_collide,
    price_stay,
    set_placed,
)
from kernels.bap.workspace import BEST, InsertionSpace
from kernels.common.arrays import Ints
from kernels.common.compile import inner, kernel


@kernel
def enter_stays(port: Port, plan: QuayPlan, order: Ints, found: Ints) -> None:
    """Place each of these vessels as its row says, unless it clashes with one before it."""
    for vessel in order:
        stay, fits = plan.stays.rows[vessel], True
        for row in range(find_vessels(plan, stay.quay, stay.start, stay.end, found)):
            fits &= not clash(plan.stays, vessel, plan.stays, found[row])
        price_stay(port, plan.stays, vessel)
        set_placed(plan, vessel, fits)


@kernel
def first_come(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, order: Ints
) -> None:
    """Give each of these vessels the cheapest stay that is left, if its windows leave any."""
    for vessel in order:
        plan.stays.rows[vessel].work_steps = 0
        choose_plainly(space.choices[0], port, plan.stays, vessel)
        if find_stay(port, plan, trial, space, math.inf):
            insert(port, plan, trial, space)
        trial.marks[vessel].settled = False
    begin(trial)


@inner
def insert(port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace) -> None:
    choices, best, near = space.choices[0], space.candidates[BEST], space.near
    number, place = choices.vessel, port.places[best.place]
    vessel, stay = port.vessels[number], plan.stays.rows[number]
    stay.place, stay.quay = best.place, place.quay
    stay.left, stay.right = best.position, best.position + place.width
    stay.start, stay.work_steps, departure = best.start, 0, best.departure
    ready = departure - place.shortest
    if vessel.moves:
        _assign_cranes(port, plan.stays, space)
        ready = stay.work_start - port.setup
        departure = next_tide(port.tides, vessel, stay.work_start + stay.work_steps)
    if vessel.waiting < vessel.alongside or (vessel.waiting == vessel.alongside and vessel.moves):
        stay.start = latest_start_by(port.tides, vessel, ready)
    stay.end = departure + port.changeover
    price_stay(port, plan.stays, number)
    set_placed(plan, number, True)
    trial.marks[number].settled = True
    trial.tally[0].delta += stay.cost - vessel.least_cost
    for row in range(near.window[0].count if choices.slides else 0):
        each = near.rows[row]
        if each.firm_start < stay.end and stay.start < each.end:
            if row < best.split and each.right > stay.left:
                slide(port, plan.stays, trial, near, row, stay.left - each.right)
            elif row >= best.split and each.left < stay.right:
                slide(port, plan.stays, trial, near, row, stay.right - each.left)
    for row in range(near.window[0].count if choices.push or choices.takes_cranes else 0):
        other = near.rows[row].vessel
        if near.rows[row].yields and clash(plan.stays, number, plan.stays, other):
            trial.marks[other].lost_cranes = not hulls_collide(stay, plan.stays.rows[other])
            lift(port.vessels, plan, trial, other)


@inner
def _assign_cranes(port: Port, stays: Stays, space: InsertionSpace) -> None:
    choices, best, work = space.choices[0], space.candidates[BEST], space.work
    number, place, begins = choices.vessel, port.places[best.place], best.start + port.setup
    stay, masks, quay = stays.rows[number], stays.cranes[number], port.quays[place.quay]
    steps, side = min(choices.longest, best.departure - begins), choices.crane_side
    if side < 0:
        side = min(1.0, best.position / max(1, quay.length - place.hull))
    find_free_cranes(port, stays, space.near, work, choices, best, steps)
    anchor = int(side * (quay.end_crane - quay.first_crane - 1) + 0.5)
    if port.vessels[number].one_team:
        name_team(port.vessels[number], port.rates[number], work, steps, anchor, masks)
    else:
        count_cranes(port.vessels[number], port.rates[number], work, steps, choices.trims_early)
        name_cranes(work, steps, anchor, masks)
    idle = 0
    while not masks[idle]:
        idle += 1
    while not masks[steps - 1]:
        steps -= 1
    stay.work_start, stay.work_steps = begins + idle, steps - idle
    for step in range(steps - idle):
        masks[step] = masks[step + idle]
