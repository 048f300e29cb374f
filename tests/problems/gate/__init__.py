"""A small third problem, which tests copy into the package: trucks queue at a single gate.

This file is all that a problem must have. Every other file here is an optional part.
"""

from itertools import pairwise
from typing import Literal

from pipeline.model.checking import Violation, each_planned_once, verdict
from pipeline.model.fields import Name, Number, Record, VagueTime, triangle_of
from pipeline.model.fuzzy.ranking import ranking_index
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan, PlanRow
from pipeline.model.problem import Problem


class Truck(Record):
    name: Name
    duration: VagueTime


class GateInstance(Instance):
    problem: Literal["gate"] = "gate"
    trucks: tuple[Truck, ...]

    def triangles(self, scenario):
        return [scenario.fuzzify("durations", triangle_of(truck.duration)) for truck in self.trucks]

    def ranked(self, treatment):
        durations = map(ranking_index(treatment.ranking), self.triangles(treatment.scenario))
        trucks = tuple(
            truck.model_copy(update={"duration": float(duration)})
            for truck, duration in zip(self.trucks, durations, strict=True)
        )
        return self.model_copy(update={"trucks": trucks})

    def canonical_data(self):
        return sorted(truck.duration for truck in self.trucks)


class Passage(PlanRow):
    truck: Name
    start: Number


class GatePlan(Plan):
    problem: Literal["gate"] = "gate"
    trucks: tuple[Passage, ...]

    @property
    def rows(self):
        return self.trucks


def check(instance, plan):
    durations = {truck.name: truck.duration for truck in instance.trucks}
    if faults := list(each_planned_once("truck", (row.truck for row in plan.rows), durations)):
        return verdict(None, plan.objective, faults)
    overlaps = (
        Violation("overlap", f'truck "{later.truck}" finds the gate taken')
        for earlier, later in pairwise(sorted(plan.rows, key=lambda row: row.start))
        if later.start < earlier.start + durations[earlier.truck]
    )
    return verdict(sum(row.start for row in plan.rows), plan.objective, overlaps)


GATE = Problem(
    name="gate",
    package=__name__,
    title="Gate sequencing",
    objective_name="waiting",
    minimise=True,
    vague="durations",
    instance_type=GateInstance,
    plan_type=GatePlan,
    row_type=Passage,
    rows_key="trucks",
    row_key="truck",
    table="passages",
    decisions=("start",),
    solvers={"greedy": 1},
    check=check,
    infeasibility_reasons=lambda instance: [],
)
