"""Turns an instance into the arrays that the kernels read, and their stays into a plan and back."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from kernels.bap.port import (
    CLOSURE,
    CRANE,
    NEVER,
    OUTAGE,
    PLACE,
    QUAY,
    TIDE,
    VESSEL,
    Port,
    fill_least_costs,
)
from kernels.bap.working_plan import Stays
from kernels.common.arrays import Flags, Records
from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, legal_places, moves_to_do, working_steps
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.stay import PlannedStay, stays_by_vessel
from pipeline.toolkit.solving.contract import MovePrices

_Rows = list[tuple[Any, ...]]

_PLAN_FIELDS = ["placed", "quay", "left", "start", "end", "work_start", "work_steps"]


def port_of(instance: BapInstance) -> Port:
    vessels, places, tides, quays, cranes, closures, outages = (_Rows() for _ in range(7))
    for vessel in instance.vessels:
        own_tides = _merged(range(tide.start, tide.finish + 1) for tide in vessel.tides or ())
        tide_rows = _extend(tides, ((tide.start, tide.stop) for tide in own_tides))
        own_places = _extend(places, () if vessel.tides == () else _place_rows(instance, vessel))
        vessels.append((*_vessel_row(instance, vessel), *tide_rows, *own_places, 0, 0))
    for quay in instance.quays:
        length = quay.length or max(right for _, right in quay.berth_spans())
        # No gang may span an outage, even one that takes no time.
        out = (
            (period.start, max(period.finish, period.start + 1), 1 << number)
            for number, crane in enumerate(quay.cranes)
            for period in crane.out
        )
        crane_rows = _extend(cranes, (crane.span for crane in quay.cranes))
        closure_rows = _extend(closures, _by_start(_closures(instance, quay)))
        quays.append((length, *crane_rows, *closure_rows, *_extend(outages, _by_start(out))))
    port = Port(
        vessels=np.array(vessels, VESSEL),
        places=np.array(places, PLACE),
        quays=np.array(quays, QUAY),
        cranes=np.array(cranes, CRANE),
        tides=np.array(tides, TIDE),
        outages=np.array(outages, OUTAGE),
        closures=np.array(closures, CLOSURE),
        rates=_rates(instance),
        setup=instance.setup,
        changeover=instance.changeover,
    )
    fill_least_costs(port)
    return port


def add_move_prices(instance: BapInstance, port: Port, move_prices: MovePrices) -> None:
    """Charge for departing from an earlier plan. The least costs stay, and so remain bounds."""
    assert isinstance(move_prices.earlier, BapPlan)
    for stay in stays_by_vessel(instance, move_prices.earlier):
        vessel = port.vessels[stay.number]
        vessel["move_price"], vessel["retime_price"] = move_prices.place, move_prices.start
        vessel["planned_start"] = min(max(-1, stay.start), NEVER)
        own = port.places[vessel["first_place"] : vessel["end_place"]]
        own["planned"][_places_holding(instance, own, stay)] = min(max(-1, stay.left), NEVER)


def plan_of(instance: BapInstance, stays: Stays) -> BapPlan:
    """Return a plan with a row for each vessel that has a stay."""
    berths = [quay.berths_by_left_end() for quay in instance.quays]
    moorings = []
    for vessel, row, masks in zip(
        instance.vessels, stays.rows[_PLAN_FIELDS].tolist(), stays.cranes, strict=True
    ):
        placed, number, left, start, end, work_start, work_steps = row
        if placed:
            quay = instance.quays[number]
            mooring = Mooring(
                vessel=vessel.name,
                quay=quay.name,
                berth=berths[number].get(left),
                position=None if quay.berths else left,
                start=start,
                departure=end - instance.changeover,
                gangs=tuple(_gangs(quay, work_start, masks[:work_steps].tolist())),
            )
            moorings.append(mooring)
    return BapPlan(vessels=tuple(moorings))


def write_stay(instance: BapInstance, port: Port, stays: Stays, stay: PlannedStay) -> bool:
    """Fill in a vessel's row from a legal stay, or return False if it cannot hold the gangs."""
    gangs = stay.gangs if port.vessels[stay.number]["moves"] else []
    # Two gangs of one crane become one here, which may not span even an outage that takes no time.
    outs = ((out.start, *times) for crane, *times in gangs for out in stay.quay.cranes[crane].out)
    if _span(gangs)[1] > stays.cranes.shape[1] or any(a <= out < b for out, a, b in outs):
        return False
    fill_stay(instance, port, stays, stay._replace(gangs=gangs))
    return True


def fill_stay(instance: BapInstance, port: Port, stays: Stays, stay: PlannedStay) -> None:
    """Fill in a vessel's row from a legal stay whose gangs fit the arrays."""
    number = stay.number
    vessel, row, (first, steps) = port.vessels[number], stays.rows[number], _span(stay.gangs)
    own = port.places[vessel["first_place"] : vessel["end_place"]]
    here = _places_holding(instance, own, stay).argmax()
    row["place"], row["quay"] = vessel["first_place"] + here, own["quay"][here]
    row["left"], row["right"] = stay.left, stay.left + own["width"][here]
    row["start"], row["end"] = stay.start, stay.departure + instance.changeover
    row["work_start"], row["work_steps"] = first, steps
    stays.cranes[number, :steps] = 0
    for crane, start, finish in stay.gangs:
        stays.cranes[number, start - first : finish - first] |= 1 << crane


def _extend(table: _Rows, rows: Iterable[tuple[Any, ...]]) -> tuple[int, int]:
    """Add rows to a table, and tell where they begin and end."""
    first = len(table)
    table.extend(rows)
    return first, len(table)


