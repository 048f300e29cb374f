"""What is drawn at random before a vessel gets a stay, and the stay that is then found."""

import numpy as np

from kernels.bap.port import NEVER
from kernels.common.arrays import Records, record
from kernels.common.compile import inner

AT_PREFERRED, AT_EITHER_END = -1, -2

CHOICES = record(
    vessel=np.int64,
    in_place=np.bool_,  # It keeps its position.
    aim=np.int64,  # The position to come near in each gap, or one of the two rules above.
    not_before=np.int64,  # For its start.
    leave_at=np.int64,  # It takes no more cranes than it needs to depart then,
    extra_steps=np.int64,  # or to stay this much longer than it must.
    longest=np.int64,  # The most steps of work that are tried.
    noise=np.float64,  # The most that is added at random to a candidate's cost.
    push=np.int64,  # The steps by which it may push a vessel later.
    slides=np.bool_,  # Whether it may slide vessels along the quay.
    takes_cranes=np.bool_,  # Whether it may take cranes that its neighbours use.
    crane_side=np.float64,  # From 0 for the leftmost cranes to 1. If negative, those by its hull.
    trims_early=np.bool_,  # Whether it gives up surplus cranes early in its stay, or late.
    shunned=np.int64,  # Cranes that it does without,
    shunned_from=np.int64,  # from this step of its work
    shunned_until=np.int64,  # until this one.
)
CANDIDATE = record(
    cost=np.float64,  # With noise and the price of pushing, and without that of the cranes.
    place=np.int64,
    position=np.int64,
    split=np.int64,  # So many obstacles are on its left.
    start=np.int64,
    departure=np.int64,
    since=np.int64,  # The window in which it was found.
    until=np.int64,
)


@inner
def choose_plainly(choices: Records, vessel: int, longest: int) -> None:
    """Ask for the cheapest stay that disturbs no other vessel."""
    choices.vessel, choices.in_place, choices.aim = vessel, False, AT_PREFERRED
    choices.not_before, choices.leave_at, choices.extra_steps = 0, 0, 0
    choices.longest, choices.noise = longest, 0.0
    choices.push, choices.slides, choices.takes_cranes = 0, False, False
    choices.crane_side, choices.trims_early = -1.0, False
    choices.shunned, choices.shunned_from, choices.shunned_until = 0, 0, NEVER
