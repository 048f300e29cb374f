"""What the plan files of both kinds of terminal share."""

from typing import Any

from pipeline.model.errors import InputError
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.plan_format import PlanFormat, StatedClock

_TIMES, _ROWS = ("start", "finish", "departure"), ("vessels", "gangs", "tasks")


class TwoLevelFormat(PlanFormat):
    def as_read(self, plan: Any, data: dict[str, Any], instance: Any, place: str) -> Plan:
        """Shift a plan's steps, since step 0 moves when the first vessel leaves the list."""
        if instance.starts_at is None:
            return plan
        clock = validated(StatedClock, data, place)
        if clock.step_hours not in (None, instance.step_hours):
            cure = f"Give {option('step_hours')} as for it."
            raise InputError(f"{place}: has steps of {clock.step_hours:g} h. {cure}")
        shift = clock.instance_step(0, instance) or 0

        def shifted(row: Any) -> Any:
            times = {key: step + shift for key, step in row if key in _TIMES and step is not None}
            lists = {key: tuple(map(shifted, rows)) for key, rows in row if key in _ROWS}
            return row.model_copy(update=times | lists)

        return shifted(plan)
