"""Chooses the vessels that a move lifts, and the order in which they get a stay again."""

from kernels.bap.candidates import Workspace
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial, lift
from kernels.bap.working_plan import QuayPlan, find_vessels
from kernels.common.arrays import Floats, Records
from kernels.common.compile import inner
from kernels.common.rng import below, uniform

_ROW_BITS = 20  # A sort key holds a distance above these bits, and a vessel in them.


@inner
def ruin(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: Workspace,
    seed: int,
    others: int,
    x: Floats,
) -> None:
    """Lift a vessel, and others near its stay or near one that it might have instead."""
    vessel, stay, rng = port.vessels[seed], plan.stays.rows[seed], space.rng
    elsewhere = 0
    if not stay.placed:
        elsewhere = others
    elif uniform(rng) < x[0]:
        elsewhere = others - below(rng, others // 2 + 1)
    lift(port.vessels, plan, trial, seed)
    for turn in range(2):
        place, left, start = port.places[stay.place], stay.left, stay.start
        if turn:
            place = port.places[
                vessel.first_place + below(rng, vessel.end_place - vessel.first_place)
            ]
            left = place.lowest + below(rng, place.highest - place.lowest + 1)
            since = max(place.earliest_start, stay.start - 16 * space.typical_stay)
            start = since + below(rng, max(0, stay.start - since) + space.typical_stay // 2 + 1)
        step = start + below(rng, place.shortest + 1)
        count = elsewhere if turn else others - elsewhere
        if count:
            _lift_nearest(port.vessels, plan, trial, space, place, left, step, count)
    _order_queue(port, plan.stays.rows, trial, space, x)


@inner
def _lift_nearest(
    vessels: Records,
    plan: QuayPlan,
    trial: QuayTrial,
    space: Workspace,
    place: Records,
    left: int,
    step: int,
    count: int,
) -> None:
    keys, rng, reach = space.near.found, space.rng, 2 * space.typical_stay
    found = find_vessels(plan, place.quay, step - reach, step + reach, keys)
    # The weight of time against space varies, so that some moves lift a row and some a column.
    weight, middle = uniform(rng), left + place.width // 2
    for row in range(found):
        stay = plan.stays.rows[keys[row]]
        steps = max(0, stay.start - step, step - stay.end) / space.typical_stay
        hulls = max(0, stay.left - middle, middle - stay.right) / place.width
        distance = 2 * weight * steps + (1 - weight) * hulls + 0.4 * uniform(rng)
        keys[row] |= int(1024 * distance) << _ROW_BITS
    for turn in range(min(count, found)):
        for row in range(turn + 1, found):
            if keys[row] < keys[turn]:
                keys[row], keys[turn] = keys[turn], keys[row]
        lift(vessels, plan, trial, keys[turn] & ((1 << _ROW_BITS) - 1))


@inner
def _order_queue(port: Port, stays: Records, trial: QuayTrial, space: Workspace, x: Floats) -> None:
    """At random, or roughly by former start, or roughly by the soonest possible departure."""
    keys, rng, count = space.near.found, space.rng, trial.tally[0].lifted
    rule = uniform(rng)
    for end in range(count):
        vessel, row = trial.queue[end], end
        key = below(rng, 16 * space.typical_stay)
        if rule < x[1]:
            key += 16 * stays[vessel].start
        elif rule < x[1] + x[2]:
            key += 16 * (port.vessels[vessel].arrival + port.places[stays[vessel].place].shortest)
        if end == 0 and uniform(rng) < x[3]:
            key = -1
        while row and keys[row - 1] > key:
            keys[row], trial.queue[row] = keys[row - 1], trial.queue[row - 1]
            row -= 1
        keys[row], trial.queue[row] = key, vessel
