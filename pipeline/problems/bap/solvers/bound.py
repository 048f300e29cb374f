"""The lower bound of ruin and recreate, and the periods that it shows to be tight."""

import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context
from itertools import accumulate, groupby, pairwise

import numpy as np

from kernels.bap.bound import ASCENT, CHOICE, FOOTPRINT, SCAN, WORTH_LEVELS, Relaxation, ascend
from kernels.bap.port import Port
from kernels.common.arrays import Floats, Ints, Records
from pipeline.model.dates import period
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Quay

_POINTS = 128  # Shared by the continuous quays. More give a slightly better bound, but later.
_FEWEST_POINTS = 32  # Of each.
_CRANE_SCALE = 0.2
# Steps × resources, and vessels × places. A larger week keeps the bound of an empty quay.
_MOST_CELLS, _MOST_PLACES = 500_000, 2_000
_FIRST_STEP, _FIRST_SHARE, _LAST_STEP = 0.03, 0.05, 3e-4
_SPARE_STEPS = 24  # Beyond the slowest work, for a stay that waits for cheap cranes.
_MOST_DECIMALS, _DIGITS = 3, 6  # With finer prices, the bound is cut to so many digits.
_MOST_BOTTLENECKS = 3
_SMOOTHING_HOURS = 5  # A stay's charge may sit in any one of its steps.
_TIGHT_SHARE = 0.5  # A step is tight if its multipliers reach this share of the dearest step's.


