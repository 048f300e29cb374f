"""Chooses the vessels that a move lifts, and the order in which they get a stay again."""

from kernels.bap.choices import LOOK_BACK
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial, lift
from kernels.bap.working_plan import QuayPlan, find_vessels
from kernels.bap.workspace import InsertionSpace
from kernels.common.arrays import Records
from kernels.common.compile import inner
from kernels.common.rng import below, shuffle, uniform

_ELSEWHERE = 0.7  # The share of ruins that also make room for the first vessel at another spot.
_FIRST_GOES_FIRST = 0.3  # The share in which that vessel gets the first choice.
_BLUR = 0.4  # Added at random to distances. More lifts vessels that are less related.
_ROW_BITS, _KEY_UNIT = 20, 1024  # A sort key holds a whole distance above the bits of its vessel.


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
