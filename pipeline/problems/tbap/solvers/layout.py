"""Between instances and plans, and the arrays that the berth kernels work on."""

import math
from functools import cached_property
from itertools import chain

import numpy as np

from kernels.common.arrays import Floats, Ints32, Records
from kernels.tbap.first_come import close_useless_berths, first_come
from kernels.tbap.quay import Best, Quay, empty_quay
from kernels.tbap.week import AT_SEA, PROFILE, STAY, VESSEL, Week
from pipeline.model.fields import mode_of
from pipeline.model.plan import Plan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.problems.tbap.solvers.tables import firsts, flow_links, opening_times


class NoStayError(Exception):
    """Some vessel cannot be served, even with the quay to itself."""


class Layout:
    """A ranked instance as a ``Week``. A plan's objective is ``ceiling`` less its cost."""

    def __init__(self, instance: TbapInstance) -> None:
        self.instance = instance
        self._fleet = sorted(instance.vessels, key=lambda v: (mode_of(v.arrival), v.latest_start))
        self._numbers = {vessel.name: number for number, vessel in enumerate(self._fleet)}
        opens, closes = opening_times(instance, self._fleet)
        vessels = np.zeros(len(self._fleet), VESSEL)
        profiles, cranes, best_values = self._profiles(vessels, opens, closes)
        _find_rivals(vessels, profiles)

        first_link, links, kept = flow_links(instance, self._numbers)
        vessels["first_link"], vessels["end_link"] = first_link[:-1], first_link[1:]
        owners = np.repeat(np.arange(len(vessels)), np.diff(first_link))
        boxes = links["sent"] + links["received"]
        vessels["traffic"] = np.sqrt(np.bincount(owners, boxes**2, len(vessels)))

        rates = np.array(instance.housekeeping_cost, np.float64) / 2
        box_cost = np.zeros((len(closes) + 1, len(closes) + 1))
        box_cost[:-1, :-1] = rates - rates.min()
        own_rates = np.append(rates.diagonal() - rates.diagonal().min(), 0)
        unavoidable = links["sent"].sum() * rates.min() + kept.sum() * rates.diagonal().min()
        self.ceiling = math.fsum([*best_values.tolist(), -unavoidable])

        capacity, own_cost = np.array(instance.capacities(), np.int32), np.outer(kept, own_rates)
        self.week = Week(
            vessels, profiles, links, cranes, capacity, opens, closes, box_cost, own_cost
        )
        close_useless_berths(self.week, empty_quay(self.week, 0))
        if (opens == instance.horizon).all(axis=1).any():
            raise NoStayError

    @cached_property
    def most_lost(self) -> float:
        """The value lost if every vessel had its worst profile."""
        return float(self.week.profiles["loss"][self.week.vessels["end_profile"] - 1].sum())

    @cached_property
    def above_any_cost(self) -> float:
        """A power of two, so that sums of it are exact."""
        week = self.week
        housekeeping = week.links["sent"].sum() * week.box_cost.max() + week.own_cost.sum()
        return 2.0 ** math.frexp(2 * (self.most_lost + housekeeping) or 1)[1]

    def strict_quay(self) -> Quay:
        """An empty quay on which no gain in value makes up for a clash."""
        return empty_quay(self.week, self.above_any_cost)

    def first_come(self, start: Plan | None) -> Quay:
        """A strict quay that holds as much of ``start`` as can stand, and the other vessels."""
        quay = self.strict_quay()
        first_come(self.week, quay, self._wishes(start))
        return quay

    def objective(self, best: Best) -> float | None:
        clash, cost = best.score.item(0)[:2]
        return None if clash else self.ceiling - cost

    def plan(self, stays: Records) -> TbapPlan:
        """The plan, valid or not."""
        listed, berths = stays.tolist(), self.instance.berths
        rows = []
        for vessel in self.instance.vessels:
            berth, profile, start, finish = listed[self._numbers[vessel.name]]
            rows.append(
                Berthing(
                    vessel=vessel.name,
                    berth=berths[berth].name,
                    profile=int(self._listed_as[profile]),
                    start=start,
                    finish=finish,
                )
            )
        return TbapPlan(vessels=tuple(rows))

    def _profiles(
        self, vessels: Records, opens: Ints32, closes: Ints32
    ) -> tuple[Records, Ints32, Floats]:
        """Those with a legal start, their cranes, and each vessel's best value."""
        instance, fleet = self.instance, self._fleet
        listed = [profile for vessel in fleet for profile in vessel.profiles]
        counts = [len(vessel.profiles) for vessel in fleet]
        owner = np.repeat(np.arange(len(fleet)), counts)
        value = np.array([profile.value for profile in listed], np.float64)
        length = np.array([len(profile.cranes) for profile in listed])
        offset = np.array([-1 if p.shift_offset is None else p.shift_offset for p in listed])
        cranes = np.fromiter(
            chain.from_iterable([p.cranes for p in listed]), np.int32, length.sum()
        )

        arrival = np.maximum([math.ceil(mode_of(v.arrival)) for v in fleet], opens.min(axis=1))
        stride = np.where(offset < 0, 1, instance.steps_per_shift)
        first = arrival[owner] + (offset - arrival[owner]) % stride
        last = np.minimum(np.array([v.latest_start for v in fleet])[owner], closes.max() - length)
        legal = np.flatnonzero(first <= last)
        legal = legal[np.lexsort((length[legal], -value[legal], owner[legal]))]
        first_profile = firsts(np.bincount(owner[legal], minlength=len(fleet)))
        if (first_profile[1:] == first_profile[:-1]).any():
            raise NoStayError
        vessels["first_profile"], vessels["end_profile"] = first_profile[:-1], first_profile[1:]
        best_values = value[legal[first_profile[:-1]]]
        self._listed_as = (np.arange(len(listed)) - firsts(counts)[owner])[legal]

        profiles = np.zeros(len(legal), PROFILE)
        profiles["first_start"] = first[legal]
        profiles["last_start"] = (last - (last - first) % stride)[legal]
        profiles["stride"], profiles["length"] = stride[legal], length[legal]
        profiles["first_crane"] = firsts(length)[legal]
        profiles["loss"] = best_values[owner[legal]] - value[legal]
        return profiles, cranes, best_values

    def _wishes(self, start: Plan | None) -> Records:
        wishes = np.zeros(len(self._fleet), STAY)
        wishes["berth"] = wishes["profile"] = AT_SEA
        berths = {berth.name: number for number, berth in enumerate(self.instance.berths)}
        for row in start.vessels if isinstance(start, TbapPlan) else ():
            if row.vessel in self._numbers and row.berth in berths:
                vessel = self._numbers[row.vessel]
                wishes[vessel] = (berths[row.berth], *self._wished_stay(vessel, row))
        return wishes

    def _wished_stay(self, vessel: int, row: Berthing) -> tuple[int, int, int]:
        start = min(max(0, math.ceil(row.start)), self.instance.horizon)
        first, end = self.week.vessels.item(vessel)[:2]
        for profile in first + np.flatnonzero(self._listed_as[first:end] == row.profile):
            first_start, last_start, stride, length = self.week.profiles.item(profile)[:4]
            suits = row.start == start and start in range(first_start, last_start + 1, stride)
            return profile, start, start + length if suits else 0
        return AT_SEA, start, 0


def _find_rivals(vessels: Records, profiles: Records) -> None:
    owned = vessels["first_profile"]
    earliest = np.minimum.reduceat(profiles["first_start"], owned)
    latest = np.maximum.reduceat(profiles["last_start"] + profiles["length"], owned)
    vessels["earliest"], vessels["latest"] = earliest, latest
    vessels["last_start"] = np.maximum.reduceat(profiles["last_start"], owned)
    vessels["shortest"] = np.minimum.reduceat(profiles["length"], owned)
    vessels["first_rival"] = np.searchsorted(np.maximum.accumulate(latest), earliest)
    none_before = np.minimum.accumulate(earliest[::-1])[::-1]
    vessels["end_rival"] = np.searchsorted(none_before, latest, side="right")
