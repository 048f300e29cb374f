"""What ``greedy`` and ``vns`` share: a working plan, and its way from and to a plan's rows."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from kernels.bap.candidates import new_workspace
from kernels.bap.first_come import first_come
from kernels.bap.trial import new_trial
from kernels.bap.working_plan import Stays, new_plan
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.solvers.port_arrays import port_of
from pipeline.solving.contract import Outcome, Request
from pipeline.solving.slices import compile_once

# From its setup to its last crane, a vessel gets so many times the slowest work, and some steps
# more. More would allow longer pauses, and take more memory.
_WORK_FACTOR, _SPARE_STEPS = 2, 48


class QuayPlanner:
    def __init__(self, instance: BapInstance, seed: int) -> None:
        self.instance, self.port = instance, port_of(instance)
        port, vessels = self.port, self.port.vessels
        self.bound = math.fsum(vessels["least_cost"])
        rates = port.rates[
            np.arange(len(vessels)), np.minimum(vessels["min_cranes"], port.rates.shape[1] - 1)
        ]
        slowest = np.max(vessels["moves"] / np.where(rates > 0, rates, 1))
        self.work_steps = _WORK_FACTOR * math.ceil(slowest) + _SPARE_STEPS
        typical = (
            1 + int(port.places["shortest"].mean()) + port.changeover if len(port.places) else 1
        )
        self.working = new_plan(port, self.work_steps, typical)
        self.trial = new_trial(len(vessels), self.work_steps)
        self.space = new_workspace(port, self.work_steps, typical, seed)
        rows = self.working.stays.rows
        rows["place"], rows["start"], rows["end"] = (
            vessels["first_place"],
            vessels["arrival"],
            vessels["arrival"],
        )

    def place_the_rest(self) -> None:
        """First come, first served."""
        by_arrival = np.argsort(self.port.vessels["arrival"], kind="stable")
        rest = by_arrival[~self.working.stays.rows["placed"][by_arrival]]
        first_come(self.port, self.working, self.trial, self.space, rest)

    def plan_of(self, stays: Stays) -> BapPlan:
        """The rows of the vessels that have a stay."""
        moorings, berths = [], self.port.places["berth"]
        fields = ["placed", "place", "quay", "left", "start", "end", "work_start", "work_steps"]
        for vessel, row, masks in zip(
            self.instance.vessels, stays.rows[fields].tolist(), stays.cranes, strict=True
        ):
            placed, place, quay_number, left, start, end, work_start, work_steps = row
            if placed:
                quay = self.instance.quays[quay_number]
                moorings.append(
                    Mooring(
                        vessel=vessel.name,
                        quay=quay.name,
                        berth=quay.berths[berths[place]].name if quay.berths else None,
                        position=None if quay.berths else left,
                        start=start,
                        departure=end - self.instance.changeover,
                        gangs=tuple(_gangs(quay, work_start, masks[:work_steps].tolist())),
                    )
                )
        return BapPlan(vessels=tuple(moorings))


def _gangs(quay: Quay, first_step: int, masks: list[int]) -> Iterator[Gang]:
    gangs, since, before = [], {}, 0
    for step, mask in enumerate([*masks, 0], first_step):
        changed, before = mask ^ before, mask
        for crane in range(changed.bit_length()):
            if changed >> crane & mask >> crane & 1:
                since[crane] = step
            elif changed >> crane & 1:
                gangs.append((crane, since[crane], step))
    for crane, start, finish in sorted(gangs):
        yield Gang(crane=quay.cranes[crane].name, start=start, finish=finish)


def warm_up(solve: Callable[[BapInstance, Request], Outcome]) -> None:
    """Compile a solver's kernels by running it on two vessels that want one berth."""
    vessels = [{"name": name, "arrival": 0, "length": 1, "handling": 1} for name in "AB"]
    toy = BapInstance.model_validate({"quays": [{"name": "Q", "length": 1}], "vessels": vessels})
    compile_once("bap", lambda: solve(toy, Request(iterations=500)))
