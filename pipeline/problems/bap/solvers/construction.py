"""The working plan that ``greedy`` and ``vns`` both begin with."""

import math
from collections.abc import Callable

import numpy as np

from kernels.bap.insertion import enter_stays, first_come
from kernels.bap.port import Port
from kernels.bap.trial import new_trial
from kernels.bap.working_plan import new_plan
from kernels.bap.workspace import new_space
from pipeline.model.plan import Plan
from pipeline.problems.bap import limits
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.given_plan import legal_stays
from pipeline.problems.bap.solvers.port_arrays import add_move_prices, port_of, write_stay
from pipeline.toolkit.solving.contract import MovePrices, Outcome, Request
from pipeline.toolkit.solving.slices import compile_once

# From its setup to its last crane, a vessel gets so many times the slowest work, and some steps
# more. More would allow longer pauses, and take more memory.
_WORK_FACTOR, _SPARE_STEPS = 2, 48
_WARM_UP_ITERATIONS = 200  # Enough to end a cycle, which has a kernel of its own.


class Construction:
    """The arrays of one search, and the first plan in them.

    ``bound`` is infinite if some vessel has no stay even alone. Nothing can then be built.
    """

    def __init__(
        self, instance: BapInstance, seed: int, move_prices: MovePrices | None = None
    ) -> None:
        self.instance, self.port = instance, port_of(instance)
        if move_prices:
            add_move_prices(instance, self.port, move_prices)
        port, shortest = self.port, self.port.places["shortest"]
        self.bound, self.work_steps = math.fsum(port.vessels["least_cost"]), _work_steps(port)
        typical_stay = 1 + int(shortest.sum() / max(1, len(shortest))) + port.changeover
        self.working = new_plan(port, self.work_steps, typical_stay)
        self.trial = new_trial(len(port.vessels), self.work_steps)
        self.space = new_space(port, self.work_steps, typical_stay, seed)

    def build(self, start: Plan | None) -> None:
        """Keep what is valid of a given plan. The other vessels are first come, first served."""
        port, stays, vessels = self.port, self.working.stays, self.port.vessels
        stays.rows["place"] = vessels["first_place"]
        stays.rows["start"] = stays.rows["end"] = vessels["arrival"]
        given = legal_stays(self.instance, start) if isinstance(start, BapPlan) else []
        kept = [stay for stay in given if write_stay(self.instance, port, stays, stay)]
        by_start = np.array([stay.number for stay in sorted(kept, key=lambda s: s.start)], np.int64)
        by_arrival = np.argsort(vessels["arrival"], kind="stable")
        # A vessel that cannot wait, such as one alongside, must not find its place taken.
        cannot_wait = (vessels["latest_start"] <= vessels["arrival"]) & (start is not None)
        for turn in (cannot_wait, ~cannot_wait):
            enter_stays(port, self.working, by_start[turn[by_start]], self.space.near.found)
            rest = by_arrival[(turn & ~stays.rows["placed"])[by_arrival]]
            first_come(port, self.working, self.trial, self.space, rest)


def _work_steps(port: Port) -> int:
    worked = np.flatnonzero(port.vessels["moves"])
    rates = port.rates[worked, port.vessels["min_cranes"][worked]]
    slowest = math.ceil(np.max(port.vessels["moves"][worked] / rates, initial=0))
    outage = int(np.max(port.outages["finish"] - port.outages["start"], initial=0))
    return _WORK_FACTOR * slowest + min(outage, limits.MAX_STAY) + _SPARE_STEPS


def toy_quay() -> BapInstance:
    """Return two vessels that want one berth, on which to compile."""
    vessels = [{"name": name, "arrival": 0, "length": 1, "handling": 1} for name in "AB"]
    return BapInstance.model_validate({"quays": [{"name": "Q", "length": 1}], "vessels": vessels})


def warm_up(solve: Callable[[BapInstance, Request], Outcome]) -> None:
    compile_once("bap", lambda: solve(toy_quay(), Request(iterations=_WARM_UP_ITERATIONS)))
