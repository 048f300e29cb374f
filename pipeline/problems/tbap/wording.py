"""Steps as a planner reads them: as dates and times where the instance has those."""

from pipeline.model.limits import MAX_HORIZON
from pipeline.problems.tbap.instance import TbapInstance


def moment(instance: TbapInstance, step: float) -> str:
    time = instance.time_of(step) if abs(step) <= 2 * MAX_HORIZON else None
    return f"step {step:.10g}" if time is None else f"{time:%Y-%m-%d %H:%M}"


def period(instance: TbapInstance, first: float, end: float) -> str:
    return f"from {moment(instance, first)} until {moment(instance, end)}"
