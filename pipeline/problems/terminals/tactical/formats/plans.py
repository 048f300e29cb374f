"""A terminal's plan in files: the berth plan, and each vessel's tasks, with dates."""

from typing import Any

from pipeline.model.fields import mode_of
from pipeline.model.hashing import whole_numbers
from pipeline.problems.tbap.formats.crane_text import cranes_text
from pipeline.problems.terminals.plan_format import TwoLevelFormat
from pipeline.problems.terminals.tactical.instance import Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan
from pipeline.toolkit.parts.plan_format import (
    TableRows,
    add_dates,
    waiting_columns,
    with_dates_for_steps,
)


class TerminalPlanFormat(TwoLevelFormat):
    def table_rows(self, plan: TerminalPlan, instance: Terminal) -> TableRows:
        arrivals = {call.name: mode_of(call.arrival) for call in instance.vessels}
        rows = [
            visit.model_dump(exclude={"tasks"})
            | {"cranes": cranes_text(visit.cranes, instance.step_hours)}
            | waiting_columns(arrivals.get(visit.vessel), visit.start, instance)
            for visit in plan.vessels
        ]
        return with_dates_for_steps(whole_numbers(rows), instance, ("start", "finish", "arrival"))

    def more_sheets(self, plan: TerminalPlan, instance: Terminal) -> dict[str, TableRows]:
        ship_bays = {(c.name, t.name): t.ship_bay for c in instance.vessels for t in c.tasks}
        tasks = [
            {"vessel": v.vessel, **task.model_dump()} for v in plan.vessels for task in v.tasks
        ]
        for task in tasks:
            if (number := ship_bays.get((task["vessel"], task["task"]))) is not None:
                task["bay"] = number
        return {"tasks": with_dates_for_steps(whole_numbers(tasks), instance)}

    def to_data(self, plan: TerminalPlan, instance: Terminal) -> dict[str, Any]:
        data = plan.to_data()
        rows = [row for visit in data["vessels"] for row in (visit, *visit["tasks"])]
        return data | add_dates(rows, instance)


FORMAT = TerminalPlanFormat()
