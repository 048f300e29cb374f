"""A week as the exact solvers model it. Like them it uses no kernel, to be a check on ``vns``."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import NamedTuple, Self, TypeVar

from pipeline.model.fields import mode_of
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.solving.exact.attempt import TooLarge
from pipeline.toolkit.solving.exact.scaling import Scaling, scaling_of

# The lengths of all legal stays together. Each step is a coefficient in either model.
_MOST_STEPS = 3_000_000

T = TypeVar("T")


class LegalStay(NamedTuple):
    profile: int
    start: int
    finish: int


Placement = tuple[int, LegalStay]  # A berth, and the stay there.


class LegalStays:
    """Lists each vessel's legal stays and berths, and the containers that vessels exchange."""

    def __init__(self, instance: TbapInstance, keep_going: Callable[[], None]) -> None:
        self.instance = instance
        self.vessels, self.berths = range(len(instance.vessels)), range(len(instance.berths))
        self.berths_for = [
            [k for k in self.berths if not v.berths or instance.berths[k].name in v.berths]
            for v in instance.vessels
        ]
        self.of: list[list[LegalStay]] = [[] for _ in self.vessels]  # Each vessel's stays.
        steps = 0
        for i, vessel in enumerate(instance.vessels):
            keep_going()
            for stay in self._in_window(vessel):
                if any(self.fits(berth, stay) for berth in self.berths_for[i]):
                    self.of[i].append(stay)
                    steps += stay.finish - stay.start
                if steps > _MOST_STEPS:
                    raise TooLarge(f"The vessels' possible stays cover over {_MOST_STEPS:,} steps.")
        number = {vessel.name: i for i, vessel in enumerate(instance.vessels)}
        self.flows: dict[tuple[int, int], float] = defaultdict(float)
        for flow in instance.flows:
            if flow.containers:
                self.flows[number[flow.source], number[flow.target]] += flow.containers

    def with_fixed(self, placements: Mapping[int, Placement]) -> Self:
        """Return a copy with no other choice left for some vessels."""
        fixed = copy(self)
        fixed.of, fixed.berths_for = list(self.of), list(self.berths_for)
        for i, (berth, stay) in placements.items():
            fixed.of[i], fixed.berths_for[i] = [stay], [berth]
        return fixed

    def with_schedule(self, stays: Sequence[LegalStay]) -> Self:
        """Return a copy with only the berths left to choose."""
        fixed = copy(self)
        fixed.of = [[stay] for stay in stays]
        return fixed

    def closes(self, berth: int) -> int:
        return min(self.instance.berths[berth].closes, self.instance.horizon)

    def fits(self, berth: int, stay: LegalStay) -> bool:
        """Tell whether the berth is open throughout the stay."""
        return self.instance.berths[berth].opens <= stay.start and stay.finish <= self.closes(berth)

    def value(self, vessel: int, profile: int) -> float:
        return self.instance.vessels[vessel].profiles[profile].value

    def by_step(self, variables: Sequence[Mapping[LegalStay, T]]) -> dict[int, list[tuple[int, T]]]:
        """List for each step the variables of the stays that cover it, and their cranes then."""
        covering: dict[int, list[tuple[int, T]]] = defaultdict(list)
        for vessel, own in zip(self.instance.vessels, variables, strict=True):
            for stay, variable in own.items():
                for step, cranes in enumerate(vessel.profiles[stay.profile].cranes, stay.start):
                    covering[step].append((cranes, variable))
        return dict(sorted(covering.items()))

    def housekeeping(self, i: int, k: int, j: int, w: int) -> float:
        """Return what the containers from vessel i at berth k to vessel j at berth w cost."""
        return self.flows.get((i, j), 0) * self.instance.housekeeping_cost[k][w] / 2

    def scaling(self, most_units: float) -> Scaling:
        """Return a unit in which all values and housekeeping costs are whole."""
        values = [[p.value for p in vessel.profiles] for vessel in self.instance.vessels]
        rates = {cost / 2 for row in self.instance.housekeeping_cost for cost in row}
        costs = (containers * rate for containers in set(self.flows.values()) for rate in rates)
        total = sum(max(map(abs, own)) for own in values) + sum(self.flows.values()) * max(rates)
        return scaling_of(chain(*values, costs), total, most_units)

    def placements(self, plan: TbapPlan) -> dict[int, Placement]:
        """Return the rows of a plan that would be legal if the vessel had the quay to itself."""
        rows = {row.vessel: row for row in plan.vessels}
        return {
            i: (k, stay)
            for i, vessel in enumerate(self.instance.vessels)
            if (row := rows.get(vessel.name))
            for k in self.berths_for[i]
            if self.instance.berths[k].name == row.berth
            for stay in self.of[i]
            if (stay.profile, stay.start) == (row.profile, row.start) and self.fits(k, stay)
        }

    def plan(self, placements: Sequence[Placement]) -> TbapPlan:
        berths, vessels = self.instance.berths, self.instance.vessels
        rows = tuple(
            Berthing(vessel=vessels[i].name, berth=berths[k].name, **stay._asdict())
            for i, (k, stay) in enumerate(placements)
        )
        values = (self.value(i, stay.profile) for i, (_, stay) in enumerate(placements))
        costs = (self.housekeeping(i, placements[i][0], j, placements[j][0]) for i, j in self.flows)
        return TbapPlan(vessels=rows, objective=math.fsum(values) - math.fsum(costs))

    def _in_window(self, vessel: Vessel) -> Iterator[LegalStay]:
        end = min(vessel.latest_start + 1, self.instance.horizon)
        for start in range(math.ceil(mode_of(vessel.arrival)), end):
            for number, profile in enumerate(vessel.profiles):
                if profile.shift_offset in (None, start % self.instance.steps_per_shift):
                    yield LegalStay(number, start, start + len(profile.cranes))
