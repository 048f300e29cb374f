"""An instance as arrays. Vessels are numbered by arrival, and a *stay* is one vessel's decisions.

The kernels minimise a *cost* that is never negative: the value that vessels lose against their best
profiles, plus the housekeeping above the cheapest rate. Each first_… and end_… is a range.
"""

from typing import NamedTuple

from numpy import float64, int32

from kernels.common.arrays import Floats, Ints32, Records, record
from kernels.common.compile import inner

UNASSIGNED = -1  # The berth of a vessel not yet planned. Cost tables end in zeros for it.
TOLERANCE = 1e-12  # A smaller relative gain is taken for a rounding error.

VESSEL = record(
    first_profile=int32,  # Its profiles, sorted by loss.
    end_profile=int32,
    first_flow=int32,
    end_flow=int32,
    first_concurrent=int32,  # No vessel outside this range can be in port with it.
    end_concurrent=int32,
    first_start=int32,  # These four are extremes over all its legal stays.
    last_start=int32,
    last_finish=int32,
    shortest=int32,
    flow_norm=float64,  # The Euclidean norm of the containers that it exchanges with each partner.
)
# It may start at first_start, then every stride steps. Loss is the value below the vessel's best.
PROFILE = record(
    first_start=int32, last_start=int32, stride=int32, length=int32, first_crane=int32, loss=float64
)
FLOW = record(partner=int32, sent=float64, received=float64)  # Listed at both vessels.
STAY = record(berth=int32, profile=int32, start=int32, finish=int32)


class Week(NamedTuple):
    vessels: Records
    profiles: Records
    flows: Records
    cranes: Ints32  # Of every profile, step by step.
    capacity: Ints32  # [step], in cranes.
    opens: Ints32  # [vessel, berth]; a berth that the vessel may not use opens at the horizon.
    closes: Ints32  # [berth]
    rate: Floats  # [from berth, to berth], the housekeeping of one container.
    own_cost: Floats  # [vessel, berth], the housekeeping of a vessel's flow to itself.


@inner
def is_open(week: Week, vessel: int, berth: int, start: int, finish: int) -> bool:
    """Tell whether the vessel may use the berth at that time, other vessels aside."""
    return week.opens[vessel, berth] <= start and finish <= week.closes[berth]


@inner
def cost_of(week: Week, stays: Records) -> float:
    """Work out a plan's cost from scratch."""
    cost = 0.0
    for vessel, stay in enumerate(stays):
        cost += week.profiles[stay.profile].loss + week.own_cost[vessel, stay.berth]
        for flow in week.flows[week.vessels[vessel].first_flow : week.vessels[vessel].end_flow]:
            cost += flow.sent * week.rate[stay.berth, stays[flow.partner].berth]
    return cost
