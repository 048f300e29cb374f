"""The first plan: the vessels in turn, each with the cheapest stay that is left."""

import math

from kernels.bap.candidates import Workspace, find_stay
from kernels.bap.choices import choose_plainly
from kernels.bap.insertion import insert
from kernels.bap.port import Port
from kernels.bap.trial import QuayTrial, begin
from kernels.bap.working_plan import QuayPlan
from kernels.common.arrays import Ints
from kernels.common.compile import kernel


@kernel
def first_come(port: Port, plan: QuayPlan, trial: QuayTrial, space: Workspace, order: Ints) -> None:
    """Place these vessels. One that finds no stay within its windows is left out."""
    for number in order:
        vessel = port.vessels[number]
        choose_plainly(space.choices[0], number, plan.stays.cranes.shape[1] if vessel.moves else 0)
        if find_stay(port, plan, trial, space, math.inf):
            insert(port, plan, trial, space)
        trial.marks[number].settled = False
    begin(trial)
