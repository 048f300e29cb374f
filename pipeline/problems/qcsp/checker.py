"""Checks a crane plan rule by rule. It shares no code with any solver."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pipeline.model.checking import Verdict, Violation, each_planned_once, verdict
from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance, Task
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan

_PAIRS_AT_ONCE = 1_000_000


class _PlannedTask(NamedTuple):
    task: Task
    row: CraneTask
    crane: int
    shifted: int
    start: float
    finish: float


def check(instance: QcspInstance, plan: QcspPlan) -> Verdict:
    tasks = {task.name: task for task in instance.tasks}
    cranes = {crane.name: k for k, crane in enumerate(instance.cranes)}
    faults = list(each_planned_once("task", (row.task for row in plan.tasks), tasks))
    jobs: dict[str, _PlannedTask] = {}
    for row in plan.tasks:
        if row.crane not in cranes:
            message = f'task "{row.task}" is on crane "{row.crane}", which is not in the instance'
            faults.append(Violation("unknown", message, (row.task,)))
        elif row.task in tasks:
            task, crane = tasks[row.task], cranes[row.crane]
            shifted = task.bay - (instance.safety_margin + 1) * crane
            finish = row.start + mode_of(task.duration)
            jobs[row.task] = _PlannedTask(task, row, crane, shifted, row.start, finish)
    last_finish = max((job.finish for job in jobs.values()), default=0.0)
    tolerance = max(1e-6, 1e-13 * last_finish)
    broken = chain(
        faults,
        (fault for job in jobs.values() for fault in _own_rules(instance, job, tolerance)),
        _listed_pairs(instance, jobs, tolerance),
        _collisions(instance, list(jobs.values()), tolerance),
    )
    return verdict(None if faults else last_finish, plan.objective, broken)


def _own_rules(instance: QcspInstance, job: _PlannedTask, tolerance: float) -> Iterator[Violation]:
    task, row, crane = job.task, job.row, instance.cranes[job.crane]

    def broken(rule: str, what: str) -> Violation:
        return Violation(rule, f'task "{task.name}" {what}', (task.name,))

    earliest = crane.ready + instance.travel_time * abs(crane.bay - task.bay)
    if job.start < earliest - tolerance:
        what = f'starts at {job.start:.10g}, before crane "{crane.name}" gets there'
        yield broken("ready", f"{what} at {earliest:.10g}")
    if row.finish is not None and abs(row.finish - job.finish) > max(1e-4, tolerance):
        yield broken("finish", f"finishes at {job.finish:.10g}, not {row.finish:.10g} as stated")
    if row.bay is not None and row.bay != task.bay:
        yield broken("bay", f"lies in bay {task.bay}, not {row.bay} as stated")
    if task.crane is not None and task.crane != crane.name:
        yield broken("pinned", f'must be on crane "{task.crane}", not "{crane.name}"')
    if instance.rail:
        first, last = instance.rail
        train = (instance.safety_margin + 1) * (len(instance.cranes) - 1)
        if not first <= job.shifted <= last - train:
            yield broken("rail", f'on crane "{crane.name}" pushes a crane off the rail')


def _listed_pairs(
    instance: QcspInstance, jobs: dict[str, _PlannedTask], tolerance: float
) -> Iterator[Violation]:
    for i, j in dict.fromkeys(instance.precedence):
        if i in jobs and j in jobs and jobs[i].finish > jobs[j].start + tolerance:
            message = (
                f'task "{j}" starts at {jobs[j].start:.10g}, '
                f'before its predecessor "{i}" finishes at {jobs[i].finish:.10g}'
            )
            yield Violation("precedence", message, (i, j))
    for i, j in dict.fromkeys(instance.non_simultaneous):
        if i in jobs and j in jobs:
            pause = max(jobs[j].start - jobs[i].finish, jobs[i].start - jobs[j].finish)
            if pause < -tolerance:
                message = f'tasks "{i}" and "{j}" overlap, but are listed as non-simultaneous'
                yield Violation("non-simultaneous", message, (i, j))


def _collisions(
    instance: QcspInstance, jobs: list[_PlannedTask], tolerance: float
) -> Iterator[Violation]:
    """Check every pair of tasks, a block of rows at a time."""
    if not jobs:
        return
    jobs = sorted(jobs, key=lambda job: job.crane)
    crane, shifted, start, finish = np.array([job[2:] for job in jobs], dtype=float).T
    block = max(1, _PAIRS_AT_ONCE // len(jobs))
    for first in range(0, len(jobs), block):
        left, right = (slice(first, first + block), None), slice(first, None)
        reach = shifted[left] - shifted[right]
        pause = np.maximum(start[right] - finish[left], start[left] - finish[right])
        conflict = (crane[left] == crane[right]) | (reach > 0)
        too_soon = pause < instance.travel_time * np.abs(reach) - tolerance
        for i, j in zip(*np.nonzero(conflict & too_soon), strict=True):
            if i < j:
                yield _collision(instance, jobs[first + i], jobs[first + j])


def _collision(instance: QcspInstance, left: _PlannedTask, right: _PlannedTask) -> Violation:
    names = (left.task.name, right.task.name)
    gap = instance.travel_time * abs(left.shifted - right.shifted)
    need = f"one must finish {f'at least {gap:.10g} ' if gap else ''}before the other starts"
    pair = f'tasks "{names[0]}" and "{names[1]}"'
    if left.crane == right.crane:
        return Violation("same-crane", f'{pair} share crane "{left.row.crane}": {need}', names)
    cranes = f'cranes "{left.row.crane}" and "{right.row.crane}"'
    return Violation("interference", f"{pair} bring {cranes} too close: {need}", names)
