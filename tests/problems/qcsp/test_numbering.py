"""The sort that all crane solvers and the replay share."""

import numpy as np

from pipeline.problems.qcsp.numbering import adjacency, respecting_precedence


def order_of(priority, *pairs):
    successors = adjacency(len(priority), np.array(pairs, np.int64).reshape(-1, 2))
    return respecting_precedence(successors, priority).tolist()


def test_tasks_come_by_priority_and_then_by_number():
    assert order_of([2, 1, 2, 0]) == [3, 1, 0, 2]


def test_a_task_waits_for_its_predecessors_however_often_they_are_listed():
    assert order_of([0, 1, 2, 3], (2, 0), (2, 0), (1, 0)) == [1, 2, 0, 3]