def _vessel_row(instance: BapInstance, vessel: VesselCall) -> tuple[float, ...]:
    prices, hours = instance.prices_of(vessel), instance.step_hours
    return (
        int(mode_of(vessel.arrival)),
        NEVER - 1 if vessel.latest_start is None else vessel.latest_start,
        NEVER if vessel.due is None else vessel.due,
        mode_of(vessel.moves or 0) if moves_to_do(vessel) else 0,
        vessel.min_cranes,
        vessel.max_cranes or 0,
        bool(vessel.team_rates),
        prices.waiting * hours,
        prices.alongside * hours,
        0 if vessel.due is None else prices.late * hours,
        prices.distance if vessel.preferred else 0,
        prices.crane_hour * hours,
        prices.gang,
        *(0, 0, 0),  # See ``add_move_prices``.
    )


def _places_holding(instance: BapInstance, places: Records, stay: PlannedStay) -> Flags:
    quay = [each.name for each in instance.quays].index(stay.quay.name)
    return (
        (places["quay"] == quay)
        & (places["lowest"] <= stay.left)
        & (stay.left <= places["highest"])
    )


def _closures(instance: BapInstance, quay: Quay) -> Iterable[tuple[int, ...]]:
    berths = quay.spans_by_berth()
    gap = 0 if quay.berths else instance.gap
    for closure in quay.closed:
        left, right = closure.span if closure.berth is None else berths[closure.berth]
        yield closure.start + instance.changeover, closure.finish, left + gap, right


def _by_start(periods: Iterable[tuple[int, ...]]) -> Iterable[tuple[int, ...]]:
    """Sort periods, and give each the latest finish so far as its third field."""
    end = 0
    for start, finish, *rest in sorted(periods):
        end = max(end, finish)
        yield start, finish, end, *rest


def _rates(instance: BapInstance) -> np.ndarray:
    """Return the moves in a step, by vessel and cranes. Fewer cranes than its least do none."""
    rates = np.zeros((len(instance.vessels), 1 + max(v.max_cranes or 0 for v in instance.vessels)))
    for row, vessel in zip(rates, instance.vessels, strict=True):
        for cranes in range(vessel.min_cranes, (vessel.max_cranes or 0) + 1):
            row[cranes] = instance.moves_a_step(vessel, cranes)
    return rates


def _place_rows(instance: BapInstance, vessel: VesselCall) -> list[tuple[int, ...]]:
    """Return a vessel's rows of PLACE, the most promising first, to rule out the others early."""
    return [row for _, row in sorted(_rated_rows(instance, vessel))]


def _merged(ranges: Iterable[range]) -> list[range]:
    """Return the same numbers, in rising ranges that do not touch."""
    union: list[range] = []
    for stretch in sorted(filter(None, ranges), key=lambda stretch: stretch.start):
        if union and stretch.start <= union[-1].stop:
            union[-1] = range(union[-1].start, max(stretch.stop, union[-1].stop))
        else:
            union.append(stretch)
    return union


def _rated_rows(
    instance: BapInstance, vessel: VesselCall
) -> Iterator[tuple[tuple[int, int], tuple[int, ...]]]:
    arrival, wish = int(mode_of(vessel.arrival)), vessel.preferred
    has_moves = moves_to_do(vessel) > 0
    deadline = NEVER - 1 if vessel.deadline is None else vessel.deadline
    home = next(
        (quay.origin + wish.position for quay in instance.quays if wish and quay.name == wish.quay),
        0,
    )
    for place in legal_places(instance, vessel):
        quay, berth, preferred = place.quay, place.berth, home - place.quay.origin
        earliest = max(arrival, berth.opens) if berth else arrival
        latest = deadline if not berth or berth.closes is None else min(deadline, berth.closes)
        width = place.hull + (0 if berth else instance.gap)
        for stretch in _served(place, vessel.min_cranes) if has_moves else place.positions:
            cranes = min(vessel.max_cranes or 0, len(quay.cranes))
            work = working_steps(instance, vessel, cranes) if has_moves else place.handling(vessel)
            metres = max(0, stretch[0] - preferred, preferred - stretch[-1]) if wish else 0
            row = place.number, stretch[0], stretch[-1], place.hull, width, preferred
            yield (metres, work), (*row, instance.setup + work, earliest, latest, -1)


def _served(place: Place, cranes: int) -> list[range]:
    """Return the positions that so many cranes reach."""
    reaches = [reach for reach in map(place.reached_by, place.quay.cranes) if reach]
    teams = zip(reaches, reaches[cranes - 1 :], strict=False)
    served = _merged(range(last.start, first.stop) for first, last in teams)
    return [stretch for limits in served for stretch in place.within(limits)]


def _span(gangs: list[tuple[int, int, int]]) -> tuple[int, int]:
    """Return the first step of work, and the number of steps until the last has ended."""
    first = min((start for _, start, _ in gangs), default=0)
    return first, max((finish for _, _, finish in gangs), default=0) - first


def _gangs(quay: Quay, first_step: int, masks: list[int]) -> Iterator[Gang]:
    gangs, since, before = [], {}, 0
    for step, mask in enumerate([*masks, 0], first_step):
        for crane in range((mask ^ before).bit_length()):
            if (mask & ~before) >> crane & 1:
                since[crane] = step
            elif (before & ~mask) >> crane & 1:
                gangs.append((crane, since[crane], step))
        before = mask
    for crane, start, finish in sorted(gangs):
        yield Gang(crane=quay.cranes[crane].name, start=start, finish=finish)
