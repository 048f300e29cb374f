"""The plans of one instance as the replay kernels take them."""

import numpy as np

from kernels.bap.port import Port
from kernels.bap.replay.events import list_events, new_events
from kernels.bap.replay.simulation import WORK, QuayBlock, new_block, replay
from kernels.bap.working_plan import Stays, new_stays
from kernels.common.arrays import Floats, Records
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.port_arrays import fill_stay, port_of
from pipeline.problems.bap.stay import stays_by_vessel


class PlanReplay:
    """Replays a valid plan. ``stays`` are in the order of the instance's vessels."""

    def __init__(self, instance: BapInstance, plan: BapPlan) -> None:
        self.instance, self.stays = instance, stays_by_vessel(instance, plan)
        self._port = port_of(instance)
        longest = max((finish - s.start for s in self.stays for *_, finish in s.gangs), default=0)
        self._stays = new_stays(len(self.stays), longest)
        for stay in self.stays:
            fill_stay(instance, self._port, self._stays, stay)
        self._events = new_events(len(self.stays), most_events(self._stays))
        self._count = list_events(self._port, self._stays, self._events)
        self._works = work_rows(instance, self._port)

    def new_block(self) -> QuayBlock:
        return new_block(len(self.stays), self._count)

    def run(self, times: Floats, block: QuayBlock, manner: int) -> None:
        """Replay one block of ``times``, which come from ``in_steps``."""
        plan = self._port, self._stays, self._events, self._count
        replay(*plan, times, self._works, block, manner)


def most_events(stays: Stays) -> int:
    changes = np.diff(stays.cranes, axis=1, prepend=0) != 0
    return len(stays.rows) + int(changes.sum())


def in_steps(vessels: int, times: Floats) -> Floats:
    """Round the arrivals up to whole steps that are never below 0, as ranking does."""
    times[..., :vessels, :] = np.ceil(np.maximum(times[..., :vessels, :], 0))
    return times


def work_rows(instance: BapInstance, port: Port) -> Records:
    """Return, for each of the port's places, the row of ``BapInstance.triangles`` with its work."""
    rows, first = np.zeros(len(port.places), WORK), len(instance.vessels)
    berths = [quay.berths_by_left_end() for quay in instance.quays]
    for vessel, own in zip(instance.vessels, port.vessels, strict=True):
        rows[own["first_place"] : own["end_place"]] = first, vessel.handling is not None
        if isinstance(vessel.handling, dict):
            offset = {name: number for number, name in enumerate(vessel.handling)}
            for place in range(own["first_place"], own["end_place"]):
                quay, left = port.places[["quay", "lowest"]][place].tolist()
                berth = berths[quay].get(left)
                rows["row"][place] += offset[
                    berth if berth in offset else instance.quays[quay].name
                ]
        first += len(vessel.work_times())
    return rows