class QuayBound:
    """Raises a lower bound, a little at a time. ``last_step`` is where some plan ends."""

    def __init__(self, instance: BapInstance, port: Port, last_step: int) -> None:
        self._instance, self._port, self._effort = instance, port, 0
        most = max(_FEWEST_POINTS, _POINTS // len(instance.quays))
        self._points = [_points(quay, most) for quay in instance.quays]
        # Each quay has a column for each point, and then one for its cranes.
        self._first_columns = [0, *accumulate(len(points) + 1 for points in self._points)]
        self._decimals = _decimals_of_costs(port)
        origin = int(port.vessels["arrival"].min())
        steps = last_step + int(port.places["shortest"].max()) - origin + 1
        fits = steps * self._first_columns[-1] <= _MOST_CELLS and len(port.places) <= _MOST_PLACES
        self._relaxed = self._relaxation(origin, steps) if fits else None

    @property
    def value(self) -> float:
        if self._relaxed is None:
            return 0.0
        bound = max(0.0, float(self._relaxed.ascent["bound"][0]))
        if self._decimals is None:
            return float(Context(_DIGITS, ROUND_FLOOR).create_decimal_from_float(bound))
        return math.ceil(bound * 10**self._decimals) / 10**self._decimals

    def improve(self, best_cost: float, effort: int) -> None:
        """Spend about so many operations, unless the bound has stopped rising."""
        if self._relaxed is not None and self._relaxed.ascent["step"][0] > _LAST_STEP:
            self._effort += effort
            ascend(self._port, self._relaxed, best_cost, self._effort)

    def bottlenecks(self) -> list[str]:
        """Name the few periods in which a quay's room or cranes are worth most."""
        if (relaxed := self._relaxed) is None:
            return []
        worth, by_resource, quays = relaxed.best * relaxed.capacity, {}, self._instance.quays
        window = np.ones(min(len(worth), math.ceil(_SMOOTHING_HOURS / self._instance.step_hours)))
        for quay, (first, end) in zip(quays, pairwise(self._first_columns), strict=True):
            where = f' at "{quay.name}"' * (len(quays) > 1)
            room = "berths" if quay.berths else "quay space"
            by_resource[room + where] = np.convolve(
                worth[:, first : end - 1].sum(1), window, "same"
            )
            by_resource[f"cranes{where}"] = np.convolve(worth[:, end - 1], window, "same")
        least = _TIGHT_SHARE * max(steps.max() for steps in by_resource.values())
        periods = [
            (-steps[first:end].sum(), relaxed.origin + first, relaxed.origin + end, name)
            for name, steps in by_resource.items()
            for first, end in _runs(steps, least)
        ]
        dearest = sorted(each[1:] for each in sorted(periods)[:_MOST_BOTTLENECKS])
        return [f"{name} {period(self._instance, first, end)}" for first, end, name in dearest]

    def _relaxation(self, origin: int, steps: int) -> Relaxation:
        port, columns = self._port, self._first_columns[-1]
        footprints = [
            self._footprints(port.places[row], float(vessel["distance"]))
            for vessel in port.vessels
            for row in range(vessel["first_place"], vessel["end_place"])
        ]
        ascent, choices = np.zeros(1, ASCENT), np.zeros(len(port.vessels), CHOICE)
        ascent["bound"], ascent["step"], ascent["share"] = -math.inf, _FIRST_STEP, _FIRST_SHARE
        choices["place"], choices["longest"] = -1, _longest_stays(port)
        crane_columns, scales = np.array(self._first_columns[1:]) - 1, np.ones(columns)
        scales[crane_columns] = _CRANE_SCALE
        widest = max(map(len, footprints))
        multipliers, best, use, average_use = np.zeros((4, steps, columns))
        return Relaxation(
            ascent=ascent,
            origin=origin,
            footprints=np.concatenate(footprints),
            first_footprint=np.array([0, *accumulate(map(len, footprints))]),
            crane_column=crane_columns,
            choices=choices,
            scales=scales,
            capacity=self._capacity(origin, steps),
            multipliers=multipliers,
            best=best,
            use=use,
            average_use=average_use,
            sums=np.zeros((steps + 1, columns + 1)),
            scan=np.zeros(1, SCAN),
            shortlist=np.zeros(widest, np.int64),
            offsets=np.zeros(widest),
            crane_bounds=np.zeros((steps + 1, WORTH_LEVELS)),
            cranes=np.zeros(steps),
            order=np.zeros(steps, np.int64),
            step_costs=np.zeros(steps),
            taken=np.zeros(port.rates.shape[1], np.int64),
        )

    def _footprints(self, place: Records, price: float) -> Records:
        """List each set of points that a hull can cover, with its least cost of distance."""
        quay, lowest, highest, _, width, preferred, *_ = place.tolist()
        points, column = self._points[quay], self._first_columns[quay]
        lefts = np.concatenate([[lowest], points + 1, points + 1 - width])
        lefts = np.unique(lefts[(lowest <= lefts) & (lefts <= highest)])
        nearest = np.clip(preferred, lefts, np.append(lefts[1:] - 1, highest))
        footprints = np.zeros(len(lefts), FOOTPRINT)
        footprints["first"], footprints["end"] = column + points.searchsorted(
            [lefts, lefts + width]
        )
        footprints["distance_cost"] = price * np.abs(nearest - preferred)
        return footprints

    def _capacity(self, origin: int, steps: int) -> Floats:
        """Give each point room for one hull unless it is closed, and count the cranes."""
        port, capacity = self._port, np.ones((steps, self._first_columns[-1]))

        def rows(start: int, finish: int) -> slice:
            return slice(max(0, start - origin), max(0, finish - origin))

        for number, quay in enumerate(self._instance.quays):
            points, column = self._points[number], self._first_columns[number]
            closures = slice(port.quays["first_closure"][number], port.quays["end_closure"][number])
            for start, finish, _, *span in port.closures[closures].tolist():
                first, end = column + points.searchsorted(span)
                capacity[rows(start, finish), first:end] = 0
            is_there = np.ones((steps, len(quay.cranes)))
            for crane, outs in enumerate(crane.out for crane in quay.cranes):
                for out in outs:
                    is_there[rows(out.start, out.finish), crane] = 0
            capacity[:, column + len(points)] = is_there.sum(axis=1)
        return capacity


def _points(quay: Quay, most: int) -> Ints:
    """Choose the metres at which room is charged for: one at each berth, or evenly spaced."""
    if quay.berths or not quay.length:
        return np.array(sorted(left for left, _ in quay.berth_spans()), np.int64)
    spacing = math.ceil(quay.length / most)
    return np.arange(spacing - 1, quay.length, spacing)


def _longest_stays(port: Port) -> Ints:
    vessels = port.vessels
    slowest = port.rates[np.arange(len(vessels)), vessels["min_cranes"] * (vessels["moves"] > 0)]
    work = np.ceil(vessels["moves"] / np.maximum(slowest, 1e-9)).astype(np.int64)
    return (port.setup + work + _SPARE_STEPS) * (vessels["moves"] > 0)


def _decimals_of_costs(port: Port) -> int | None:
    """Return how many decimals a plan's cost can have, so that a bound may be rounded up."""
    names = ("waiting", "alongside", "late", "distance", "crane_step", "gang")
    prices = np.concatenate([port.vessels[name] for name in names])
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(prices.round(decimals), prices, rtol=1e-13, atol=0):
            return decimals
    return None


def _runs(worth: Floats, least: float) -> Iterator[tuple[int, int]]:
    """Yield the first and the end of each run of steps that are worth that much."""
    first = 0
    for is_tight, steps in groupby(worth.tolist(), lambda each: each >= least > 0):
        end = first + len(list(steps))
        if is_tight:
            yield first, end
        first = end
