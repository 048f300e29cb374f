"""Carries an earlier crane plan over to an instance that may have changed."""

from collections.abc import Mapping

from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.model.wording import unknown
from pipeline.problems.qcsp.instance import QcspInstance, Task
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.toolkit.parts.replanning import ReplanningRules


class CraneRules(ReplanningRules):
    pinned = ("crane",)

    def pin(self, instance: QcspInstance, pins: Mapping[str, CraneTask]) -> QcspInstance:
        cranes = [crane.name for crane in instance.cranes]

        def pinned(task: Task) -> Task:
            crane = pins[task.name].crane
            if crane not in cranes:
                raise InputError(
                    f'cannot pin task "{task.name}": {unknown("crane", crane, cranes)}'
                )
            if task.crane not in (None, crane):
                raise InputError(
                    f'cannot pin task "{task.name}" to crane "{crane}": '
                    f'it must be on "{task.crane}".'
                )
            return task.model_copy(update={"crane": crane})

        tasks = tuple(pinned(task) if task.name in pins else task for task in instance.tasks)
        return instance.model_copy(update={"tasks": tasks})

    def complete(self, instance: QcspInstance, plan: QcspPlan) -> QcspPlan:
        rows = {row.task: row for row in plan.tasks}
        return QcspPlan(
            tasks=tuple(
                row.model_copy(
                    update={"bay": task.bay, "finish": row.start + mode_of(task.duration)}
                )
                for task in instance.tasks
                if (row := rows.get(task.name))
            )
        )


RULES = CraneRules()
