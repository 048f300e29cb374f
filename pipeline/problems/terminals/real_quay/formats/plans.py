"""The plan of a terminal on real quays in files: the stays, and each crane's list, with dates."""

from typing import Any

from pipeline.model.hashing import whole_numbers
from pipeline.problems.terminals.plan_format import TwoLevelFormat
from pipeline.problems.terminals.real_quay.instance import QuayTerminal
from pipeline.problems.terminals.real_quay.plan import QuayTerminalPlan, crane_lists
from pipeline.toolkit.parts.plan_format import TableRows, add_dates, with_dates_for_steps


class QuayTerminalPlanFormat(TwoLevelFormat):
    """The stays' own table is that of the berth run, which knows the times planned for."""

    def more_sheets(self, plan: QuayTerminalPlan, instance: QuayTerminal) -> dict[str, TableRows]:
        ship_bays = {(c.name, t.name): t.ship_bay for c in instance.vessels for t in c.tasks}
        rows = whole_numbers(crane_lists(instance.quays, plan.vessels, ship_bays))
        return {"crane lists": with_dates_for_steps(rows, instance)}

    def to_data(self, plan: QuayTerminalPlan, instance: QuayTerminal) -> dict[str, Any]:
        data = plan.to_data()
        rows = [row for v in data["vessels"] for row in (v, *v["gangs"], *v["tasks"])]
        return data | add_dates(rows, instance, ("start", "finish", "departure"))


FORMAT = QuayTerminalPlanFormat()
