"""Carries an earlier crane plan over to an instance that may have changed."""

from collections.abc import Mapping

from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.model.wording import unknown
from pipeline.problems.qcsp.instance import QcspInstance, Task
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan


def hold(instance: QcspInstance, pins: Mapping[str, CraneTask]) -> QcspInstance:
    cranes = [crane.name for crane in instance.cranes]

    def held(task: Task) -> Task:
        crane = pins[task.name].crane
        if crane not in cranes:
            raise InputError(f'cannot pin task "{task.name}": {unknown("crane", crane, cranes)}')
        if task.crane not in (None, crane):
            raise InputError(
                f'cannot pin task "{task.name}" to crane "{crane}": it must be on "{task.crane}".'
            )
        return task.model_copy(update={"crane": crane})

    tasks = tuple(held(task) if task.name in pins else task for task in instance.tasks)
    return instance.model_copy(update={"tasks": tasks})


def complete(instance: QcspInstance, plan: QcspPlan) -> QcspPlan:
    """Drop the rows of tasks that are gone, and work out bays and finishes anew."""
    rows = {row.task: row for row in plan.tasks}
    return QcspPlan(
        tasks=tuple(
            row.model_copy(update={"bay": task.bay, "finish": row.start + mode_of(task.duration)})
            for task in instance.tasks
            if (row := rows.get(task.name))
        )
    )
