"""The first plan: the stays of an earlier plan, and then the other vessels in turn."""

import math

from kernels.bap.candidates import find_stay
from kernels.bap.choices import choose_plainly
from kernels.bap.insertion import insert
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial, begin
from kernels.bap.working_plan import QuayPlan, clash, find_vessels, price_stay, set_placed
from kernels.bap.workspace import InsertionSpace
from kernels.common.arrays import Ints
from kernels.common.compile import kernel


@kernel
def enter_stays(port: Port, plan: QuayPlan, order: Ints, found: Ints) -> None:
    """Place each of these vessels as its row says, unless it clashes with one before it."""
    for vessel in order:
        stay, fits = plan.stays.rows[vessel], True
        for row in range(find_vessels(plan, stay.quay, stay.start, stay.end, found)):
            fits &= not clash(plan.stays, vessel, plan.stays, found[row])
        price_stay(port, plan.stays, vessel)
        set_placed(plan, vessel, fits)


@kernel
def first_come(
    port: Port, plan: QuayPlan, trial: QuayTrial, space: InsertionSpace, order: Ints
) -> None:
    """Give each of these vessels the cheapest stay that is left, if its windows leave any."""
    for vessel in order:
        plan.stays.rows[vessel].work_steps = 0
        choose_plainly(space.choices[0], port, plan.stays, vessel)
        if find_stay(port, plan, trial, space, math.inf):
            insert(port, plan, trial, space)
        trial.marks[vessel].settled = False
    begin(trial)
