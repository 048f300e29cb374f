"""A terminal's plan in files: the berth plan, and each vessel's tasks, with dates."""

from typing import Any

from pipeline.model.hashing import whole_numbers
from pipeline.parts.plan_dates import add_dates, with_dates_for_steps
from pipeline.parts.plan_format import PlanFormat, TableRows
from pipeline.terminal.instance import Terminal
from pipeline.terminal.plan import TerminalPlan


class TerminalPlanFormat(PlanFormat):
    def table_rows(self, plan: TerminalPlan, instance: Terminal) -> TableRows:
        rows = [
            visit.model_dump(exclude={"tasks"}) | {"cranes": " ".join(map(str, visit.cranes))}
            for visit in plan.vessels
        ]
        return with_dates_for_steps(whole_numbers(rows), instance)

    def more_sheets(self, plan: TerminalPlan, instance: Terminal) -> dict[str, TableRows]:
        tasks = [
            {"vessel": v.vessel, **task.model_dump()} for v in plan.vessels for task in v.tasks
        ]
        return {"tasks": with_dates_for_steps(whole_numbers(tasks), instance)}

    def to_data(self, plan: TerminalPlan, instance: Terminal) -> dict[str, Any]:
        data = plan.to_data()
        rows = [row for visit in data["vessels"] for row in (visit, *visit["tasks"])]
        return data | add_dates(rows, instance)


FORMAT = TerminalPlanFormat()
