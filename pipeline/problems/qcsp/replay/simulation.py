"""A crane plan as an assignment and an order, replayed with other durations."""

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.lanes import LANES
from kernels.qcsp.replay import TaskSequence, build_graph, new_graph, replay
from pipeline.problems.qcsp.arrays import vessel_arrays
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import plan_of, respecting_precedence
from pipeline.problems.qcsp.plan import QcspPlan


class CraneReplay:
    """Replays the plans of one ranked instance. Tasks keep the instance's order."""

    def __init__(self, instance: QcspInstance) -> None:
        self.instance, self.vessel = instance, vessel_arrays(instance, instance.tasks)
        self._graph = new_graph(self.vessel)
        self._finish = np.zeros((len(instance.tasks) + 1, LANES))

    def sequence_of(self, plan: QcspPlan) -> TaskSequence:
        """Return the assignment and order of a valid plan."""
        crane_number = {crane.name: k for k, crane in enumerate(self.instance.cranes)}
        row_of = {row.task: row for row in plan.tasks}
        rows = [row_of[task.name] for task in self.instance.tasks]
        # By midpoints, a task of no duration stays ahead of one that starts at the same time.
        midpoints = np.array([row.start for row in rows]) + self.vessel.duration / 2
        order = respecting_precedence(self.vessel.successors, midpoints.tolist())
        return TaskSequence(order, np.array([crane_number[row.crane] for row in rows], np.int64))

    def follow(self, sequence: TaskSequence) -> None:
        """Choose what the methods below replay."""
        self._sequence = sequence
        if not build_graph(self.vessel, sequence, self._graph):
            raise ValueError("the order of the tasks breaks a precedence")

    def makespans(self, block: Floats) -> Floats:
        """Return one makespan for each lane of a block of durations."""
        replay(self._sequence, self._graph, block, self._finish)
        return self._finish[-1].copy()

    def schedule(self, durations: Floats) -> QcspPlan:
        """Return what happens with one duration for each task."""
        self.makespans(np.repeat(durations.reshape(-1, 1), LANES, axis=1))
        graph, order, finish = self._graph, self._sequence.order, self._finish[:-1, 0]
        # Finish less duration would turn a start of 3 into 2.9999999999999996.
        start, waiting = graph.arrival[np.argsort(order)], np.repeat(order, np.diff(graph.first))
        awaited, lag = graph.task[: len(waiting)], graph.lag[: len(waiting)]
        np.maximum.at(start, waiting, finish[awaited] + lag)
        cranes = self._sequence.crane.tolist()
        return plan_of(self.instance, cranes, start.tolist(), finish.tolist())
