"""The paper's crane formulation (22)–(36), by Bierwirth and Meisel (2009), on HiGHS."""

import math
from functools import partial
from itertools import pairwise

from pipeline.problems.qcsp import QCSP
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.milp.constraints import CUTS, FAMILIES
from pipeline.problems.qcsp.solvers.milp.variables import END, START, Variables
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact import highs
from pipeline.toolkit.solving.exact.linear import Formulation, LinearModel, Variable

# Big-M rows lose their meaning far from the scale that tolerances are made for. So a horizon below
# 1 or beyond the first number is scaled to about 2 to the power of the second.
_LONGEST_HORIZON, _SCALED_HORIZON_BITS = 1e5, 13


def formulate(instance: QcspInstance, model: LinearModel, strengthen: bool) -> Formulation | None:
    """None if some task is out of every crane's reach."""
    given = Workload.of(instance)
    if not all(given.cranes_for):
        return None
    scaled = not 1 <= given.horizon <= _LONGEST_HORIZON
    unit = 2.0 ** (math.frexp(given.horizon)[1] - _SCALED_HORIZON_BITS) if scaled else 1.0
    work = given.with_times(lambda time: time / unit)
    variables = Variables(work, model)
    model.set_objective([(unit, variables.c[END])])  # (22)
    for name, family in (FAMILIES | CUTS if strengthen else FAMILIES).items():
        model.add(name, family(work, variables))

    def plan(values: list[float]) -> QcspPlan:
        crane = [
            max((values[variables.y[i, k]], k) for k in work.cranes_for[i])[1] for i in work.tasks
        ]
        start = [(values[variables.c[i]] - work.duration[i]) * unit for i in work.tasks]
        # Midpoints order any two tasks that do not overlap, also those of no duration.
        middle = [start[i] + given.duration[i] / 2 for i in work.tasks]
        return given.plan(given.timetable(crane, middle))

    scaling = given.scaling(highs.MOST_STEPS)
    return Formulation(plan, partial(_hint, given, variables), scaling.from_units(scaling.exact))


def _hint(work: Workload, variables: Variables, plan: QcspPlan) -> dict[Variable, float]:
    order, crane, start, _ = work.following(plan)
    place = {task: number for number, task in enumerate(order)}
    arcs = {
        (i, j, k)
        for k in work.cranes
        for i, j in pairwise([START, *(task for task in order if crane[task] == k), END])
    }

    def follows(i: int, j: int) -> bool:
        wait = start[j] - (start[i] + work.duration[i])
        both_instant = start[i] >= start[j] + work.duration[j]
        return wait >= 0 and (not both_instant or place[i] < place[j])

    return {
        **{column: arc in arcs for arc, column in variables.x.items()},
        **{column: crane[i] == k for (i, k), column in variables.y.items()},
        **{column: follows(i, j) for (i, j), column in variables.z.items()},
    }


SOLVER = highs.solver_for(QCSP, formulate)
