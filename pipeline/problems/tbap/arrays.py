"""An instance as flat arrays, from which the searches and the replay take what they need."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from kernels.common.arrays import Ints, Records
from kernels.tbap.week import FLOW
from pipeline.model.fields import mode_of
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan


def range_starts(lengths: ArrayLike) -> Ints:
    """Return where consecutive ranges of these lengths begin, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


class InstanceArrays:
    """Holds an instance with vessels in the order given, and profiles numbered through them all."""

    def __init__(self, instance: TbapInstance, vessels: Sequence[Vessel]) -> None:
        self.instance, horizon = instance, instance.horizon
        self.vessel_number = {vessel.name: i for i, vessel in enumerate(vessels)}
        self.berth_number = {berth.name: k for k, berth in enumerate(instance.berths)}
        self.arrival = np.array([math.ceil(mode_of(vessel.arrival)) for vessel in vessels])
        self.latest_start = np.array([vessel.latest_start for vessel in vessels])
        self.first_profile = range_starts([len(vessel.profiles) for vessel in vessels])

        profiles = [profile for vessel in vessels for profile in vessel.profiles]
        self.owner = np.repeat(np.arange(len(vessels)), np.diff(self.first_profile))
        self.value = np.array([profile.value for profile in profiles], float)
        self.length = np.array([len(profile.cranes) for profile in profiles])
        self.first_crane = range_starts(self.length)
        self.cranes = np.fromiter(chain.from_iterable([p.cranes for p in profiles]), np.int32)
        # A profile may start at the steps offset, offset + stride, offset + 2 × stride, …
        offset = np.array([-1 if p.shift_offset is None else p.shift_offset for p in profiles])
        self.offset, self.stride = offset.clip(0), np.where(offset < 0, 1, instance.steps_per_shift)

        self.rate = np.array(instance.housekeeping_cost, float) / 2  # As in objective (1).
        self.closes = np.array([min(berth.closes, horizon) for berth in instance.berths])
        self.opens = np.tile([min(b.opens, horizon) for b in instance.berths], (len(vessels), 1))
        for opens, vessel in zip(self.opens, vessels, strict=True):
            if vessel.berths is not None:  # The others never open for it.
                opens[[name not in vessel.berths for name in self.berth_number]] = horizon

    def last_starts(self, closes: int) -> Ints:
        """Return each profile's last start that its window, shift and that closing time allow."""
        last = np.minimum(self.latest_start[self.owner], closes - self.length)
        return last - (last - self.offset) % self.stride

    def flows(self) -> tuple[Ints, Records]:
        """List each flow from both ends. Returns those vessels, sorted, and ``FLOW`` records."""
        number, listed, count = self.vessel_number, self.instance.flows, len(self.vessel_number)
        source = np.array([number[flow.source] for flow in listed], np.int64)
        target = np.array([number[flow.target] for flow in listed], np.int64)
        containers = np.array([flow.containers for flow in listed], float)
        both_ways = np.concatenate((source * count + target, target * count + source))
        pairs, row = np.unique(both_ways, return_inverse=True)
        flows = np.zeros(len(pairs), FLOW)
        flows["partner"] = pairs % count
        flows["sent"] = np.bincount(row[: len(listed)], containers, len(pairs))
        received = containers * (source != target)  # A flow to oneself counts once.
        flows["received"] = np.bincount(row[len(listed) :], received, len(pairs))
        return pairs // count, flows

    def plan(self, berth: Ints, profile: Ints, start: Ints) -> TbapPlan:
        """Make the plan, valid or not, that gives each vessel these."""
        listed_as, finish = profile - self.first_profile[:-1], start + self.length[profile]
        stays, rows = np.array([berth, listed_as, start, finish]).T.tolist(), []
        for vessel in self.instance.vessels:
            k, number, since, until = stays[self.vessel_number[vessel.name]]
            names = {"vessel": vessel.name, "berth": self.instance.berths[k].name}
            rows.append(Berthing(**names, profile=number, start=since, finish=until))
        return TbapPlan(vessels=tuple(rows))
