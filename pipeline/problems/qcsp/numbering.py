"""Tasks and cranes by number, as every solver and the replay hold them. It uses no kernel."""

import heapq
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan

_Numbers = NDArray[np.int64]
# Adjacency lists ``(begin, task)``: task ``i`` is linked to ``task[begin[i]:begin[i + 1]]``.
Adjacency = tuple[_Numbers, _Numbers]


def adjacency(tasks: int, pairs: _Numbers) -> Adjacency:
    """Link the first task of each row to the second, once."""
    source, target = np.divmod(np.unique(pairs[:, 0] * tasks + pairs[:, 1]), tasks)
    return np.searchsorted(source, np.arange(tasks + 1)).astype(np.int64), target


def respecting_precedence(successors: Adjacency, priority: Sequence[Any]) -> _Numbers:
    """Sort the tasks by rising priority, but each after its predecessors."""
    begin, linked = (array.tolist() for array in successors)
    waits_for = np.bincount(successors[1], minlength=len(priority)).tolist()
    free = sorted((priority[task], task) for task, count in enumerate(waits_for) if not count)
    order = []
    while free:
        _, task = heapq.heappop(free)
        order.append(task)
        for successor in linked[begin[task] : begin[task + 1]]:
            waits_for[successor] -= 1
            if not waits_for[successor]:
                heapq.heappush(free, (priority[successor], successor))
    return np.array(order, dtype=np.int64)


def plan_of(
    instance: QcspInstance, cranes: list[int], starts: list[float], finishes: list[float]
) -> QcspPlan:
    """Make the plan with these cranes and times, which follow the instance's order of tasks."""
    names = [instance.cranes[crane].name for crane in cranes]
    rows = tuple(
        CraneTask(task=task.name, crane=name, bay=task.bay, start=start, finish=finish)
        for task, name, start, finish in zip(instance.tasks, names, starts, finishes, strict=True)
    )
    return QcspPlan(objective=max(finishes), tasks=rows)
