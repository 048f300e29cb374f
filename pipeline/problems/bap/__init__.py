"""Berth allocation at a real quay: where and when each vessel lies, and which cranes work it."""

from pipeline.model.problem import Problem
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.infeasibility import infeasibility_reasons
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring

BAP = Problem(
    name="bap",
    package=__name__,
    title="Berth allocation at a real quay",
    objective_name="cost",
    minimise=True,
    vague="arrivals and durations",
    instance_type=BapInstance,
    plan_type=BapPlan,
    row_type=Mooring,
    rows_key="vessels",
    resources_key="quays",
    times={
        "vessels.arrival": "up",
        "vessels.due": "down",
        "vessels.latest_start": "down",
        "vessels.deadline": "down",
        "vessels.tides.start": "up",
        "vessels.tides.finish": "down",
        "vessels.actual.start": "up",
        "vessels.actual.departure": "up",
        "quays.berths.opens": "up",
        "quays.berths.closes": "down",
        "quays.closed.start": "down",
        "quays.closed.finish": "up",
        "quays.cranes.out.start": "down",
        "quays.cranes.out.finish": "up",
    },
    row_key="vessel",
    table="moorings",
    decisions=("quay", "berth", "position", "start", "departure", "gangs"),
    solvers={"vns": 3, "vns-robust": 2, "greedy": 1, "cpsat": 1},
    check=check,
    infeasibility_reasons=infeasibility_reasons,
)
