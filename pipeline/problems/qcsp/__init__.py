"""Quay crane scheduling: how the cranes work one vessel."""

from pipeline.model.problem import Problem
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.infeasibility import infeasibility_reasons
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan

QCSP = Problem(
    name="qcsp",
    package=__name__,
    title="Quay crane scheduling",
    objective_name="makespan",
    minimise=True,
    vague="durations",
    instance_type=QcspInstance,
    plan_type=QcspPlan,
    row_type=CraneTask,
    rows_key="tasks",
    resources_key="cranes",
    row_key="task",
    table="crane_tasks",
    decisions=("crane", "start"),
    solvers={"vns": 3, "vns-paper": 1, "vns-robust": 3, "greedy": 1, "milp": 1, "cpsat": 1},
    check=check,
    infeasibility_reasons=infeasibility_reasons,
)
