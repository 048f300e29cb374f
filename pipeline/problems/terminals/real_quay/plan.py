"""A plan for real quays, with the tasks of each named crane. Every time is in steps from step 0."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pipeline.model.plan import Plan
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.problems.qcsp.plan import CraneTask


class QuayVisit(Mooring):
    """Its tasks name the quay's cranes. A vessel without a work list has none."""

    tasks: tuple[CraneTask, ...] = ()


class QuayTerminalPlan(Plan):
    problem: Literal["quay-terminal"] = "quay-terminal"
    vessels: tuple[QuayVisit, ...]

    @property
    def rows(self) -> tuple[QuayVisit, ...]:
        return self.vessels

    def berth_plan(self) -> BapPlan:
        rows = (Mooring(**visit.model_dump(exclude={"tasks"})) for visit in self.vessels)
        return BapPlan(objective=self.objective, vessels=tuple(rows))


ShipBays = Mapping[tuple[str, str], int | None]  # By vessel and task, the bay as it was typed.


def crane_lists(
    quays: Sequence[Quay], visits: Sequence[QuayVisit], ship_bays: ShipBays
) -> list[dict[str, Any]]:
    """List the work by crane from left to right, then by time. A gang with no tasks is one row."""
    rows = []
    for visit in visits:
        work: list[tuple[Any, ...]] = [
            (
                row.crane,
                row.task,
                ship_bays.get((visit.vessel, row.task)) or row.bay,
                row.start,
                row.finish,
            )
            for row in visit.tasks
        ] or [(gang.crane, None, None, gang.start, gang.finish) for gang in visit.gangs]
        rows += [
            {"quay": visit.quay, "crane": crane, "vessel": visit.vessel, "task": task, "bay": bay}
            | {"start": start, "finish": finish}
            for crane, task, bay, start, finish in work
        ]
    cranes = ((quay.name, crane.name) for quay in quays for crane in quay.cranes)
    order: dict[Any, int] = {crane: number for number, crane in enumerate(cranes)}
    return sorted(
        rows, key=lambda row: (order[row["quay"], row["crane"]], row["start"], row["finish"])
    )
