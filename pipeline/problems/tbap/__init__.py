"""Tactical berth allocation: which berth, start and crane profile each vessel gets."""

from pipeline.model.problem import Problem
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.infeasibility import infeasibility_reasons
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import Berthing, TbapPlan

TBAP = Problem(
    name="tbap",
    package=__name__,
    title="Tactical berth allocation",
    objective_name="net value",
    minimise=False,
    vague="arrivals",
    instance_type=TbapInstance,
    plan_type=TbapPlan,
    row_type=Berthing,
    rows_key="vessels",
    resources_key="berths",
    times={
        "vessels.arrival": "up",
        "vessels.latest_start": "down",
        "vessels.actual.start": "up",
        "vessels.actual.departure": "up",
        "berths.opens": "up",
        "berths.closes": "down",
        "horizon": "down",
    },
    row_key="vessel",
    table="berthings",
    decisions=("berth", "profile", "start"),
    solvers={"vns": 2, "vns-paper": 1, "vns-robust": 2, "greedy": 1, "milp": 1, "cpsat": 1},
    check=check,
    infeasibility_reasons=infeasibility_reasons,
)
