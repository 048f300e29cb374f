"""Chooses the children of a turning beam that go on: the best whose cranes can be routed."""

from typing import NamedTuple

from kernels.common.arrays import Floats, Ints, Records, copy, record
from kernels.common.compile import inner, kernel
from kernels.qcsp.beam.expansion import PartialPlans
from kernels.qcsp.beam.model import BeamModel
from kernels.qcsp.beam.routes import find_routes
from kernels.qcsp.beam.visits import Routing

TALLY = record(tried=int, kept=int)


class Selection(NamedTuple):
    rows: Ints  # Of the children, the best first. Those that are kept move to the front.
    parent_starts: Floats  # For each parent, the start of each task.
    starts: Floats  # The same for each child that is kept. Its length is the most to keep.
    tally: Records


@inner
def _is_duplicate(children: PartialPlans, selection: Selection, row: int) -> bool:
    """Plans with the same tasks left fare alike, so one of them is enough."""
    for kept in selection.rows[: selection.tally[0].kept]:
        if children.hash[kept] == children.hash[row]:
            return True
    return False


@kernel
def select_routed(
    model: BeamModel,
    tasks: Records,
    routing: Routing,
    children: PartialPlans,
    selection: Selection,
    crane: int,
    budget: int,
) -> int:
    """Go on until enough are kept, all are tried or the budget is spent. Returns the effort."""
    tally, rows, effort = selection.tally[0], selection.rows, 0
    while tally.tried < len(rows) and tally.kept < len(selection.starts) and effort < budget:
        row, start = rows[tally.tried], selection.starts[tally.kept]
        tally.tried += 1
        if not _is_duplicate(children, selection, row):
            copy(selection.parent_starts[children.parent[row]], start)
            routed = find_routes(model, tasks, routing, children.crane_of[row], start, crane)
            effort += abs(routed)
            if routed > 0:
                rows[tally.kept] = row
                tally.kept += 1
    return effort
