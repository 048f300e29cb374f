"""Turns an instance into the kernels' arrays, and their stays into a plan and back."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.week import (
    FORBIDDEN,
    NEVER,
    OPTION,
    PERIOD,
    STAY,
    VESSEL,
    DiscreteWeek,
    least_costs,
)
from kernels.common.arrays import Floats, Ints, Records
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.numbers import exact
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance, VesselPrices
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Period, Quay, QuayBerth, Stretch

_MOST_UNITS = 1e10  # Beyond this, a rounding error could be taken for a part of the cost unit.


class _BerthFacts(NamedTuple):
    """A berth of any quay, with the depths and closures that touch it."""

    quay: str
    name: str
    position: int  # Of its left end, from the origin that all quays share.
    length: float
    depth: float
    opens: int
    closes: int
    closures: list[tuple[int, int]]  # Sorted by start, and each finish is the latest so far.


class DiscreteArrays:
    """An instance as the kernels for discrete berths take it.

    Vessels keep the instance's order. A berth where a vessel has no valid stay is forbidden.
    """

    def __init__(self, instance: BapInstance) -> None:
        self._instance, self._berths = instance, _berths_of(instance)
        prices = [instance.prices_of(vessel) for vessel in instance.vessels]
        tides = [_joined(vessel.tides or ()) for vessel in instance.vessels]
        closures = [berth.closures for berth in self._berths]
        self.week = DiscreteWeek(
            vessels=_vessels(instance, prices, tides),
            options=_options(instance, prices, self._berths),
            tides=np.array(list(chain.from_iterable(tides)), PERIOD),
            closures=np.array(list(chain.from_iterable(closures)), PERIOD),
            first_closure=np.array([0, *accumulate(map(len, closures))], np.int32),
            changeover=instance.changeover,
        )
        self.costs_alone = self.least_costs_from(np.zeros(len(prices), np.int64))
        self.week.options["duration"][np.isinf(self.costs_alone)] = FORBIDDEN
        self.cost_unit = _cost_unit(instance, prices)

    def least_costs_from(self, ready: Ints) -> Floats:
        costs = np.empty(self.week.options.shape)
        least_costs(self.week, ready, costs)
        return costs

    def starts_until(self, last_starts: Ints) -> Ints:
        """Count, by vessel and berth, the most starts that are valid up to the vessel's last."""
        options = self.week.options
        last = np.minimum(last_starts, self.week.vessels["last_start"])[:, None]
        last = np.minimum(last, options["last_departure"] - options["duration"])
        counts: Ints = np.maximum(0, last - options["first_start"] + 1)
        return np.where(options["duration"] == FORBIDDEN, 0, counts)

    def rounded_up(self, bound: float) -> float:
        """Return the least cost from the bound on that a plan can have."""
        if not (self.cost_unit and 0 < bound < _MOST_UNITS * self.cost_unit):
            return bound
        return math.ceil(bound / self.cost_unit - 1e-4) * self.cost_unit

    def plan_of(self, stays: Records) -> BapPlan:
        rows = []
        for vessel, (k, start, departure) in zip(
            self._instance.vessels, stays.tolist(), strict=True
        ):
            place = {"quay": self._berths[k].quay, "berth": self._berths[k].name}
            rows.append(Mooring(vessel=vessel.name, **place, start=start, departure=departure))
        return BapPlan(vessels=tuple(rows))

    def stays_of(self, plan: BapPlan) -> Records:
        number: dict[str | None, int] = {berth.name: k for k, berth in enumerate(self._berths)}
        stays = {row.vessel: (number[row.berth], row.start, row.departure) for row in plan.vessels}
        return np.array([stays[vessel.name] for vessel in self._instance.vessels], STAY)


def _berths_of(instance: BapInstance) -> list[_BerthFacts]:
    return [
        _berth_facts(quay, berth, *span)
        for quay in instance.quays
        for berth, span in zip(quay.berths, quay.berth_spans(), strict=True)
    ]


