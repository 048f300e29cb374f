"""Turns an instance into the arrays that the kernels read."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from kernels.bap.bound import fill_least_costs
from kernels.bap.port import CLOSURE, CRANE, NEVER, OUTAGE, PLACE, QUAY, TIDE, VESSEL, Port
from kernels.common.arrays import Flags, Records
from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import moves_to_do
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.solvers.places import merged, place_rows
from pipeline.problems.bap.stay import PlannedStay, stays_by_vessel
from pipeline.toolkit.solving.contract import MovePrices

Rows = list[tuple[Any, ...]]


def port_of(instance: BapInstance) -> Port:
    vessels, places, tides, quays, cranes, closures, outages = (Rows() for _ in range(7))
    for vessel in instance.vessels:
        own_tides = merged(range(tide.start, tide.finish + 1) for tide in vessel.tides or ())
        tide_rows = _extend(tides, ((tide.start, tide.stop) for tide in own_tides))
        own_places = _extend(places, () if vessel.tides == () else place_rows(instance, vessel))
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


def _extend(table: Rows, rows: Iterable[tuple[Any, ...]]) -> tuple[int, int]:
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
        *(0, 0, 0),  # See ``charge_moves``.
    )


def charge_moves(instance: BapInstance, port: Port, prices: MovePrices) -> None:
    """The least costs stay as they are, and so remain bounds."""
    assert isinstance(prices.earlier, BapPlan)
    for stay in stays_by_vessel(instance, prices.earlier):
        vessel = port.vessels[stay.number]
        vessel["move_price"], vessel["retime_price"] = prices.place, prices.start
        vessel["planned_start"] = min(max(-1, stay.start), NEVER)
        own = port.places[vessel["first_place"] : vessel["end_place"]]
        own["planned"][places_holding(instance, own, stay)] = min(max(-1, stay.left), NEVER)


def places_holding(instance: BapInstance, places: Records, stay: PlannedStay) -> Flags:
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
    """Fewer cranes than a vessel's least do no work."""
    rates = np.zeros((len(instance.vessels), 1 + max(v.max_cranes or 0 for v in instance.vessels)))
    for row, vessel in zip(rates, instance.vessels, strict=True):
        for cranes in range(vessel.min_cranes, (vessel.max_cranes or 0) + 1):
            row[cranes] = instance.moves_a_step(vessel, cranes)
    return rates
