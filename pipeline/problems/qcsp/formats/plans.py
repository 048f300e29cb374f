"""A crane plan in files and on the screen: with the ship's bay numbers, and clock times."""

from typing import Any

from pipeline.model.dates import date_of
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.toolkit.parts.plan_format import PlanFormat, TableRows, add_dates


class CranePlanFormat(PlanFormat):
    def table_rows(self, plan: QcspPlan, instance: QcspInstance) -> TableRows:
        ship_bays = {t.name: t.ship_bay for t in instance.tasks if t.ship_bay is not None}
        rows = super().table_rows(plan, instance)
        for row in rows:
            row["bay"] = ship_bays.get(row["task"], row["bay"])
            if instance.starts_at is not None:
                row["from"], row["until"] = (date_of(instance, row[k]) for k in ("start", "finish"))
        return rows

    def to_data(self, plan: QcspPlan, instance: QcspInstance) -> dict[str, Any]:
        data = plan.to_data()
        return data | add_dates(data["tasks"], instance)


FORMAT = CranePlanFormat()