def _berth_facts(quay: Quay, berth: QuayBerth, left: int, right: int) -> _BerthFacts:
    def touches(stretch: Stretch) -> bool:
        return left < stretch.span[1] and stretch.span[0] < right

    depths = [berth.depth, *(stretch.depth for stretch in quay.depths if touches(stretch))]
    closed = sorted(
        (closure.start, closure.finish)
        for closure in quay.closed
        if (touches(closure) if closure.berth is None else closure.berth == berth.name)
    )
    finishes = accumulate((finish for _, finish in closed), max)
    return _BerthFacts(
        quay=quay.name,
        name=berth.name,
        position=quay.origin + left,
        length=math.inf if quay.length is None else right - left,
        depth=min((depth for depth in depths if depth is not None), default=math.inf),
        opens=berth.opens,
        closes=NEVER if berth.closes is None else berth.closes,
        closures=[(start, finish) for (start, _), finish in zip(closed, finishes, strict=True)],
    )


def _vessels(
    instance: BapInstance, prices: Sequence[VesselPrices], tides: Sequence[list[tuple[int, int]]]
) -> Records:
    rows, end, hours = [], 0, instance.step_hours
    for vessel, price, own in zip(instance.vessels, prices, tides, strict=True):
        first, end = end, end + len(own)
        rates = price.waiting * hours, price.alongside * hours, price.late * hours
        due, last_start = NEVER if vessel.due is None else vessel.due, vessel.latest_start
        times = math.ceil(mode_of(vessel.arrival)), due, _within_tides(vessel, last_start)
        rows.append((*rates, *times, first, end, bool(own) and price.waiting < price.alongside))
    return np.array(rows, VESSEL)


def _options(
    instance: BapInstance, prices: Sequence[VesselPrices], berths: Sequence[_BerthFacts]
) -> Records:
    def by_vessel(values: Iterable[float]) -> np.ndarray:
        return np.array(list(values))[:, None]

    vessels, origins = instance.vessels, {quay.name: quay.origin for quay in instance.quays}
    handling = np.ceil([_handling_times(vessel, berths) for vessel in vessels])
    usable = handling != FORBIDDEN
    usable &= by_vessel(v.length or 0 for v in vessels) <= [berth.length for berth in berths]
    usable &= by_vessel(v.draught for v in vessels) <= [berth.depth for berth in berths]
    options = np.zeros(handling.shape, OPTION)
    options["duration"] = np.where(usable, handling + instance.setup, FORBIDDEN)
    arrivals = by_vessel(math.ceil(mode_of(v.arrival)) for v in vessels)
    options["first_start"] = np.maximum(arrivals, [berth.opens for berth in berths])
    deadlines = by_vessel(_within_tides(v, v.deadline) for v in vessels)
    options["last_departure"] = np.minimum(deadlines, [berth.closes for berth in berths])
    has_closures = [bool(berth.closures) for berth in berths]
    options["interrupted"] = by_vessel(bool(v.tides) for v in vessels) | has_closures
    positions = np.array([berth.position for berth in berths], float)
    for vessel, price, row in zip(vessels, prices, options["distance_cost"], strict=True):
        if home := vessel.preferred:
            row[:] = price.distance * np.abs(positions - origins[home.quay] - home.position)
    return options


def _handling_times(vessel: VesselCall, berths: Sequence[_BerthFacts]) -> list[float]:
    if isinstance(handling := vessel.handling, dict):
        given = [handling.get(berth.name, handling.get(berth.quay)) for berth in berths]
        times = [FORBIDDEN if time is None else mode_of(time) for time in given]
    else:
        times = [mode_of(handling or 0)] * len(berths)
    if allowed := set(vessel.allowed or ()):
        for k, berth in enumerate(berths):
            if berth.name not in allowed and berth.quay not in allowed:
                times[k] = FORBIDDEN
    return times


def _within_tides(vessel: VesselCall, limit: int | None) -> int:
    """Return the limit, or the end of the vessel's last tide if that is sooner."""
    last = NEVER if vessel.tides is None else max((t.finish for t in vessel.tides), default=-1)
    return last if limit is None else min(last, limit)


def _joined(tides: Iterable[Period]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, finish in sorted((tide.start, tide.finish) for tide in tides):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], finish)
        else:
            joined.append((start, finish))
    return joined


def _cost_unit(instance: BapInstance, prices: Sequence[VesselPrices]) -> float:
    """Return the largest amount of which every plan's cost is a whole multiple."""
    hourly = {rate for p in prices for rate in (p.waiting, p.alongside, p.late)}
    amounts = [exact(rate) * exact(instance.step_hours) for rate in hourly]
    amounts += map(exact, {price.distance for price in prices})
    denominator = math.lcm(*(amount.denominator for amount in amounts))
    return float(Fraction(math.gcd(*(int(a * denominator) for a in amounts)), denominator))
